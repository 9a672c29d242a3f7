/**
 * A bias that the state of a monitor guides: the steps that bring a sequence's machine nearest to a match
 * are preferred (Yuan, "Symbolic Methods in Simulation-based Verification", 2002).
 */
import * as t from '../logic/operators.ts';
import type { Register } from '../logic/system.ts';
import { support, type Term } from '../logic/term.ts';

/** For 0, 1, 2 and more cycles: that after this one an attempt is that far from `fires`. `flags` follow the attempts. */
export function stepsToward(fires: Term, flags: readonly Register[]): Term[] {
  const unranked = new Map(flags.map(({ current, next }) => [current, next]));
  const steps: Term[] = [];
  for (let step = fires; step !== t.FALSE;) {
    steps.push(step);
    const read = support([step]).filter((variable) => unranked.has(variable));
    step = t.any(read.map((flag) => unranked.get(flag)!));
    for (const flag of read) unranked.delete(flag);
  }
  return steps;
}
