import type { Literal } from '../../logic/blast.ts';
import type { Model, Reduction } from '../model.ts';
import { withoutDeadLogic } from '../passes/cone-of-influence.ts';
import { rebuild } from '../rebuild.ts';

/** Replaces each node by `guess(node)`, which is itself or a lower node. Inputs and free latches stay, or a trace could not be lifted. */
export function merge(model: Model, guess: (node: number) => Literal): Reduction {
  const free = new Set([
    ...model.inputs,
    ...model.latches.flatMap(({ leaf, init }) => (init === undefined ? [leaf] : [])),
  ]);
  const merged = rebuild(model, (node, _, copy) =>
    guess(node) === 2 * node || free.has(2 * node) ? undefined : copy(guess(node)),
  );
  return withoutDeadLogic(merged.model);
}
