/**
 * Decides sets of rules, and explains why one has no solution
 * (Yuan, "Symbolic Methods in Simulation-based Verification", 2002).
 */
import { evaluate } from '../logic/evaluate.ts';
import * as t from '../logic/operators.ts';
import { support, type Term } from '../logic/term.ts';
import { constraintBdd, plainPart } from './constraint-bdd.ts';
import { conjunctsOf, partition } from './partition.ts';
import { TermSolver } from './sat.ts';

const MOST_NODES = 30_000;
/** The search for a smaller conflict than the first stops after this many sets have been decided. */
const MOST_CHECKS = 1500;
const CONFLICTS_PER_CHECK = 20_000;

/** Whether conditions can hold together, or nothing when that is too hard to tell. */
export type Decider = (conditions: readonly Term[]) => boolean | undefined;

/** It uses BDDs until one is too large, and one incremental SAT solver from then on. */
export function decider(conflicts?: number): Decider {
  let solver: TermSolver | undefined;
  return (conditions) => {
    if (solver) return solver.decide(conditions, conflicts);
    const constraint = t.all(conditions);
    if (evaluate(constraint, () => 0n) === 1n) return true;
    const hard: Term[] = [];
    for (const { members } of partition(conjunctsOf(constraint), support([constraint]), (term) => [term])) {
      const built = constraintBdd(plainPart(members), MOST_NODES);
      if (built?.roots[0] === 0) return false;
      if (!built) hard.push(t.all(members));
    }
    return hard.length === 0 || (solver = new TermSolver()).decide(hard, conflicts);
  };
}

/** Whether some value of the variables makes the term 1. True when that is too hard to tell. */
export function satisfiable(constraint: Term): boolean {
  return decider(CONFLICTS_PER_CHECK)([constraint]) ?? true;
}

/**
 * Of rules that conflict, a smallest subset that still does. Every conflict has a rule outside each
 * set that can hold, so the smallest set with that property is tried, until one conflicts. When that
 * takes too long, the result is a subset from which no one rule can be left out. `given` always holds.
 */
export function minimalConflict<Rule>(rules: readonly Rule[], termOf: (rule: Rule) => Term, given = t.TRUE): Rule[] {
  const terms = rules.map(termOf);
  const decide = decider(CONFLICTS_PER_CHECK);
  let checks = 0;
  const conflicts = (set: readonly number[]): boolean => (
    checks++,
    decide([given, ...set.map((i) => terms[i])]) === false
  );
  const every = [...terms.keys()].filter((i) => terms[i] !== t.TRUE);
  const parts = partition(every, support(terms), (i) => [terms[i]]).map(({ members }) => members);
  const guilty = parts.filter(conflicts).flat();
  const suspects = guilty.length > 0 ? guilty.sort((a, b) => a - b) : every;
  let best = suspects.reduceRight((needed, i) => {
    const others = needed.filter((other) => other !== i);
    return conflicts(others) ? others : needed;
  }, suspects);

  const corrections: number[][] = [];
  for (checks = 0; checks < MOST_CHECKS;) {
    const holding = hittingSet(corrections, best.length - 1);
    if (!holding) break;
    if (conflicts(holding)) {
      best = holding.sort((a, b) => a - b);
      continue;
    }
    for (const i of suspects) if (!holding.includes(i) && !conflicts([...holding, i])) holding.push(i);
    corrections.push(suspects.filter((i) => !holding.includes(i)));
  }
  return best.map((i) => rules[i]);
}

/** A rule of the conflict without which all the others can hold, if there is one. The last is tried first. */
export function helpfulRemoval<Rule>(
  rules: readonly Rule[],
  conflict: readonly Rule[],
  termOf: (rule: Rule) => Term,
  given = t.TRUE,
): Rule | undefined {
  const decide = decider(CONFLICTS_PER_CHECK);
  return conflict.findLast((rule) => decide([given, ...rules.filter((other) => other !== rule).map(termOf)]));
}

/** At most `size` members that meet every set, found by a bounded search. */
function hittingSet(sets: readonly (readonly number[])[], size: number): number[] | undefined {
  let steps = 20_000;
  const extend = (chosen: number[]): number[] | undefined => {
    const missed = sets.filter((set) => !set.some((member) => chosen.includes(member)));
    if (missed.length === 0) return chosen;
    if (chosen.length === size || --steps < 0) return undefined;
    for (const member of missed.reduce((a, b) => (b.length < a.length ? b : a))) {
      const found = extend([...chosen, member]);
      if (found) return found;
    }
    return undefined;
  };
  return size < 1 ? undefined : extend([]);
}
