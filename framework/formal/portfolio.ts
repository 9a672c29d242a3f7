/** The proof engines in turn, under limits that grow with `level`. */
import { enlargement, reachability } from './engines/bdd-fixpoint.ts';
import { induction } from './engines/induction.ts';
import { pdr } from './engines/pdr.ts';
import type { Budget, Engine, Model, Outcome } from './model.ts';
import { localize } from './passes/localize.ts';

export const proofEngines = ['induction', 'reachability', 'enlargement', 'pdr'] as const;
export type ProofEngine = (typeof proofEngines)[number];

export type Attributed = Outcome & { readonly engine: ProofEngine };

/** Tries the engine on ever larger parts of the model. A run that exists only in a part says nothing. */
const localized =
  (engine: Engine): Engine =>
  (model, budget) => {
    for (let layers = 1; ; layers += Math.ceil(layers / 3)) {
      const { model: part, precision } = localize(model, layers);
      const outcome = engine(part, budget);
      if (
        precision === 'exact' ||
        outcome.verdict === 'unreachable' ||
        (outcome.verdict === 'unknown' && !outcome.reachable)
      )
        return outcome;
    }
  };

const engines: Record<ProofEngine, Engine> = {
  induction,
  reachability: localized(reachability),
  enlargement: localized(enlargement),
  pdr,
};

/** At level 0 it is a short induction. Each level after it gives every engine three times as long as the one before. */
export function portfolio(model: Model, chosen: readonly ProofEngine[], level: number, deadline: number): Attributed {
  let last: Attributed = { verdict: 'unknown', reason: 'no proof engine has run', cleared: 0, engine: 'induction' };
  for (const engine of proofEngines.filter((name) => chosen.includes(name) && (level > 0 || name === 'induction'))) {
    const budget: Budget = {
      depth: 12 * 2 ** level,
      conflicts: 2000 * 4 ** level,
      deadline: Math.min(
        deadline,
        performance.now() + (level === 0 ? 1000 : (engine === 'pdr' ? 400 : 150) * 3 ** level),
      ),
    };
    const outcome = { ...engines[engine](model, budget), engine };
    if (outcome.verdict !== 'unknown' || outcome.reachable) return outcome;
    if (engine === 'induction' || !chosen.includes('induction')) last = outcome;
  }
  return last;
}
