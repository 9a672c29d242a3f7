/**
 * Fixpoints over sets of states. `reachability` grows the initial states forwards. `enlargement` grows
 * the target backwards (Baumgartner, Kuehlmann and Abraham, "Property Checking via Structural
 * Analysis", 2002), with the assumptions in every pre-image. If the growing set stops short of the other, that is a proof.
 */
import { BddOverflow } from '../../logic/bdd.ts';
import type { Budget, Model, Outcome } from '../model.ts';
import { OutOfTime, TransitionBdds } from '../transition-bdds.ts';

/** The recursion of BDD operations is as deep as there are variables. */
const MOST_VARIABLES = 1500;
const NODES_PER_CONFLICT = 40;
const MOST_NODES = 6_000_000;

export function reachability(model: Model, budget: Budget): Outcome {
  return fixpoint(model, budget, true);
}

export function enlargement(model: Model, budget: Budget): Outcome {
  return fixpoint(model, budget, false);
}

function fixpoint(model: Model, { conflicts, deadline }: Budget, forwards: boolean): Outcome {
  let cleared = 0;
  try {
    if (model.inputs.length + 2 * model.latches.length > MOST_VARIABLES) throw new BddOverflow();
    const relation = new TransitionBdds(model, Math.min(conflicts * NODES_PER_CONFLICT, MOST_NODES), deadline);
    let frontier = forwards ? relation.initial : relation.bad;
    for (let seen = frontier; frontier !== 0; cleared++) {
      [seen, frontier] = relation.collect([seen, frontier]);
      const { bdd } = relation;
      if (bdd.and(frontier, forwards ? relation.bad : relation.initial) !== 0) {
        return { verdict: 'unknown', reason: 'a run exists', cleared, reachable: true };
      }
      if (performance.now() > deadline) throw new OutOfTime();
      frontier = bdd.and(forwards ? relation.image(frontier) : relation.preimage(frontier), seen ^ 1);
      seen = bdd.and(seen ^ 1, frontier ^ 1) ^ 1;
    }
    return { verdict: 'unreachable', used: [...model.assumptions.keys()] };
  } catch (error) {
    if (!(error instanceof BddOverflow || error instanceof OutOfTime)) throw error;
    return { verdict: 'unknown', reason: 'the BDDs ran out of budget', cleared };
  }
}
