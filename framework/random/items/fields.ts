/** The fields of a random item, whose TypeScript types give the type of a draw. */
import { checkKeys, Diagnostic, show } from '../../../bridges/host/diagnostic.ts';
import type { Expr } from '../../logic/builder.ts';
import { integerType, LONGEST_ARRAY, type DataType, type IntegerType, type Member } from '../../sv/data-type.ts';
import { WIDEST } from '../../sv/number.ts';
import type { ArrayExpr, EnumExpr } from './views.ts';
import { dataOf } from './given.ts';

// prettier-ignore
type Narrow =
  | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9 | 10 | 11 | 12 | 13 | 14 | 15 | 16
  | 17 | 18 | 19 | 20 | 21 | 22 | 23 | 24 | 25 | 26 | 27 | 28 | 29 | 30 | 31 | 32;

/** A `number` up to 32 bits, and a `bigint` above. */
export type Integer<Width extends number> = number extends Width
  ? number | bigint
  : Width extends Narrow
    ? number
    : bigint;

/** A value for some or all of a field. */
export type Given<Value> = Value extends bigint
  ? bigint | number
  : Value extends readonly (infer Element)[]
    ? readonly Given<Element>[]
    : Value extends object
      ? { readonly [Name in keyof Value]?: Given<Value[Name]> }
      : Value;

/** `Value` is what a draw gives, and `View` is what a builder function sees. */
export class Field<Value = unknown, View = unknown> {
  /** For type inference only. It has no value. */
  declare readonly types: { readonly value: Value; readonly view: View };
  /** @internal */
  readonly member: Member;

  /** @internal */
  constructor(member: Member) {
    this.member = member;
  }

  /** As `randc`: it takes each of its legal values once, in random order, before it repeats one. */
  randc(): Field<Value, View> {
    if (innermost(this.member.type).kind === 'class')
      throw new Diagnostic('an object cannot be randc; make its fields so');
    return new Field({ type: this.member.type, mode: 'randc' });
  }

  /** It is not random: rules read it, and it has this value unless a draw's `state` gives another. */
  state(initial: Given<Value>): Field<Value, View> {
    return new Field({ type: this.member.type, mode: 'state', initial: dataOf(this.member.type, initial, 'state') });
  }
}

/** @internal */
export function innermost(type: DataType): DataType {
  return type.kind === 'array' ? innermost(type.element) : type;
}

/** @internal */
export function memberOf(what: string, field: unknown): Member {
  if (field instanceof Field) return field.member;
  throw new Diagnostic(
    `${what} must be uint(...), sint(...), enumeration(...), array(...) or a randomizable, not ${show(field)}`,
  );
}

function integer<Value>(what: string, width: number, signed: boolean): Field<Value, Expr> {
  if (!Number.isInteger(width) || width < 1 || width > WIDEST)
    throw new Diagnostic(`${what} takes a width from 1 to ${WIDEST}, not ${show(width)}`);
  return new Field({ type: integerType(width, signed), mode: 'rand' });
}

/** An unsigned field, as `rand bit [width-1:0]`. */
export function uint<Width extends number>(width: Width): Field<Integer<Width>, Expr> {
  return integer('uint', width, false);
}

/** A signed field, as `rand bit signed [width-1:0]`. */
export function sint<Width extends number>(width: Width): Field<Integer<Width>, Expr> {
  return integer('sint', width, true);
}

/**
 * A field with named values, which `sv` text can use. Of a list, a draw gives the name; of an object
 * or a TypeScript `enum`, the value.
 * @example enumeration(['READ', 'WRITE'])
 * @example enumeration({ FIXED: 0, INCR: 1, WRAP: 2 })
 */
export function enumeration<const Name extends string>(names: readonly Name[]): Field<Name, EnumExpr<Name>>;
export function enumeration<const Members extends Readonly<Record<string, number | string>>>(
  members: Members,
): Field<Members[keyof Members & string], EnumExpr<keyof Members & string>>;
export function enumeration(given: readonly string[] | Readonly<Record<string, number | string>>): Field {
  const byName = Array.isArray(given);
  const record = given as Readonly<Record<string, unknown>>;
  // A TypeScript enum also maps each value back to its name.
  const entries = byName
    ? (given as string[]).map((name, i) => [name, i] as const)
    : Object.entries(typeof given === 'object' ? (record ?? {}) : {}).filter(
        ([key, name]) => typeof name !== 'string' || String(record[name]) !== key,
      );
  const isValid = ([name, value]: readonly [unknown, unknown]): boolean =>
    typeof name === 'string' &&
    Number.isInteger(value) &&
    (value as number) >= -(2 ** 31) &&
    (value as number) < 2 ** 32;
  if (entries.length === 0 || !entries.every(isValid) || new Set(entries.map(([name]) => name)).size < entries.length)
    throw new Diagnostic(
      `enumeration takes a list of different names, or an object of whole numbers up to 32 bits, not ${show(given)}`,
    );
  const values = entries.map(([, value]) => value as number);
  const signed = values.some((value) => value < 0);
  if (signed && values.some((value) => value >= 2 ** 31))
    throw new Diagnostic(`the values of this enumeration do not fit 32 bits: ${show(given)}`);
  const width = signed ? 32 : Math.max(...values).toString(2).length;
  const type: IntegerType = {
    ...integerType(width, signed),
    byName,
    members: new Map(entries.map(([name], i) => [name, BigInt(values[i])])),
  };
  return new Field({ type, mode: 'rand' });
}

/**
 * An array of a fixed length, or of a random size from `min`, which is 0 by default, to `max`.
 * @example array(uint(8), 4)
 * @example array(uint(8), { min: 1, max: 64 })
 */
export function array<Value, View>(
  element: Field<Value, View>,
  size: number | { readonly min?: number; readonly max: number },
): Field<Value[], ArrayExpr<View>> {
  const { type, mode } = memberOf('the element of an array', element);
  if (mode === 'state') throw new Diagnostic('call state on the array, and not on its element');
  if (typeof size === 'object') checkKeys('the size of an array', size, ['min', 'max']);
  const { min: least = 0, max: most } = typeof size === 'object' ? size : { min: size, max: size };
  if (!Number.isInteger(least) || !Number.isInteger(most) || least < 0 || least > most || most > LONGEST_ARRAY)
    throw new Diagnostic(`array takes a length, or { min, max }, from 0 to ${LONGEST_ARRAY}, not ${show(size)}`);
  return new Field({ type: { kind: 'array', element: type, least, most, first: 0, step: 1 }, mode });
}
