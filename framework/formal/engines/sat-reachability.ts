/** Reachability with sets of states as formulas (Abdulla, Bjesse and Eén, "Symbolic Reachability Analysis Based on SAT-Solvers", 2000). */
import type { Literal } from '../../logic/blast.ts';
import { certify } from '../certify.ts';
import { Formulas, withFormulas } from '../formulas.ts';
import type { Budget, Model, Outcome } from '../model.ts';
import { rebuild } from '../rebuild.ts';
import { bmc } from './bmc.ts';

export function satForward(model: Model, budget: Budget): Outcome {
  return fixpoint(model, budget, true);
}

export function satBackward(model: Model, budget: Budget): Outcome {
  return fixpoint(model, budget, false);
}

/** The states that the model's steps lead to and come from. It adds gates to the model. */
export class FormulaSteps {
  readonly formulas: Formulas;
  readonly initial: Literal;
  readonly legal: Literal;
  private readonly primed: readonly Literal[];

  constructor(
    private readonly model: Model,
    budget: Budget,
  ) {
    const { words } = (this.formulas = new Formulas(model.aig, budget));
    this.initial = words.every(
      model.latches.flatMap(({ leaf, init }) => (init === undefined ? [] : [leaf ^ init ^ 1])),
    );
    this.legal = words.every(model.assumptions);
    this.primed = model.latches.map(() => model.aig.leaf());
  }

  /** The states with a legal input for which the formula holds. */
  withSomeInput(f: Literal): Literal {
    return this.formulas.exists(this.formulas.reduce(this.model.aig.and(this.legal, f)), this.model.inputs);
  }

  /** The states with a legal input that meets `edge` and leads into the set. Each latch is inlined at once. */
  preimage(states: Literal, edge: Literal = 1): Literal {
    const nexts = new Map(this.model.latches.map(({ leaf, next }) => [leaf >>> 1, next]));
    return this.withSomeInput(this.model.aig.and(edge, this.formulas.substitute(states, nexts)));
  }

  image(states: Literal): Literal {
    const { formulas, primed } = this;
    const { aig, latches, inputs } = this.model;
    const step = formulas.words.every([
      states,
      this.legal,
      ...latches.map(({ next }, i) => aig.xor(primed[i], next) ^ 1),
    ]);
    const next = formulas.exists(step, [...latches.map(({ leaf }) => leaf), ...inputs]);
    return formulas.substitute(next, new Map(latches.map(({ leaf }, i) => [primed[i] >>> 1, leaf])));
  }
}

function fixpoint(original: Model, budget: Budget, forwards: boolean): Outcome {
  const { model } = rebuild(original);
  const { aig } = model;
  const steps = new FormulaSteps(model, budget);
  const { formulas } = steps;
  let cleared = 0;
  const outcome = withFormulas((): Outcome => {
    const goal = forwards ? aig.and(steps.legal, model.targets[0]) : steps.initial;
    let frontier = forwards ? steps.initial : steps.withSomeInput(model.targets[0]);
    for (let seen = 0; ; cleared++) {
      if (!formulas.isEmpty(aig.and(frontier, goal))) return bmc(original, { ...budget, depth: cleared + 1 });
      if (formulas.isEmpty(aig.and(frontier, seen ^ 1))) {
        certify(model, forwards ? seen : seen ^ 1, budget, 'SAT reachability');
        return { verdict: 'unreachable', used: [...model.assumptions.keys()] };
      }
      seen = aig.or(seen, frontier);
      frontier = forwards ? steps.image(frontier) : steps.preimage(frontier);
    }
  });
  return outcome ?? { verdict: 'unknown', reason: 'the formulas ran out of budget', cleared };
}
