/**
 * Moves the multiplexers out of a test: `parity(c ? a : b)` becomes `c ? parity(a) : parity(b)`. A test of a
 * register's next value then shares its gates with the same test of the register that feeds it, and a solver need not
 * find out bit by bit that the two agree.
 */
import * as t from '../../logic/operators.ts';
import type { Term } from '../../logic/term.ts';
import type { Circuit } from '../from-system.ts';
import type { Predicate } from '../model.ts';

const MOST_CASES = 40;
const MOST_TERMS = 400;

/** Lists of tests over the state, as predicates of the circuit's model. It adds gates. */
export function vocabulariesOf({ cone, bitsOf }: Circuit, lists: readonly (readonly Term[])[]): Predicate[][] {
  const advanced = t.substitution(new Map(cone.registers.map(({ current, next }) => [current, next])));
  const known = new Map<Term, Predicate>();
  const predicateOf = (test: Term): Predicate => {
    if (!known.has(test)) known.set(test, { now: bitsOf(test)[0], next: bitsOf(splitCases(advanced(test)))[0] });
    return known.get(test)!;
  };
  return lists.filter(({ length }) => length > 0).map((tests) => tests.map(predicateOf));
}

/** A term with the same value. It is the test itself if that has too many cases. */
function splitCases(test: Term): Term {
  const memo = new Map<Term, Term>();
  const split = (term: Term): Term | undefined => {
    if (memo.has(term)) return memo.get(term);
    const path = new Set([term]);
    for (const { op, args } of path) for (const arg of args) if (arg.width > 1 && op !== 'read') path.add(arg);
    const condition = [...path].find(({ op, width }) => op === 'ite' && width > 1)?.args[0];
    if (!condition) return term;
    if (path.size > MOST_TERMS || memo.size > MOST_CASES) return undefined;
    const [then, otherwise] = [1, 2].map((branch) => {
      const settled = new Map<Term, Term>();
      const settle = (each: Term): Term => {
        if (!path.has(each) || each.op === 'read') return each;
        if (!settled.has(each)) {
          const isChoice = each.op === 'ite' && each.args[0] === condition;
          settled.set(each, isChoice ? settle(each.args[branch]) : t.rebuild(each, each.args.map(settle)));
        }
        return settled.get(each)!;
      };
      return split(settle(term));
    });
    return then && otherwise && memo.set(term, t.ite(condition, then, otherwise)).get(term);
  };
  return split(test) ?? test;
}
