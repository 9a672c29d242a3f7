import { streamOf, type Stream } from '../random/stream.ts';
import type { Model } from './model.ts';
import { ModelSimulator } from './simulate.ts';

const REDRAWS = 8;

/** Random legal runs, 32 at a time, for passes that guess from simulation. They are the same in every process. */
export class Sampler {
  readonly simulator: ModelSimulator;
  readonly stream: Stream = streamOf(0, 'sampler');
  private readonly assumptionGates: Int32Array;

  constructor(private readonly model: Model) {
    this.simulator = new ModelSimulator(model);
    this.assumptionGates = this.simulator.compile(model.aig.cone(model.assumptions));
  }

  /** The runs that keep the assumptions in the present cycle. */
  get legal(): number {
    return this.model.assumptions.reduce((runs, assumption) => runs & this.simulator.get(assumption), -1);
  }

  /** Puts each run in an initial state. */
  restart(): void {
    for (const { leaf, init } of this.model.latches)
      this.simulator.set(leaf, init === undefined ? this.stream.int32() : -init);
  }

  /**
   * Goes on from the present states while `visit` returns true. It gets the runs that were legal before each cycle,
   * and those that are legal in it too. Each input leans to 0 in some runs and to 1 in others.
   */
  run(cycles: number, visit: (before: number, through: number) => boolean, runs = -1): void {
    const { model, simulator, stream } = this;
    const leans = model.inputs.map(() => [stream.int32() | stream.int32(), stream.int32(), stream.int32()]);
    for (let [cycle, alive] = [0, runs]; cycle < cycles && alive !== 0; cycle++) {
      for (let [draws, open] = [0, -1]; draws <= REDRAWS && open !== 0; draws++) {
        for (const [i, leaf] of model.inputs.entries()) {
          const [leaning, towards, fixed] = leans[i];
          const kept = leaning & (draws < REDRAWS / 2 ? fixed | stream.int32() | stream.int32() : 0);
          simulator.set(leaf, (simulator.get(leaf) & ~open) | (open & ((kept & towards) | (~kept & stream.int32()))));
        }
        simulator.evaluate(this.assumptionGates);
        open = alive & ~this.legal;
      }
      simulator.evaluate();
      if (!visit(alive, (alive &= this.legal))) return;
      simulator.clock();
    }
  }
}
