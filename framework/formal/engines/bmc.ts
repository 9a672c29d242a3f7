/** Incremental bounded model checking: one solver, asked about each cycle in turn, so a trace is a shortest one. */
import type { Budget, Model, Outcome } from '../model.ts';
import { Unrolling } from '../unrolling.ts';

/** `free` gives the values of the inputs that do not matter. */
export function bmc(model: Model, budget: Budget, free?: () => number): Outcome {
  const unrolling = new Unrolling(model, (latch) => model.latches[latch].init);
  const { cnf } = unrolling;
  try {
    for (let cycle = 0; cycle < budget.depth; cycle++) {
      cnf.require(unrolling.legalThrough(cycle));
      const hit = unrolling.at(cycle, model.targets[0]);
      const answer = performance.now() > budget.deadline ? 'unknown' : cnf.solve([hit], budget);
      if (answer === 'satisfiable')
        return { verdict: 'reached', trace: unrolling.trace(cycle + 1, cnf.solution(free)) };
      if (answer === 'unknown') return { verdict: 'unknown', reason: 'the solver ran out of budget', cleared: cycle };
      cnf.require(hit ^ 1);
    }
    return { verdict: 'unknown', reason: `no hit within ${budget.depth} cycles`, cleared: budget.depth };
  } finally {
    cnf.dispose();
  }
}
