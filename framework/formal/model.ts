/** The one shape of formal work: passes map a model to a model, and engines map a model to an outcome. */
import type { Aig } from '../logic/aig.ts';
import type { Literal } from '../logic/blast.ts';

export interface Latch {
  readonly leaf: Literal;
  readonly next: Literal;
  /** `undefined` is free. */
  readonly init: 0 | 1 | undefined;
}

/** A condition on the state. */
export interface Predicate {
  readonly now: Literal;
  /** Its value in the next cycle, over the state and the inputs of this one. */
  readonly next: Literal;
}

/** Every leaf of `aig` that matters is an input or a latch. */
export interface Model {
  readonly aig: Aig;
  readonly inputs: readonly Literal[];
  readonly latches: readonly Latch[];
  /** Each holds in every cycle up to and including that of a hit. */
  readonly assumptions: readonly Literal[];
  readonly targets: readonly Literal[];
  /** Conditions on the state that may be invariants. Nothing relies on one until it is proved. */
  readonly hints?: readonly Literal[] | undefined;
  /** Vocabularies of conditions on the state, from which to make an invariant. No pass keeps them. */
  readonly predicates?: readonly (readonly Predicate[])[];
}

/** A value for each latch at the start, and for each input in each cycle. The target holds in the last cycle. */
export interface Trace {
  readonly initial: Uint8Array;
  readonly inputs: readonly Uint8Array[];
}

export type Outcome =
  | { readonly verdict: 'reached'; readonly trace: Trace }
  /** `used` indexes the assumptions that the proof needs. */
  | { readonly verdict: 'unreachable'; readonly used: readonly number[] }
  /** No hit exists in the first `cleared` cycles. */
  | { readonly verdict: 'unknown'; readonly reason: string; readonly cleared: number };

export interface Budget {
  /** In cycles. */
  readonly depth: number;
  /** For each SAT call. With `depth`, it fixes the outcome. */
  readonly conflicts: number;
  /** On the clock of `performance.now()`. It can only cut the work short. */
  readonly deadline: number;
  /** The first cycles are known to hold no hit. */
  readonly cleared?: number;
}

/** Decides the model's first target. */
export type Engine = (model: Model, budget: Budget) => Outcome;

export interface Reduction {
  readonly model: Model;
  /** `over` has every run of the original and perhaps more, so only its proofs carry back. `under` is the reverse. */
  readonly precision: 'exact' | 'over' | 'under';
  /** A trace of the reduced model as one of the original. Targets and assumptions keep their indices. */
  lift(trace: Trace): Trace;
}

export type Pass = (model: Model, budget: Budget) => Reduction;
