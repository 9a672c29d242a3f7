/** Keeps the latches nearest the target and turns the others into inputs. A proof of the result holds for the whole. */
import type { Engine, Model, Reduction } from '../model.ts';
import { reaches } from '../simulate.ts';
import { coneOfInfluence } from './cone-of-influence.ts';

/** Tries the engine on ever larger parts of the model, until a trace in the part is one in the whole. */
export function localized(engine: Engine): Engine {
  return (model, budget) => {
    for (let layers = 1; ; layers += Math.ceil(layers / 3)) {
      const { model: part, lift, precision } = localize(model, layers);
      const outcome = engine(part, { ...budget, cleared: precision === 'exact' ? budget.cleared : 0 });
      if (outcome.verdict !== 'reached') return outcome;
      const trace = lift(outcome.trace);
      if (precision === 'exact' || reaches(model, trace, model.targets[0])) return { verdict: 'reached', trace };
    }
  };
}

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
