/** Thirty-two runs at once from one state, under the assumptions, each with its own habits for its inputs. */
import { ModelSimulator } from '../../formal/simulate.ts';
import type { Literal } from '../../logic/blast.ts';
import type { Stream } from '../../random/stream.ts';
import type { Chart } from './chart.ts';
import type { Effort, Row } from './effort.ts';
import { InputDriver, LOOP, someHabit, type Habit } from './habits.ts';

const MOST_REPAIRS = 6;

/** What a burst's runs take after. Each departs from it in a few inputs, but run 0 keeps to `loop`. */
export interface Heritage {
  /** Rows to go round. */
  readonly loop?: readonly Row[] | undefined;
  /** One for each input. */
  readonly habits?: readonly Habit[] | undefined;
  /** For this many cycles, every run keeps to the loop. */
  readonly lead?: number;
}

export class Burst {
  readonly simulator: ModelSimulator;
  /** The runs that have kept every assumption so far. */
  alive = 0;
  /** The gates that depend on the state alone, and the others. */
  private readonly gates: [Int32Array, Int32Array];
  private readonly assumptionGates: Int32Array;
  /** For each assumption, the inputs that it reads. */
  private readonly reads: (readonly number[])[][];
  private history: Int32Array[] = [];
  private previous = new Int32Array(0);
  private heritage: Heritage = {};
  /** By input, and then by run. */
  private habits: Habit[][] = [];
  private drivers: InputDriver[] = [];

  constructor(
    private readonly chart: Chart,
    private readonly stream: Stream,
    private readonly effort: Effort,
  ) {
    const { aig, assumptions, inputs } = chart.model;
    const simulator = (this.simulator = new ModelSimulator(chart.model));
    const driven = new Uint8Array(aig.size);
    for (const input of inputs) driven[input >>> 1] = 1;
    const nodes = [...driven.keys()];
    for (const node of nodes)
      if (aig.isGate(node)) driven[node] = driven[aig.left(node) >>> 1] | driven[aig.right(node) >>> 1];
    this.gates = [
      simulator.compile(nodes.filter((node) => !driven[node])),
      simulator.compile(nodes.filter((node) => driven[node])),
    ];
    this.assumptionGates = simulator.compile(aig.cone(assumptions).filter((node) => driven[node]));
    this.reads = assumptions.map((assumption) => {
      const cone = new Set(aig.cone([assumption]));
      return chart.inputs.filter((bits) => bits.some((i) => cone.has(inputs[i] >>> 1)));
    });
  }

  begin(state: Uint8Array, heritage: Heritage): void {
    const { stream, chart } = this;
    const { loop, habits } = heritage;
    this.simulator.load(state);
    this.previous = Int32Array.from(chart.model.inputs, (_, i) => -(loop?.at(-1)?.[i] ?? 0));
    [this.history, this.alive, this.heritage] = [[], -1, heritage];
    const departure = Math.min(0.5, 1.3 / chart.inputs.length);
    this.habits = chart.inputs.map((bits, input) =>
      Array.from({ length: 32 }, (_, run) => {
        const inherited = run < 12 || !habits ? loop && LOOP : habits[input];
        const keeps = run < 26 && inherited && (run % 12 === 0 || stream.quick() > departure);
        return keeps ? inherited : someHabit(bits.length, chart.guesses[input].length, stream);
      }),
    );
    this.drivers = chart.inputs.map(
      (bits, input) => new InputDriver(bits, chart.guesses[input], this.habits[input], stream),
    );
    this.effort.work += 2 * state.length + 150 * chart.inputs.length + 2000;
  }

  /** Chooses and applies the inputs of one cycle. Read the results, and then call `simulator.clock`. */
  step(): void {
    const { simulator, history } = this;
    const { loop, lead = 0 } = this.heritage;
    const { model } = this.chart;
    const looped = loop?.[history.length % loop.length];
    const row = this.previous.slice();
    simulator.evaluate(this.gates[0]);
    if (history.length < lead) for (let i = 0; i < row.length; i++) row[i] = -looped![i];
    else for (const driver of this.drivers) driver.drive(row, looped, history.length === lead, simulator);
    this.apply(row);
    simulator.evaluate(this.gates[1]);
    this.effort.work += ((model.aig.size + model.latches.length) >>> 2) + row.length + 3 * this.drivers.length + 20;
    history.push((this.previous = row));
  }

  /** The live runs in which a literal holds. */
  holds(literal: Literal): number {
    return this.simulator.get(literal) & this.alive;
  }

  /** One run's inputs in its first cycles. Equal neighbours are the same object. */
  rowsOf(run: number, length = this.history.length): Row[] {
    const rows: Row[] = [];
    const scratch = new Uint8Array(this.previous.length);
    for (let cycle = 0; cycle < length; cycle++) {
      const words = this.history[cycle];
      let changed = cycle === 0 ? 1 : 0;
      for (let i = 0; i < scratch.length; i++) changed |= scratch[i] ^ (scratch[i] = (words[i] >>> run) & 1);
      rows.push(changed ? scratch.slice() : rows[cycle - 1]);
    }
    this.effort.work += length * (3 + (scratch.length >>> 3));
    return rows;
  }

  habitsOf(run: number): Habit[] {
    return this.habits.map((habits) => habits[run]);
  }

  /** Gives the row to the simulator, once it is mended to keep the assumptions. A run in which that fails dies. */
  private apply(row: Int32Array): void {
    const { simulator, previous, stream } = this;
    const { inputs, assumptions } = this.chart.model;
    for (let repairs = 0; repairs <= MOST_REPAIRS; repairs++) {
      for (let i = 0; i < row.length; i++) simulator.set(inputs[i], row[i]);
      if (assumptions.length === 0) return;
      simulator.evaluate(this.assumptionGates);
      this.effort.work += this.assumptionGates.length >>> 3;
      const broken = assumptions.map((assumption) => this.holds(assumption ^ 1));
      if (broken.every((runs) => runs === 0)) return;
      for (const [index, runs] of broken.entries()) {
        if (repairs === MOST_REPAIRS) this.alive &= ~runs;
        if (repairs === MOST_REPAIRS || runs === 0) continue;
        // Holding an input mends most rules about handshakes, and 0 or a new draw most others.
        for (const bits of this.reads[index]) {
          const mended = repairs === 0 ? runs : runs & (stream.int32() | stream.int32());
          for (const i of bits) {
            const value = repairs === 0 ? previous[i] : repairs === 3 ? 0 : stream.int32();
            row[i] = (row[i] & ~mended) | (value & mended);
          }
        }
      }
    }
  }
}

export function lowestRun(runs: number): number {
  return 31 - Math.clz32(runs & -runs);
}
