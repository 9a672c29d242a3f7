/** The typed builder's constraints: clause 18 of IEEE 1800-2023 as calls, on exact integers. */
import { checkKeys, Diagnostic, show } from '../../../bridges/host/diagnostic.ts';
import type { Location } from '../../../bridges/host/location.ts';
import { Expr, type Value as Operand } from '../../logic/builder.ts';
import * as t from '../../logic/operators.ts';
import { subterms, support, type Term } from '../../logic/term.ts';
import * as x from '../../logic/tristate.ts';
import { positions, UnknownCapacity, type IntegerType } from '../../sv/data-type.ts';
import type { Constraint, DistItem } from '../../sv/demand.ts';
import { allDifferent, MOST_UNIQUE, variablesIn } from '../../sv/lower-constraint.ts';
import { termsOf } from '../demands.ts';
import { checkOperators } from '../../sv/builder-check.ts';
import { Clause, demandsOf, guarded, type Built } from './clause.ts';
import { integerOf } from './given.ts';
import { viewed, viewOf, type ArrayExpr } from './views.ts';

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

/** @internal */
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
        const demands = demandsOf(build(viewOf(self) as never, helpers), `'${name}'`, location);
        checkOperators(`'${name}'`, build, location);
        return demands;
      } catch (error) {
        if (error instanceof UnknownCapacity) return [];
        throw error;
      }
    },
  };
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

const holds = (value: Expr): Term => x.holds(value.parts.word);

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

const helpers: ConstraintHelpers = {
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
