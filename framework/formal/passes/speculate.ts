/** Merges the gates and latches that k-induction shows to be equal in every reachable state. `equivalence/prove.ts` has the method. */
import { Classes } from '../equivalence/classes.ts';
import { merge } from '../equivalence/merge.ts';
import { Refiner, type Method } from '../equivalence/prove.ts';
import type { Budget, Model, Pass } from '../model.ts';
import { unchanged } from '../rebuild.ts';

export function speculate(method: Omit<Method, 'constrained'>): Pass {
  return (model, budget) => {
    const classes = provedClasses(model, method, budget);
    return classes ? merge(model, (node) => classes.guess(node)) : unchanged(model);
  };
}

/** Nothing, if the time ran out. */
export function provedClasses(model: Model, method: Method, budget: Budget): Classes | undefined {
  const classes = new Classes(model);
  const refiner = new Refiner(model, classes, budget);
  refiner.simulate(4, 16, method.constrained);
  return refiner.prove(method) ? classes : undefined;
}
