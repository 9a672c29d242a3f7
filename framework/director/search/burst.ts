/** Thirty-two runs at once from one state, under the assumptions, each with its own habits for its inputs. */
import { ModelSimulator } from '../../formal/simulate.ts';
import type { Literal } from '../../logic/blast.ts';
import type { Stream } from '../../random/stream.ts';
import type { Chart } from './chart.ts';
import type { Effort, Row } from './effort.ts';

const MOST_REPAIRS = 6;

export class Burst {
  readonly simulator: ModelSimulator;
  /** The runs that have kept every assumption so far. */
  alive = 0;
  private readonly assumptionGates: Int32Array;
  /** For each assumption, the inputs that it reads. */
  private readonly reads: (readonly number[])[][];
  private history: Int32Array[] = [];
  private previous = new Int32Array(0);
  /** For each input, the runs in which it changes in each cycle, and those in which it does now and then. */
  private habits: { restless: number; fitful: number }[] = [];

  constructor(
    private readonly chart: Chart,
    private readonly stream: Stream,
    private readonly effort: Effort,
  ) {
    const { aig, assumptions, inputs } = chart.model;
    this.simulator = new ModelSimulator(chart.model);
    this.assumptionGates = this.simulator.compile(aig.cone(assumptions));
    this.reads = assumptions.map((assumption) => {
      const cone = new Set(aig.cone([assumption]));
      return chart.inputs.filter((bits) => bits.some((i) => cone.has(inputs[i] >>> 1)));
    });
  }

  /** Some runs go on with the `last` inputs, and others hold each input at 0, at all ones or at a random value. */
  begin(state: Uint8Array, last: Row | undefined): void {
    const random = (): number => this.stream.int32();
    this.simulator.load(state);
    this.previous = new Int32Array(this.chart.model.inputs.length);
    [this.history, this.alive] = [[], -1];
    const loyal = last ? 0xff | (random() & random()) : 0;
    this.habits = this.chart.inputs.map((bits) => {
      const [fixed, ones, keeps] = [random() | random(), random(), loyal & (0xf | random() | random())];
      for (const i of bits)
        this.previous[i] = (keeps & -(last?.[i] ?? 0)) | (~keeps & ((fixed & ones) | (~fixed & random())));
      return { restless: (random() & random() & ~keeps) | 0xf0000000, fitful: random() & random() & ~0x3 };
    });
  }

  /** Chooses and applies the inputs of one cycle. Read the results, and then call `simulator.clock`. */
  step(): void {
    const {
      simulator,
      previous,
      stream,
      chart: { model, inputs },
    } = this;
    const row = previous.slice();
    const rare = stream.int32() & stream.int32() & stream.int32() & stream.int32();
    for (const [index, bits] of inputs.entries()) {
      const { restless, fitful } = this.habits[index];
      this.change(row, bits, restless | (fitful & rare), () => stream.int32());
    }
    for (let repairs = 0; ; repairs++) {
      for (let i = 0; i < row.length; i++) simulator.set(model.inputs[i], row[i]);
      if (model.assumptions.length === 0) break;
      simulator.evaluate(this.assumptionGates);
      this.effort.work += this.assumptionGates.length;
      const broken = model.assumptions.map((assumption) => this.holds(assumption ^ 1));
      if (broken.every((runs) => runs === 0)) break;
      for (const [index, runs] of broken.entries()) {
        if (repairs === MOST_REPAIRS) this.alive &= ~runs;
        // Holding an input mends most rules about handshakes, and 0 or a new draw most others.
        else if (runs !== 0)
          for (const bits of this.reads[index]) {
            const draw = repairs === 0 ? (i: number) => previous[i] : repairs === 3 ? () => 0 : () => stream.int32();
            this.change(row, bits, repairs === 0 ? runs : runs & (stream.int32() | stream.int32()), draw);
          }
      }
      if (repairs === MOST_REPAIRS) break;
    }
    simulator.evaluate();
    this.effort.work += model.aig.size + 10 * row.length + 300;
    this.history.push((this.previous = row));
  }

  /** The live runs in which a literal holds. */
  holds(literal: Literal): number {
    return this.simulator.get(literal) & this.alive;
  }

  /** A function that gives one run's inputs up to now. They are unpacked only if it is called. */
  rowsOf(run: number): () => Row[] {
    const {
      history,
      history: { length },
    } = this;
    return () => history.slice(0, length).map((row) => Uint8Array.from(row, (word) => (word >>> run) & 1));
  }

  private change(row: Int32Array, bits: readonly number[], runs: number, value: (bit: number) => number): void {
    for (const i of bits) row[i] = (row[i] & ~runs) | (value(i) & runs);
  }
}
