/**
 * Splits a constraint into parts that share no input, so that each can be solved alone (Yuan,
 * Shultz, Pixley, Miller and Aziz, "Modeling Design Constraints and Biasing in Simulation Using BDDs", 1999).
 */
import * as t from '../logic/operators.ts';
import { fold, support, type Term } from '../logic/term.ts';

/** `holds` must be 1 whenever `when` is. `when` depends on no input. */
export interface Clause {
  readonly when: Term;
  readonly holds: Term;
}

export interface Partition {
  readonly inputs: readonly Term[];
  readonly clauses: readonly Clause[];
}

/** A test for whether a term depends on one of the variables. */
export function dependence(variables: readonly Term[]): (term: Term) => boolean {
  const memo = new Map(variables.map((variable) => [variable, true]));
  return (term) => fold(term, memo, (_, args) => args.includes(true));
}

/** Pushes conditions on the state into `when`, and splits what is left at each conjunction. */
export function clausesOf(constraint: Term, usesInput: (term: Term) => boolean): Clause[] {
  const conditions = new Map<Term, Term[]>();
  const pending: [term: Term, positive: boolean, when: Term][] = [[constraint, true, t.TRUE]];
  while (pending.length > 0) {
    const [term, positive, when] = pending.pop()!;
    const [a, b] = term.args;
    const literal = (part: Term): Term => (positive ? part : t.not(part));
    if (term.op === 'not') {
      pending.push([a, !positive, when]);
    } else if (term.op === (positive ? 'and' : 'or')) {
      pending.push([b, positive, when], [a, positive, when]);
    } else if (term.op === (positive ? 'or' : 'and') && usesInput(a) !== usesInput(b)) {
      const [state, rest] = usesInput(a) ? [b, a] : [a, b];
      pending.push([rest, positive, t.and(when, t.not(literal(state)))]);
    } else if (literal(term) !== t.TRUE) {
      conditions.set(literal(term), [...(conditions.get(literal(term)) ?? []), when]);
    }
  }
  return [...conditions].map(([holds, whens]) => ({ when: t.any(whens), holds }));
}

/** Every input is in exactly one partition. Clauses on the state alone make a partition with no input. */
export function partition(clauses: readonly Clause[], inputs: readonly Term[]): Partition[] {
  let parts: Partition[] = inputs.map((input) => ({ inputs: [input], clauses: [] }));
  for (const clause of clauses) {
    const used = new Set(support([clause.holds]));
    const joined = parts.filter((part) => part.inputs.some((input) => used.has(input)));
    const merged = {
      inputs: inputs.filter((input) => joined.some((part) => part.inputs.includes(input))),
      clauses: [...joined.flatMap((part) => part.clauses), clause],
    };
    parts = [...parts.filter((part) => !joined.includes(part)), merged];
  }
  return parts;
}
