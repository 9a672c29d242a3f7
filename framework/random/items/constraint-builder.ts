/** The typed builder's constraints: clause 18 of IEEE 1800-2023 as calls, on exact integers. */
import { checkKeys, Diagnostic, didYouMean, show } from '../../../bridges/host/diagnostic.ts';
import type { Location } from '../../../bridges/host/location.ts';
import { Expr, type Value as Operand } from '../../logic/builder.ts';
import * as t from '../../logic/operators.ts';
import { Prop } from '../../logic/property-builder.ts';
import type { Property } from '../../logic/property.ts';
import { subterms, support, type Term } from '../../logic/term.ts';
import * as x from '../../logic/tristate.ts';
import { elementAt, positions, UnknownCapacity, type IntegerType, type List, type Value } from '../../sv/data-type.ts';
import type { Constraint, Demand, DistItem } from '../../sv/demand.ts';
import { allDifferent, MOST_UNIQUE, variablesIn } from '../../sv/lower-constraint.ts';
import { termsOf } from '../demands.ts';
import { integerOf } from './given.ts';

/** What the constraint helpers make. */
export class Clause {
  /** For type checking only. It has no value. */
  declare readonly isClause: true;
  /** @internal */
  readonly demands: readonly Demand[];

  /** @internal */
  constructor(demands: readonly Demand[]) {
    this.demands = demands;
  }
}

/** What a builder function returns. All of a list must hold, so `[]` demands nothing. */
export type Built = Prop | Clause | readonly Built[];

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

/** A value or an inclusive range, and its weight: for `each` value, as `:=`, or `shared` among them, as `:/`. */
export type Weighted = readonly [
  values: Operand | string | readonly [low: Operand, high: Operand],
  weight: Operand | { readonly each: Operand } | { readonly shared: Operand },
];

/** The second argument of a builder function. */
export interface ConstraintHelpers {
  /** As `if` and `else`. */
  when(condition: Operand, then: Built, otherwise?: Built): Clause;
  /** As `soft`: it holds unless it conflicts with a hard rule or with a later soft one. */
  soft(rule: Built): Clause;
  /** As `disable soft`. */
  disableSoft(field: object): Clause;
  /** @example c.dist(b.len, [[0, 5], [[1, 15], { shared: 5 }]]) */
  dist(value: Expr, items: readonly Weighted[]): Clause;
  /** As `solve before`. Each side is a field or a list of them. */
  solve(before: object, after: object): Clause;
  /** As `unique`. An array stands for its elements. */
  unique(...members: (Expr | ArrayExpr<unknown>)[]): Clause;
}

/** The field that each view stands for. */
const viewed = new WeakMap<object, Value>();

/** @internal `fields` gives the first argument. */
export function builtConstraint(
  name: string,
  build: (fields: never, helpers: ConstraintHelpers) => unknown,
  location: Location | undefined,
): Constraint {
  return {
    text: build.toString(),
    location,
    lower(self) {
      try {
        return demandsOf(build(viewOf(self) as never, helpers), `'${name}'`, location);
      } catch (error) {
        if (error instanceof UnknownCapacity) return [];
        throw error;
      }
    },
  };
}

function demandsOf(built: unknown, what: string, location?: Location): Demand[] {
  if (Array.isArray(built)) return built.flatMap((each) => demandsOf(each, what, location));
  if (built instanceof Clause) return [...built.demands];
  if (!(built instanceof Prop)) {
    throw new Diagnostic(
      `${what} must give an expression made from the fields, or a list of them, not ${show(built)}`,
      location,
      ["JavaScript's ===, !, && and || cannot see fields; use eq, not, and, or"],
    );
  }
  const holdsOf = (property: Property): Term => {
    if (property.kind === 'boolean') return t.all(property.conjuncts.map(({ holds }) => holds));
    if (property.kind === 'implication' && property.delay === 0)
      return t.implies(holdsOf(property.antecedent), holdsOf(property.consequent));
    throw new Diagnostic(`${what} spans cycles, which is not supported in a constraint`, location);
  };
  return [{ kind: 'holds', when: t.TRUE, holds: holdsOf(built.property), soft: false }];
}

/** @internal Refuses `past` and the like. */
export function timeless(constraint: Constraint): Constraint {
  return {
    ...constraint,
    lower(self) {
      const demands = constraint.lower(self);
      if ([...subterms(demands.flatMap(termsOf))].some(({ op }) => op === 'past'))
        throw new Diagnostic(
          'past, stable, rose and fell are not supported here: an item has no clock',
          constraint.location,
        );
      return demands;
    },
  };
}

function guarded(condition: Term, demands: readonly Demand[]): Demand[] {
  return demands.map((demand) => {
    if (demand.kind === 'disableSoft') throw new Diagnostic('disableSoft under a condition is not supported');
    return { ...demand, when: t.and(condition, demand.when) };
  });
}

function exprOf(term: Term, signed = false, unknown?: Term): Expr {
  return Expr.ofOperand({ term, unknown, signed, left: term.width - 1, right: 0 });
}

const holds = (value: Expr): Term => x.holds(value.parts.word);

function viewOf(value: Value): object {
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

function variablesOf(fields: unknown): Term[] {
  if (Array.isArray(fields)) return fields.flatMap(variablesOf);
  const value = viewed.get(fields as object);
  if (value) return variablesIn(value);
  if (fields instanceof Expr) return support([fields.parts.word.bits]);
  throw new Diagnostic(`expected a field, or a list of fields, not ${show(fields)}`);
}

function distItem(value: Expr, item: Weighted): DistItem {
  if (!Array.isArray(item) || item.length !== 2)
    throw new Diagnostic(`an item of dist is [value or range, weight], not ${show(item)}`);
  const [values, given] = item as Weighted;
  const isPlain = typeof given !== 'object' || given instanceof Expr;
  if (!isPlain) checkKeys('a weight', given, 'each' in (given ?? {}) ? ['each'] : ['shared', 'each']);
  const { each, shared } = (isPlain ? { each: given } : given) as { each?: Operand; shared?: Operand };
  const weight = Expr.of((each ?? shared)!);
  if (holds(weight.lt(0)) === t.TRUE)
    throw new Diagnostic(`a weight cannot be negative, as ${show(each ?? shared)} is`);
  const natural = (number: Expr): Term => x.ones(number.lt(0).choose(0, number).parts.word);
  if (!Array.isArray(values)) {
    const type = viewed.get(value)?.type as IntegerType | undefined;
    const only = typeof values === 'string' && type?.members ? integerOf(type, values, 'dist') : (values as Operand);
    return { matches: holds(value.eq(only)), weight: natural(weight) };
  }
  if (values.length !== 2) throw new Diagnostic(`a range is [low, high], not ${show(values)}`);
  const [low, high] = values as [Operand, Operand];
  return {
    matches: holds(value.inside([low, high])),
    weight: natural(weight),
    count: shared === undefined ? undefined : natural(Expr.of(high).sub(low).add(1)),
  };
}

/** @internal */
export const helpers: ConstraintHelpers = {
  when(condition, then, otherwise = []) {
    const truth = x.truth(Expr.of(condition).parts.word);
    return new Clause([
      ...guarded(t.not(x.zeros(truth)), demandsOf(then, 'when')),
      ...guarded(t.not(x.ones(truth)), demandsOf(otherwise, 'when')),
    ]);
  },
  soft: (rule) =>
    new Clause(demandsOf(rule, 'soft').map((demand) => ('soft' in demand ? { ...demand, soft: true } : demand))),
  disableSoft: (field) => new Clause([{ kind: 'disableSoft', when: t.TRUE, variables: variablesOf(field) }]),
  dist(value, items) {
    if (!(value instanceof Expr) || !Array.isArray(items) || items.length === 0)
      throw new Diagnostic(
        `dist takes an expression and a list of [value or range, weight], not ${show(value instanceof Expr ? items : value)}`,
      );
    return new Clause([
      {
        kind: 'dist',
        when: t.TRUE,
        soft: false,
        value: value.parts.word.bits,
        items: items.map((item: Weighted) => distItem(value, item)),
      },
    ]);
  },
  solve: (before, after) =>
    new Clause([{ kind: 'order', when: t.TRUE, before: variablesOf(before), after: variablesOf(after) }]),
  unique(...members) {
    const flatten = (member: unknown, when: Term): { word: Expr; when: Term }[] => {
      const list = viewed.get(member as object);
      if (list?.kind !== 'list') return [{ word: Expr.of(member as Expr), when }];
      return positions(list).flatMap((i) => flatten(viewOf(list.at(i)), t.and(when, list.has(i))));
    };
    const words = members.flatMap((member) => flatten(member, t.TRUE));
    if (words.length > MOST_UNIQUE)
      throw new Diagnostic(`unique over ${words.length} values is not supported; the most is ${MOST_UNIQUE}`);
    return new Clause([
      { kind: 'holds', when: t.TRUE, soft: false, holds: allDifferent(words, (a, b) => holds(a.ne(b))) },
    ]);
  },
};
