import type { Literal } from '../logic/blast.ts';
import type { Model, Trace } from './model.ts';

/** Runs a model cycle by cycle, 32 runs at a time: bit `n` of each word belongs to run `n`. */
export class ModelSimulator {
  private readonly values: Int32Array;
  private readonly upcoming: Int32Array;
  /** Every gate, in the form of `compile`. */
  readonly gates: Int32Array;
  private readonly leaves: Int32Array;
  private readonly nexts: Int32Array;

  constructor(private readonly model: Model) {
    this.gates = this.compile(Array.from({ length: model.aig.size }, (_, node) => node));
    this.values = new Int32Array(model.aig.size);
    this.upcoming = new Int32Array(model.latches.length);
    this.leaves = Int32Array.from(model.latches, ({ leaf }) => leaf >>> 1);
    this.nexts = Int32Array.from(model.latches, ({ next }) => next);
  }

  /** Output, left and right of each gate among the nodes, for `evaluate`. */
  compile(nodes: readonly number[]): Int32Array {
    const { aig } = this.model;
    return Int32Array.from(nodes.flatMap((node) => (aig.isGate(node) ? [node, aig.left(node), aig.right(node)] : [])));
  }

  get(literal: Literal): number {
    return this.values[literal >>> 1] ^ -(literal & 1);
  }

  set(leaf: Literal, word: number): void {
    this.values[leaf >>> 1] = word;
  }

  /** Gives every run the same state. */
  load(state: Uint8Array): void {
    for (let i = 0; i < state.length; i++) this.values[this.leaves[i]] = -state[i];
  }

  /** Gives every run the same inputs, and evaluates. */
  apply(inputs: Uint8Array): void {
    for (let i = 0; i < inputs.length; i++) this.set(this.model.inputs[i], -inputs[i]);
    this.evaluate();
  }

  evaluate(gates = this.gates): void {
    const { values } = this;
    for (let i = 0; i < gates.length; i += 3) {
      const left = gates[i + 1];
      const right = gates[i + 2];
      values[gates[i]] = (values[left >>> 1] ^ -(left & 1)) & (values[right >>> 1] ^ -(right & 1));
    }
  }

  /** Moves every latch to its next value. */
  clock(): void {
    const { upcoming, leaves, nexts, values } = this;
    for (let i = 0; i < nexts.length; i++) upcoming[i] = values[nexts[i] >>> 1] ^ -(nexts[i] & 1);
    for (let i = 0; i < nexts.length; i++) values[leaves[i]] = upcoming[i];
  }

  /** The latches of all the runs. */
  latches(): Int32Array {
    const { leaves, values } = this;
    const words = new Int32Array(leaves.length);
    for (let i = 0; i < leaves.length; i++) words[i] = values[leaves[i]];
    return words;
  }

  state(run = 0): Uint8Array {
    const { leaves, values } = this;
    const state = new Uint8Array(leaves.length);
    for (let i = 0; i < leaves.length; i++) state[i] = (values[leaves[i]] >>> run) & 1;
    return state;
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
