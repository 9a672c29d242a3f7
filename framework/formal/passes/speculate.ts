/** Merges the gates and latches that k-induction shows to be equal in every reachable state. `equivalence/prove.ts` has the method. */
import { Classes } from '../equivalence/classes.ts';
import { merge } from '../equivalence/merge.ts';
import { Refiner, type Method } from '../equivalence/prove.ts';
import type { Budget, Model, Pass } from '../model.ts';
import { unchanged } from '../rebuild.ts';

/** If the pass runs out of time and is given the same model again, it goes on from the guesses that it had left. */
export function speculate(method: Omit<Method, 'constrained'>): Pass {
  const unfinished = new WeakMap<Model, Classes>();
  return (model, budget) => {
    if (!unfinished.has(model)) unfinished.set(model, new Classes(model));
    const classes = provedClasses(model, method, budget, unfinished.get(model));
    if (classes) unfinished.delete(model);
    return classes ? merge(model, (node) => classes.guess(node)) : unchanged(model);
  };
}

/** Nothing, if the time ran out. */
export function provedClasses(
  model: Model,
  method: Method,
  budget: Budget,
  classes = new Classes(model),
): Classes | undefined {
  const refiner = new Refiner(model, classes, budget);
  refiner.simulate(8, 24, method.constrained);
  return refiner.prove(method) ? classes : undefined;
}
