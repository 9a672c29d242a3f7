import type { Literal } from '../logic/blast.ts';
import type { Budget, Model } from './model.ts';
import { Unrolling } from './unrolling.ts';

/**
 * Checks a proof with a fresh solver: the invariant, a literal of the model, holds at the start, is kept by each legal
 * cycle, and rules the first target out. A refutation is an internal error. Running out of budget is not one.
 */
export function certify(model: Model, invariant: Literal, { conflicts, deadline }: Budget, engine: string): void {
  const [first, any] = [
    new Unrolling(model, (latch) => model.latches[latch].init),
    new Unrolling(model, () => undefined),
  ];
  const inside = [any.at(0, invariant), any.legalThrough(0)];
  const questions: [Unrolling, Literal[]][] = [
    [first, [first.at(0, invariant) ^ 1]],
    [any, [...inside, any.at(0, model.targets[0])]],
    [any, [...inside, any.at(1, invariant) ^ 1]],
  ];
  try {
    if (questions.some(([{ cnf }, literals]) => cnf.solve(literals, { conflicts, deadline }) === 'satisfiable'))
      throw new Error(`internal error: the invariant from ${engine} does not prove its target`);
  } finally {
    first.cnf.dispose();
    any.cnf.dispose();
  }
}
