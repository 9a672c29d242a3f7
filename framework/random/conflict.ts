/** Explains why a set of rules has no solution. */
import { BddOverflow } from '../logic/bdd.ts';
import * as t from '../logic/operators.ts';
import { support, type Term } from '../logic/term.ts';
import { constraintBdd } from './constraint-bdd.ts';
import { clausesOf, dependence, partition } from './partition.ts';

/** Whether some value of the variables makes the term 1. True when the BDD is too large to tell. */
export function satisfiable(constraint: Term): boolean {
  const variables = support([constraint]);
  const usesInput = dependence(variables);
  try {
    return partition(clausesOf(constraint, usesInput), variables).every(
      (part) => constraintBdd(part, usesInput).root !== 0,
    );
  } catch (error) {
    if (error instanceof BddOverflow) return true;
    throw error;
  }
}

/** Of rules that conflict, a subset that still does, and that no longer does with any one left out. */
export function minimalConflict<Rule>(rules: readonly Rule[], termOf: (rule: Rule) => Term): Rule[] {
  return rules.reduceRight(
    (needed, rule) => {
      const others = needed.filter((other) => other !== rule);
      return satisfiable(t.all(others.map(termOf))) ? needed : others;
    },
    [...rules],
  );
}
