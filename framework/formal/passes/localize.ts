/** Keeps the latches nearest the target and turns the others into inputs. A proof of the result holds for the whole. */
import type { Model, Reduction } from '../model.ts';
import { coneOfInfluence } from './cone-of-influence.ts';

/** `layers` is how many clock edges back from the target and the assumptions the latches are kept. */
export function localize(model: Model, layers: number): Reduction {
  const nextOf = new Map(model.latches.map(({ leaf, next }) => [leaf >>> 1, next]));
  const kept = new Set<number>();
  for (let [layer, roots] = [0, [...model.targets, ...model.assumptions]]; layer < layers; layer++) {
    const found = model.aig.cone(roots).filter((node) => nextOf.has(node) && !kept.has(node));
    for (const node of found) kept.add(node);
    roots = found.map((node) => nextOf.get(node)!);
  }
  const isKept = model.latches.map(({ leaf }) => kept.has(leaf >>> 1));
  const freed = model.latches.filter((_, i) => !isKept[i]).map(({ leaf }) => leaf);
  const cut = coneOfInfluence({
    ...model,
    inputs: [...model.inputs, ...freed],
    latches: model.latches.filter((_, i) => isKept[i]),
  });
  return {
    model: cut.model,
    precision: freed.length === 0 ? 'exact' : 'over',
    lift(trace) {
      const { initial, inputs } = cut.lift(trace);
      let taken = 0;
      return {
        initial: Uint8Array.from(model.latches, ({ init }, i) => (isKept[i] ? initial[taken++] : (init ?? 0))),
        inputs: inputs.map((row) => row.slice(0, model.inputs.length)),
      };
    },
  };
}
