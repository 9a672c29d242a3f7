/** Property-directed reachability, by ABC. It checks its own invariant, and we take only proofs from it. */
import { findAbc, pdr as runPdr } from '../../../bridges/abc/pdr.ts';
import type { Budget, Model, Outcome } from '../model.ts';
import { plainAiger } from '../write-aiger.ts';

export function pdr(model: Model, { deadline }: Budget): Outcome {
  if (!findAbc()) return { verdict: 'unknown', reason: 'ABC is not installed', cleared: 0 };
  const seconds = Math.min((deadline - performance.now()) / 1000, 86_400);
  const answer = seconds > 0 ? runPdr(plainAiger(model), seconds) : 'unknown';
  if (answer === 'never') return { verdict: 'unreachable', used: [...model.assumptions.keys()] };
  if (answer === 'sometimes') return { verdict: 'unknown', reason: 'a run exists', cleared: 0, reachable: true };
  return { verdict: 'unknown', reason: 'pdr ran out of time', cleared: 0 };
}
