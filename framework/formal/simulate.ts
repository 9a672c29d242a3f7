import type { Literal } from '../logic/blast.ts';
import type { Model, Trace } from './model.ts';

/** Runs a model cycle by cycle, 32 runs at a time: bit `n` of each word belongs to run `n`. */
export class ModelSimulator {
  private readonly values: Int32Array;
  private readonly upcoming: Int32Array;
  /** Output, left and right of each gate. */
  private readonly gates: Int32Array;

  constructor(private readonly model: Model) {
    const { aig } = model;
    const gates: number[] = [];
    for (let node = 1; node < aig.size; node++) if (aig.isGate(node)) gates.push(node, aig.left(node), aig.right(node));
    this.gates = Int32Array.from(gates);
    this.values = new Int32Array(aig.size);
    this.upcoming = new Int32Array(model.latches.length);
  }

  get(literal: Literal): number {
    return this.values[literal >>> 1] ^ -(literal & 1);
  }

  set(leaf: Literal, word: number): void {
    this.values[leaf >>> 1] = word;
  }

  /** Gives every run the same state. */
  load(state: Uint8Array): void {
    for (const [i, { leaf }] of this.model.latches.entries()) this.set(leaf, -state[i]);
  }

  /** Gives every run the same inputs, and evaluates. */
  apply(inputs: Uint8Array): void {
    for (const [i, leaf] of this.model.inputs.entries()) this.set(leaf, -inputs[i]);
    this.evaluate();
  }

  evaluate(): void {
    const { gates, values } = this;
    for (let i = 0; i < gates.length; i += 3) {
      const left = gates[i + 1];
      const right = gates[i + 2];
      values[gates[i]] = (values[left >>> 1] ^ -(left & 1)) & (values[right >>> 1] ^ -(right & 1));
    }
  }

  /** Moves every latch to its next value. */
  clock(): void {
    const {
      upcoming,
      model: { latches },
    } = this;
    for (let i = 0; i < latches.length; i++) upcoming[i] = this.get(latches[i].next);
    for (let i = 0; i < latches.length; i++) this.set(latches[i].leaf, upcoming[i]);
  }

  state(run = 0): Uint8Array {
    return Uint8Array.from(this.model.latches, ({ leaf }) => (this.get(leaf) >>> run) & 1);
  }
}

/** Whether the trace starts in an initial state, keeps the assumptions, and ends on the target. */
export function reaches(model: Model, { initial, inputs }: Trace, target: Literal): boolean {
  const simulator = new ModelSimulator(model);
  simulator.load(initial);
  return (
    model.latches.every(({ init }, i) => init === undefined || init === initial[i]) &&
    inputs.length > 0 &&
    inputs.every((row, cycle) => {
      if (cycle > 0) simulator.clock();
      simulator.apply(row);
      return (
        model.assumptions.every((each) => simulator.get(each)) &&
        (cycle < inputs.length - 1 || simulator.get(target) !== 0)
      );
    })
  );
}
