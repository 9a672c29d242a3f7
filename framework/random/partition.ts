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

const MOST_OPERANDS = 32;
const everything = (): boolean => true;

/** A test for whether a term depends on one of the variables. */
export function dependence(variables: readonly Term[]): (term: Term) => boolean {
  const memo = new Map(variables.map((variable) => [variable, true]));
  return (term) => fold(term, memo, (_, args) => args.includes(true));
}

/** Pushes conditions on the state into `when`, and splits what is left at each conjunction. */
export function clausesOf(constraint: Term, usesInput: (term: Term) => boolean = everything): Clause[] {
  const conditions = new Map<Term, Term[]>();
  const pending: [term: Term, positive: boolean, when: Term][] = [[constraint, true, t.TRUE]];
  /** A disjunction as those of its operands that read no input, if there are any, and the rest. */
  const stateIn = (root: Term): { excuse: Term; rest: Term } | undefined => {
    const [open, operands] = [[root], [] as Term[]];
    for (let term; (term = open.pop());) {
      const isOpened = usesInput(term) && operands.length + open.length < MOST_OPERANDS;
      if (isOpened && term.op === 'or') open.push(term.args[1], term.args[0]);
      else if (isOpened && term.op === 'not' && term.args[0].op === 'and')
        open.push(...term.args[0].args.map(t.not).reverse());
      else operands.push(term);
    }
    if (operands.every(usesInput)) return undefined;
    return { excuse: t.any(operands.filter((term) => !usesInput(term))), rest: t.any(operands.filter(usesInput)) };
  };
  while (pending.length > 0) {
    let state;
    const [term, positive, when] = pending.pop()!;
    const [a, b] = term.args;
    const literal = (part: Term): Term => (positive ? part : t.not(part));
    if (term.op === 'not') {
      pending.push([a, !positive, when]);
    } else if (term.op === (positive ? 'and' : 'or')) {
      pending.push([b, positive, when], [a, positive, when]);
    } else if (
      term.op === (positive ? 'or' : 'and') &&
      usesInput !== everything &&
      usesInput(term) &&
      (state = stateIn(literal(term)))
    ) {
      pending.push([state.rest, true, t.and(when, t.not(state.excuse))]);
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
  return clausesOf(constraint).map(({ holds }) => holds);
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
