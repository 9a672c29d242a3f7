import type { Limits } from '../../../bridges/sat/solver.ts';

/** One cycle's inputs: a value for each of the model's input bits. */
export type Row = Uint8Array;

/** Inputs from the start of the search that hit one of its targets in their last cycle. */
export interface Hit {
  readonly target: number;
  readonly rows: readonly Row[];
}

/** A way to search. It yields after each short step, so that several can share a core. */
export type Strategy = Generator<Hit | undefined, void, void>;

/** The other strategies wait while one solves, so a call may take this work, or this share of the work so far. */
const CALL = { work: 4e7, share: 0.25 };

/** The work that a strategy has done. Strategies take turns by this and not by time, so a seed fixes the result. */
export class Effort {
  work = 0;

  /** `clock.deadline` is on the clock of `performance.now()`. */
  constructor(private readonly clock: { readonly deadline: number }) {}

  get late(): boolean {
    return performance.now() > this.clock.deadline;
  }

  limits(conflicts: number): Limits {
    return { conflicts, deadline: this.clock.deadline, work: Math.max(CALL.work, CALL.share * this.work) };
  }
}
