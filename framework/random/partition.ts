/**
 * Splits a constraint into parts that share no input, so that each can be solved alone (Yuan,
 * Shultz, Pixley, Miller and Aziz, "Modeling Design Constraints and Biasing in Simulation Using BDDs", 1999).
 */
import * as t from '../logic/operators.ts';
import { fold, postorder, type Term } from '../logic/term.ts';

/** `holds` must be 1 whenever `when` is. `when` depends on no input. */
export interface Clause {
  readonly when: Term;
  readonly holds: Term;
}

export interface Partition<Member> {
  readonly inputs: Term[];
  readonly members: Member[];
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
      if (!conditions.has(literal(term))) conditions.set(literal(term), []);
      conditions.get(literal(term))!.push(when);
    }
  }
  return [...conditions].map(([holds, whens]) => ({ when: t.any(whens), holds }));
}

export function termOf({ when, holds }: Clause): Term {
  return t.implies(when, holds);
}

/** The operands of the outermost conjunction. */
export function conjunctsOf(constraint: Term): Term[] {
  return clausesOf(constraint, () => true).map(({ holds }) => holds);
}

/** Every input is in exactly one partition. Members that read no input make a partition with none, which comes first. */
export function partition<Member>(
  members: readonly Member[],
  inputs: readonly Term[],
  termsOf: (member: Member) => readonly Term[],
): Partition<Member>[] {
  const parent = inputs.map((_, index) => index);
  const find = (index: number): number => {
    let at = index;
    while (at >= 0 && parent[at] !== at) at = parent[at] = parent[parent[at]];
    return at;
  };
  const join = (a: number, b: number): number => (a < 0 || b < 0 ? Math.max(a, b) : (parent[find(b)] = find(a)));
  // For each term, one of the inputs under it, or -1.
  const anchors = new Map(inputs.map((input, index) => [input, index]));
  const anchorOf = (terms: readonly Term[]): number => terms.reduce((so, term) => join(so, anchors.get(term)!), -1);
  const homes = members.map((member) => {
    const terms = termsOf(member);
    postorder(
      terms,
      (term) => anchors.has(term),
      (term) => anchors.set(term, anchorOf(term.args)),
    );
    return anchorOf(terms);
  });
  const parts = new Map<number, Partition<Member>>(homes.includes(-1) ? [[-1, { inputs: [], members: [] }]] : []);
  for (const [index, input] of inputs.entries()) {
    if (!parts.has(find(index))) parts.set(find(index), { inputs: [], members: [] });
    parts.get(find(index))!.inputs.push(input);
  }
  for (const [index, member] of members.entries()) parts.get(find(homes[index]))!.members.push(member);
  return [...parts.values()];
}
