/** The types of a random item's fields, and what stands for a field while its rules are lowered. */
import type { Diagnostic } from '../../bridges/host/diagnostic.ts';
import * as t from '../logic/operators.ts';
import type { Term } from '../logic/term.ts';
import * as x from '../logic/tristate.ts';
import type { Constraint } from './demand.ts';

export interface IntegerType {
  readonly kind: 'integer';
  readonly width: number;
  readonly signed: boolean;
  /** The outermost packed range, `[left:right]`. */
  readonly left: number;
  readonly right: number;
  /** What an index selects, where that is more than a bit. */
  readonly element?: IntegerType;
  /** The members of a packed struct. */
  readonly parts?: ReadonlyMap<string, { readonly type: IntegerType; readonly low: number }>;
  /** The members of an enum. */
  readonly members?: ReadonlyMap<string, bigint>;
  /** The user sees a member's name, and not its value. */
  readonly byName?: boolean;
}

export interface ArrayType {
  readonly kind: 'array';
  readonly element: DataType;
  /** With no `most`, the rules must bound the size. */
  readonly least: number;
  readonly most: number | undefined;
  /** The index of the first element, and the step to the next. */
  readonly first: number;
  readonly step: 1 | -1;
}

export interface ClassType {
  readonly kind: 'class';
  readonly name: string;
  readonly fields: ReadonlyMap<string, Member>;
  /** In rising priority. */
  readonly rules: ReadonlyMap<string, Constraint>;
  readonly scope: Scope;
}

export type DataType = IntegerType | ArrayType | ClassType;

/** A field's value. An object may leave members out. */
export type Data = bigint | readonly Data[] | { readonly [name: string]: Data };

export interface Member {
  readonly type: DataType;
  readonly mode: 'rand' | 'randc' | 'state';
  /** A diagnostic says why the length that a random array starts with is not known. */
  readonly initial?: Data | Diagnostic;
}

/** The names that a rule can use besides the fields. One that exists but cannot be used gives the reason. */
export interface Scope {
  value(name: string): Value | Diagnostic | undefined;
  type(name: string): DataType | undefined;
  names(): Iterable<string>;
  /** Only the scope of a design has it: why `value` gave nothing. Its names also have past values. */
  explain?(name: string): string;
}

export interface Word {
  readonly kind: 'word';
  readonly type: IntegerType;
  readonly value: x.Tristate;
}

export interface List {
  readonly kind: 'list';
  readonly type: ArrayType;
  /** 32 bits wide. */
  size(): Term;
  /** The most elements that it can have. */
  capacity(): number;
  /** Whether the size reaches this position. */
  has(position: number): Term;
  at(position: number): Value;
}

export interface Bundle {
  readonly kind: 'bundle';
  readonly type: ClassType;
  member(name: string): Value;
}

export type Value = Word | List | Bundle;

/** Thrown by `capacity` while the bound of an array is still being looked for. */
export class UnknownCapacity extends Error {}

/** The most elements of one array. */
export const LONGEST_ARRAY = 1 << 16;

export function integerType(width: number, signed = false): IntegerType {
  return { kind: 'integer', width, signed, left: width - 1, right: 0 };
}

export const INT = integerType(32, true);

export function constantWord(type: IntegerType, value: bigint | number): Word {
  return { kind: 'word', type, value: x.known(t.constant(value, type.width)) };
}

export function positions(list: List): number[] {
  return Array.from({ length: list.capacity() }, (_, position) => position);
}

/** The words in a value, each with the condition under which it exists. */
export function wordsIn(value: Value, when = t.TRUE): { word: Word; when: Term }[] {
  if (value.kind === 'word') return [{ word: value, when }];
  if (value.kind === 'bundle')
    return [...value.type.fields.keys()].flatMap((name) => wordsIn(value.member(name), when));
  return positions(value).flatMap((i) => wordsIn(value.at(i), t.and(when, value.has(i))));
}

/** The value whose condition holds. The conditions exclude each other; with none, every word is X. */
export function oneOf(type: DataType, choices: readonly (readonly [when: Term, value: Value])[]): Value {
  if (choices.length === 1 && choices[0][0] === t.TRUE) return choices[0][1];
  const merge = (pick: (value: Value) => Term, none: Term): Term =>
    choices.reduce((rest, [when, value]) => t.ite(when, pick(value), rest), none);
  if (type.kind === 'integer') {
    const [[, first] = [t.TRUE, constantWord(type, 0)]] = choices;
    const bits = merge((word) => (word as Word).value.bits, (first as Word).value.bits);
    const found = t.any(choices.map(([when, word]) => t.and(when, t.not(t.nonzero((word as Word).value.x)))));
    return { kind: 'word', type, value: x.strict(bits, [], t.not(found)) };
  }
  if (type.kind === 'class') {
    const member = (name: string): Value =>
      oneOf(
        type.fields.get(name)!.type,
        choices.map(([when, value]) => [when, (value as Bundle).member(name)]),
      );
    return { kind: 'bundle', type, member };
  }
  const lists = choices as readonly (readonly [Term, List])[];
  const reaching = (i: number): typeof lists => lists.filter(([, list]) => i < list.capacity());
  return {
    kind: 'list',
    type,
    size: () => merge((list) => (list as List).size(), t.constant(0, 32)),
    capacity: () => lists.reduce((most, [, list]) => Math.max(most, list.capacity()), 0),
    has: (i) => t.any(reaching(i).map(([when, list]) => t.and(when, list.has(i)))),
    at: (i) =>
      oneOf(
        type.element,
        reaching(i).map(([when, list]) => [when, list.at(i)]),
      ),
  };
}

/** The element with this index, which is X where there is none. `isThere` tells of positions that are known to exist. */
export function elementAt(
  list: List,
  index: x.Tristate,
  signed: boolean,
  isThere: (position: number) => boolean,
): Value {
  const { first, step, element } = list.type;
  const width = Math.max(index.bits.width, 32) + 1;
  const wide = t.resize(index.bits, width, signed);
  const capacity = list.capacity();
  const candidates =
    wide.op === 'const' ? [(Number(BigInt.asIntN(width, wide.value)) - first) * step + 0] : positions(list);
  const isKnown = t.not(t.nonzero(index.x));
  return oneOf(
    element,
    candidates
      .filter((i) => i >= 0 && i < capacity)
      .map((i) => [
        t.all([isKnown, t.eq(wide, t.constant(first + step * i, width)), isThere(i) ? t.TRUE : list.has(i)]),
        list.at(i),
      ]),
  );
}
