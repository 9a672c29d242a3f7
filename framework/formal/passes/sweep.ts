/** SAT sweeping: merges the gates that are equal in any state. */
import { Classes } from '../equivalence/classes.ts';
import { merge } from '../equivalence/merge.ts';
import { Refiner } from '../equivalence/prove.ts';
import type { Budget, Model, Reduction } from '../model.ts';
import { unchanged } from '../rebuild.ts';

export function sweep(model: Model, budget: Budget): Reduction {
  const classes = new Classes(model);
  const refiner = new Refiner(model, classes, budget);
  const { simulator, stream } = refiner.sampler;
  for (let round = 0; round < 32; round++) {
    for (const leaf of [...model.inputs, ...model.latches.map(({ leaf }) => leaf)]) simulator.set(leaf, stream.int32());
    simulator.evaluate();
    classes.refine(simulator, -1);
  }
  return refiner.prove({ depth: 0 }) ? merge(model, (node) => classes.guess(node)) : unchanged(model);
}
