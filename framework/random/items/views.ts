/** The fields of an item as a builder function sees them. */
import { Diagnostic, didYouMean } from '../../../bridges/host/diagnostic.ts';
import { Expr, type Value as Operand } from '../../logic/builder.ts';
import type { Term } from '../../logic/term.ts';
import { elementAt, positions, type List, type Value } from '../../sv/data-type.ts';
import { Clause, demandsOf, guarded, type Built } from './clause.ts';
import { integerOf } from './given.ts';

export interface EnumExpr<Name extends string> extends Expr {
  /** Whether it is one of these members. */
  is(...names: Name[]): Expr;
}

type Reduction<Element> = (of?: (element: Element, index: number) => Operand) => Expr;

/** An array in a builder function. Only the elements within its size count. */
export interface ArrayExpr<Element> {
  readonly size: Expr;
  /** It is X beyond the size. */
  at(index: Operand): Element;
  /** As `foreach`. */
  every(rule: (element: Element, index: number) => Built): Clause;
  /** Whether an element equals the value, as `value inside {array}`. */
  includes(value: Operand): Expr;
  readonly sum: Reduction<Element>;
  readonly product: Reduction<Element>;
  readonly and: Reduction<Element>;
  readonly or: Reduction<Element>;
  readonly xor: Reduction<Element>;
}

/** @internal The field that each view stands for. */
export const viewed = new WeakMap<object, Value>();

function exprOf(term: Term, signed = false, unknown?: Term): Expr {
  return Expr.ofOperand({ term, unknown, signed, left: term.width - 1, right: 0 });
}

/** @internal */
export function viewOf(value: Value): object {
  let view: object;
  if (value.kind === 'word') {
    const expr = (view = exprOf(value.value.bits, value.type.signed, value.value.x));
    if (value.type.members)
      Object.assign(expr, {
        is: (...names: string[]) => expr.inside(...names.map((name) => integerOf(value.type, name, 'is'))),
      });
  } else if (value.kind === 'list') {
    view = arrayView(value);
  } else {
    const { fields, scope, name: owner } = value.type;
    view = new Proxy(
      {},
      {
        get(_, name) {
          if (typeof name === 'symbol') return undefined;
          if (fields.has(name)) return viewOf(value.member(name));
          const other = scope.value(name);
          if (other && !(other instanceof Diagnostic)) return viewOf(other);
          throw (
            other ??
            new Diagnostic(scope.explain?.(name) ?? `${owner} has no field '${name}'${didYouMean(name, fields.keys())}`)
          );
        },
      },
    );
  }
  viewed.set(view, value);
  return view;
}

function arrayView(list: List): ArrayExpr<object> {
  let reached = -1;
  const map = <Result>(visit: (element: object, position: number) => Result): Result[] =>
    positions(list).map((i) => {
      const outer = reached;
      reached = Math.max(outer, i);
      const result = visit(viewOf(list.at(i)), i);
      reached = outer;
      return result;
    });
  const reduction =
    (method: 'add' | 'mul' | 'bitAnd' | 'bitOr' | 'bitXor', none: number): Reduction<object> =>
    (of = (element) => element as Expr) =>
      map((element, i) => exprOf(list.has(i)).choose(of(element, i), none)).reduce(
        (so, operand) => so[method](operand),
        Expr.of(none),
      );
  return {
    get size() {
      return exprOf(list.size());
    },
    at(index) {
      const { word, signed } = Expr.of(index).parts;
      if (typeof index === 'number' && (index < 0 || index >= (list.type.most ?? Infinity)))
        throw new Diagnostic(
          `the index ${index} lies outside the array, which has at most ${list.type.most ?? list.capacity()} elements`,
        );
      return viewOf(
        elementAt({ ...list, type: { ...list.type, first: 0, step: 1 } }, word, signed, (i) => i <= reached),
      );
    },
    every: (rule) =>
      new Clause(
        map((element, i) => guarded(list.has(i), demandsOf(rule(element, i), 'the function of every'))).flat(),
      ),
    includes: (value) =>
      map((element, i) => exprOf(list.has(i)).and(Expr.of(element as Expr).eq(value))).reduce(
        (a, b) => a.or(b),
        Expr.of(false),
      ),
    sum: reduction('add', 0),
    product: reduction('mul', 1),
    and: reduction('bitAnd', -1),
    or: reduction('bitOr', 0),
    xor: reduction('bitXor', 0),
  };
}
