/**
 * Fixpoints over sets of states. `reachability` grows the initial states forwards. `enlargement` grows
 * the target backwards (Baumgartner, Kuehlmann and Abraham, "Property Checking via Structural
 * Analysis", 2002), with the assumptions in every pre-image. If the growing set stops short of the other, that is a proof.
 */
import type { Literal } from '../../logic/blast.ts';
import { certify } from '../certify.ts';
import type { Budget, Model, Outcome, Trace } from '../model.ts';
import { TransitionBdds, withBdds } from '../transition-bdds.ts';

const MOST_CERTIFIED_NODES = 200_000;

export function reachability(model: Model, budget: Budget): Outcome {
  return fixpoint(model, budget, true);
}

export function enlargement(model: Model, budget: Budget): Outcome {
  return fixpoint(model, budget, false);
}

function fixpoint(model: Model, budget: Budget, forwards: boolean): Outcome {
  let cleared = 0;
  const outcome = withBdds((): Outcome => {
    const relation = new TransitionBdds(model, budget);
    let rings = [forwards ? relation.initial : relation.bad];
    for (let seen = rings[0]; ; cleared++) {
      if (relation.isCrowded) [seen, ...rings] = relation.collect([seen, ...rings]);
      const [{ bdd }, frontier] = [relation, rings[rings.length - 1]];
      if (bdd.and(frontier, forwards ? relation.bad : relation.initial) !== 0)
        return { verdict: 'reached', trace: forwards ? traceBack(relation, rings) : traceOn(relation, rings) };
      if (frontier === 0) {
        if (bdd.cone(seen).length < MOST_CERTIFIED_NODES)
          certify(...relation.asGates(forwards ? seen : seen ^ 1), budget, 'BDDs');
        return { verdict: 'unreachable', used: [...model.assumptions.keys()] };
      }
      rings.push(bdd.and(forwards ? relation.image(frontier) : relation.preimage(frontier), seen ^ 1));
      seen = bdd.and(seen ^ 1, rings[rings.length - 1] ^ 1) ^ 1;
    }
  });
  return outcome ?? { verdict: 'unknown', reason: 'the BDDs ran out of budget', cleared };
}

/** Ring `n` has the states that are first reached in cycle `n`. */
function traceBack(relation: TransitionBdds, rings: readonly Literal[]): Trace {
  const steps = [relation.hitFrom(rings[rings.length - 1])];
  for (const ring of rings.slice(0, -1).reverse()) steps.push(relation.stepInto(steps[steps.length - 1].now, ring));
  return { initial: steps[steps.length - 1].now, inputs: steps.reverse().map(({ inputs }) => inputs) };
}

/** Ring `n` has the states that are `n` cycles from a hit. */
function traceOn(relation: TransitionBdds, rings: readonly Literal[]): Trace {
  let states = relation.cubeOf(relation.pick(relation.bdd.and(relation.initial, rings[rings.length - 1])).now);
  const steps = rings
    .slice(0, -1)
    .reverse()
    .map((ring) => {
      const step = relation.stepFrom(states, ring);
      states = relation.cubeOf(step.next);
      return step;
    });
  steps.push(relation.hitFrom(states));
  return { initial: steps[0].now, inputs: steps.map(({ inputs }) => inputs) };
}
