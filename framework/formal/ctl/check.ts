/**
 * CTL under constraints and fairness (Kaufmann, Martin and Pixley, "Design Constraints in Symbolic Model Checking", 1998).
 * Only states with a legal input count. An input that an atom reads is made part of the state, and the others label the steps.
 */
import type { Literal } from '../../logic/blast.ts';
import { reachability } from '../engines/bdd-fixpoint.ts';
import { FormulaSteps } from '../engines/sat-reachability.ts';
import { withFormulas } from '../formulas.ts';
import type { Budget, Latch, Model, Trace } from '../model.ts';
import { rebuild } from '../rebuild.ts';
import { TransitionBdds, withBdds } from '../transition-bdds.ts';
import type { Ctl } from './formula.ts';

export const ctlEngines = ['bdd', 'formula'] as const;
export type CtlEngine = (typeof ctlEngines)[number];

/** Atoms and fairness conditions are indices among the model's targets. */
export interface CtlQuestion {
  readonly formula: Ctl<number>;
  /** Only paths on which each holds again and again count. */
  readonly fair: readonly number[];
}

export type CtlOutcome =
  | { readonly verdict: 'holds' }
  /** For `AG f`, the trace ends in a state where `f` does not hold. */
  | { readonly verdict: 'fails'; readonly trace?: Trace | undefined }
  /** The assumptions leave no fair path, or they lead to a state, at the end of the trace, from which they cannot be kept. */
  | { readonly verdict: 'empty' | 'dead end'; readonly trace?: Trace | undefined }
  | { readonly verdict: 'unknown' };

/** Sets of states, as BDDs or as formulas. `^ 1` negates either. */
interface Sets {
  readonly initial: Literal;
  /** The states that matter: all, or the reachable ones. */
  readonly universe: Literal;
  readonly targets: readonly Literal[];
  and(a: Literal, b: Literal): Literal;
  withSomeInput(f: Literal): Literal;
  preimage(states: Literal, edge?: Literal): Literal;
  isEmpty(f: Literal): boolean;
  /** The model, and the set as a literal of it. */
  asGates(states: Literal): [Model, Literal];
}

export function checkCtl(original: Model, question: CtlQuestion, engine: CtlEngine, budget: Budget): CtlOutcome {
  const { model, lift } = withLatchedInputs(
    original,
    original.targets.filter((_, i) => !question.fair.includes(i)),
  );
  const outcome =
    engine === 'bdd'
      ? withBdds(() => decide(asBdds(model, budget), question, budget))
      : withFormulas(() => decide(asFormulas(model, budget), question, budget));
  return outcome && 'trace' in outcome
    ? { ...outcome, trace: outcome.trace && lift(outcome.trace) }
    : (outcome ?? { verdict: 'unknown' });
}

function decide(sets: Sets, { formula, fair }: CtlQuestion, budget: Budget): CtlOutcome {
  const { and } = sets;
  const valid = and(sets.universe, sets.withSomeInput(1));
  const before = (states: Literal, edge?: Literal): Literal => and(valid, sets.preimage(states, edge));
  const until = (f: Literal, g: Literal): Literal => {
    let all = g;
    for (let fresh = g; !sets.isEmpty(fresh); all = and(all ^ 1, fresh ^ 1) ^ 1)
      fresh = and(and(f, before(fresh)), all ^ 1);
    return all;
  };
  const always = (f: Literal): Literal => {
    for (let states = and(f, valid); ;) {
      const within = states;
      const next =
        fair.length === 0
          ? and(within, before(within))
          : fair.reduce(
              (so, index) => and(so, until(within, and(within, before(within, sets.targets[index])))),
              within,
            );
      if (sets.isEmpty(and(states, next ^ 1))) return next;
      states = next;
    }
  };
  const traceTo = (states: Literal): Trace | undefined => {
    const [model, target] = sets.asGates(states);
    const outcome = reachability({ ...model, targets: [target] }, budget);
    return outcome.verdict === 'reached' ? outcome.trace : undefined;
  };

  const stuck = and(valid, before(valid) ^ 1);
  if (!sets.isEmpty(and(sets.initial, until(valid, stuck)))) return { verdict: 'dead end', trace: traceTo(stuck) };
  const live = fair.length === 0 ? valid : always(valid);
  const starts = and(sets.initial, live);
  if (sets.isEmpty(starts)) return { verdict: 'empty' };
  const statesOf = (f: Ctl<number>): Literal => {
    switch (f.op) {
      case 'true':
        return live;
      case 'atom':
        return and(live, sets.targets[f.atom]);
      case 'not':
        return and(live, statesOf(f.f) ^ 1);
      case 'and':
        return and(statesOf(f.f), statesOf(f.g));
      case 'EX':
        return before(statesOf(f.f));
      case 'EU':
        return until(statesOf(f.f), statesOf(f.g));
      case 'EG':
        return always(statesOf(f.f));
    }
  };
  const broken =
    formula.op === 'not' && formula.f.op === 'EU' && formula.f.f.op === 'true' ? statesOf(formula.f.g) : undefined;
  if (sets.isEmpty(and(starts, broken === undefined ? statesOf(formula) ^ 1 : until(live, broken))))
    return { verdict: 'holds' };
  return { verdict: 'fails', trace: broken === undefined ? undefined : traceTo(broken) };
}

function asBdds(model: Model, budget: Budget): Sets {
  const relation = new TransitionBdds(model, budget);
  let universe = relation.initial;
  for (let fresh = universe; fresh !== 0; universe = relation.bdd.and(universe ^ 1, fresh ^ 1) ^ 1) {
    if (relation.isCrowded) [universe, fresh] = relation.collect([universe, fresh]);
    fresh = relation.bdd.and(relation.image(fresh), universe ^ 1);
  }
  [universe] = relation.collect([universe]);
  return {
    universe,
    initial: relation.initial,
    targets: relation.targets,
    and: (a, b) => relation.bdd.and(a, b),
    withSomeInput: (f) => relation.withSomeInput(f),
    preimage: (states, edge) => relation.preimage(states, edge),
    isEmpty: (f) => f === 0,
    asGates: (states) => relation.asGates(states),
  };
}

function asFormulas(model: Model, budget: Budget): Sets {
  const steps = new FormulaSteps(model, budget);
  return {
    universe: 1,
    initial: steps.initial,
    targets: model.targets,
    and: (a, b) => steps.formulas.reduce(model.aig.and(a, b)),
    withSomeInput: (f) => steps.withSomeInput(f),
    preimage: (states, edge) => steps.preimage(states, edge),
    isEmpty: (f) => steps.formulas.isEmpty(f),
    asGates: (states) => [model, states],
  };
}

/** Each input that the atoms read becomes a latch, which a new input feeds a cycle ahead. */
function withLatchedInputs(original: Model, atoms: readonly Literal[]): { model: Model; lift(trace: Trace): Trace } {
  const read = new Set(original.aig.cone(atoms));
  const places = original.inputs.flatMap((leaf, i) => (read.has(leaf >>> 1) ? [i] : []));
  const { model } = rebuild(original);
  const inputs = model.inputs.map((leaf, i) => (places.includes(i) ? model.aig.leaf() : leaf));
  const added = places.map((i): Latch => ({ leaf: model.inputs[i], next: inputs[i], init: undefined }));
  const { length } = model.latches;
  return {
    model: { ...model, inputs, latches: [...model.latches, ...added] },
    lift: (trace) => ({
      initial: trace.initial.slice(0, length),
      inputs: trace.inputs.map((row, cycle) =>
        row.map((value, i) =>
          !places.includes(i)
            ? value
            : cycle === 0
              ? trace.initial[length + places.indexOf(i)]
              : trace.inputs[cycle - 1][i],
        ),
      ),
    }),
  };
}
