/** Conditions on one cycle. When attempts are followed at run time all are constant, and no term is made. */
import * as t from '../logic/operators.ts';
import type { Term } from '../logic/term.ts';
import { MOST_STATES, TooManyStates } from './automaton.ts';

const { TRUE, FALSE } = t;

export const not = (a: Term): Term => (a === TRUE ? FALSE : a === FALSE ? TRUE : t.not(a));
export const and = (a: Term, b: Term): Term => (a === TRUE ? b : b === TRUE || a === FALSE ? a : t.and(a, b));
export const or = (a: Term, b: Term): Term => (a === FALSE ? b : b === FALSE || a === TRUE ? a : t.or(a, b));

export interface Guarded<T> {
  readonly when: Term;
  readonly item: T;
}

/** The terms whose conjunction this is. */
function factors(term: Term): Term[] {
  if (term.op === 'and') return term.args.flatMap(factors);
  if (term.op === 'not' && term.args[0].op === 'or') return term.args[0].args.flatMap((arg) => factors(not(arg)));
  return term === TRUE ? [] : [term];
}

/** Each set of items, but the empty one, whose guards can hold together while `given` does, and when they do. */
export function combinations<T>(options: readonly Guarded<T>[], given: Term): Guarded<T[]>[] {
  const guards = [...new Set(options.map(({ when }) => when))];
  const found: Guarded<T[]>[] = [];
  const visit = (index: number, when: Term, known: readonly Term[], taken: readonly Term[]): void => {
    if (when === FALSE) return;
    if (index === guards.length) {
      if (found.length > MOST_STATES) throw new TooManyStates();
      const item = options.filter((option) => taken.includes(option.when)).map((option) => option.item);
      if (item.length > 0) found.push({ when, item });
      return;
    }
    const guard = guards[index];
    const open = factors(guard).filter((factor) => !known.includes(factor));
    if (open.length === 0) return visit(index + 1, when, known, [...taken, guard]);
    const denied = [...open, guard].map(not);
    if (guard === FALSE || denied.some((factor) => known.includes(factor))) return visit(index + 1, when, known, taken);
    const rest = t.all(open);
    visit(index + 1, and(when, rest), [...known, ...open], [...taken, guard]);
    visit(index + 1, and(when, not(rest)), [...known, ...factors(not(rest))], taken);
  };
  visit(0, given, factors(given), []);
  return found;
}
