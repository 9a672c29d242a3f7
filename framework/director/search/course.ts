import type { Model } from '../../formal/model.ts';
import { ModelSimulator } from '../../formal/simulate.ts';
import type { Effort, Row } from './effort.ts';

/** One legal run from the start of the search. It notices when it hits the model's first target. */
export class Course {
  rows: Row[] = [];
  /** After the last row. It is replaced, never changed. */
  state: Uint8Array;
  hit = false;
  private readonly simulator: ModelSimulator;

  constructor(
    private readonly model: Model,
    readonly start: Uint8Array,
    private readonly effort: Effort,
  ) {
    this.state = start;
    this.simulator = new ModelSimulator(model);
  }

  /** Takes one cycle, unless the row breaks an assumption or the target has been hit. */
  step(row: Row): boolean {
    const { simulator, model } = this;
    if (this.hit) return false;
    this.effort.work += ((model.aig.size + 3 * model.latches.length) >>> 2) + 30;
    simulator.load(this.state);
    simulator.apply(row);
    if (!model.assumptions.every((assumption) => simulator.get(assumption))) return false;
    this.hit = simulator.get(model.targets[0]) !== 0;
    simulator.clock();
    this.state = simulator.state();
    this.rows.push(row);
    return true;
  }

  follow(rows: readonly Row[]): boolean {
    return rows.every((row) => this.step(row));
  }

  /** A function that takes the course back to where it is now, provided that it has only grown since. */
  mark(): () => void {
    const {
      state,
      rows: { length },
    } = this;
    return () => {
      if (this.hit) return;
      this.rows.length = length;
      this.state = state;
    };
  }

  restart(rows: readonly Row[] = []): void {
    [this.rows, this.state, this.hit] = [[], this.start, false];
    this.follow(rows);
  }
}
