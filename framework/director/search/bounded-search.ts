import type { Model } from '../../formal/model.ts';
import { Unrolling } from '../../formal/unrolling.ts';
import type { Stream } from '../../random/stream.ts';
import type { Effort, Strategy } from './effort.ts';

const MOST_COPIES = 40_000_000;
const MOST_GATES = 1_500_000;

/** Bounded model checking of all open targets on one solver, a cycle at a time, so each hit is a shortest one. */
export function* boundedSearch(
  model: Model,
  start: Uint8Array,
  isOpen: (target: number) => boolean,
  cleared: (target: number, cycles: number) => void,
  stream: Stream,
  effort: Effort,
): Strategy {
  const unrolling = new Unrolling(model, (latch) => start[latch]);
  const { cnf } = unrolling;
  // A hard target falls behind, and does not hold up the others.
  const standings = model.targets.map((literal, target) => ({ literal, target, cycle: 0, conflicts: 500, work: 0 }));
  try {
    for (;;) {
      const next = standings
        .filter(({ target }) => isOpen(target))
        .sort((a, b) => a.work - b.work)
        .at(0);
      if (!next || next.cycle * model.aig.size > MOST_COPIES || unrolling.aig.size > MOST_GATES) return;
      const hit = unrolling.at(next.cycle, next.literal);
      const goal = hit && unrolling.aig.and(hit, unrolling.legalThrough(next.cycle));
      const answer = goal === 0 ? 'unsatisfiable' : cnf.solve([goal], effort.limits(next.conflicts));
      const work = cnf.work + 1000;
      [effort.work, next.work, cnf.work] = [effort.work + work, next.work + work, 0];
      if (answer === 'satisfiable') {
        yield {
          target: next.target,
          rows: unrolling.trace(
            next.cycle + 1,
            cnf.solution(() => stream.int32() & 1),
          ).inputs,
        };
        standings.splice(standings.indexOf(next), 1);
        continue;
      }
      if (answer === 'unsatisfiable') {
        if (goal !== 0) cnf.require(goal ^ 1);
        cleared(next.target, ++next.cycle);
      } else {
        next.conflicts = Math.min(2 * next.conflicts, 8000);
      }
      yield;
    }
  } finally {
    cnf.dispose();
  }
}
