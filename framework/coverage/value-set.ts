import * as t from '../logic/operators.ts';
import type { Term } from '../logic/term.ts';

export type Range = readonly [low: bigint, high: bigint];

/** The values whose bits under `mask` are `bits`. */
export interface Pattern {
  readonly mask: bigint;
  readonly bits: bigint;
}

/** Ranges keep the order in which they were written, since an array of bins deals their values out in that order. */
export interface ValueSet {
  readonly ranges: readonly Range[];
  readonly patterns: readonly Pattern[];
}

/** The values that a point can take. */
export interface Domain {
  readonly width: number;
  readonly signed: boolean;
}

export const NO_VALUES: ValueSet = { ranges: [], patterns: [] };

export function boundsOf({ width, signed }: Domain): Range {
  const size = 1n << BigInt(width);
  return signed ? [-size / 2n, size / 2n - 1n] : [0n, size - 1n];
}

export function has({ ranges, patterns }: ValueSet, value: bigint): boolean {
  return (
    ranges.some(([low, high]) => low <= value && value <= high) ||
    patterns.some(({ mask, bits }) => (value & mask) === bits)
  );
}

export function union(sets: readonly ValueSet[]): ValueSet {
  return { ranges: sets.flatMap(({ ranges }) => ranges), patterns: sets.flatMap(({ patterns }) => patterns) };
}

/** The set as ranges alone, unless that takes more than `most` of them. */
export function asRanges({ ranges, patterns }: ValueSet, domain: Domain, most: number): Range[] | undefined {
  const all = [...ranges];
  for (const { mask, bits } of patterns) {
    const places = Array.from({ length: domain.width }, (_, i) => 1n << BigInt(i));
    const lowest = Math.min(
      domain.width - Number(domain.signed),
      ...places.flatMap((bit, i) => (mask & bit ? [i] : [])),
    );
    const free = places.slice(lowest).filter((bit) => !(mask & bit));
    if (all.length + 2 ** free.length > most) return undefined;
    for (const start of free.reduce((so, bit) => [...so, ...so.map((each) => each | bit)], [bits])) {
      const low = domain.signed ? BigInt.asIntN(domain.width, start) : start;
      all.push([low, low + (1n << BigInt(lowest)) - 1n]);
    }
  }
  return all;
}

/** Whether `others` leave none of the range. */
export function isCovered([low, high]: Range, others: readonly Range[]): boolean {
  let next = low;
  for (const [from, to] of others.toSorted(([a], [b]) => Number(a - b))) if (from <= next && to >= next) next = to + 1n;
  return next > high;
}

export function termOf({ ranges, patterns }: ValueSet, value: Term, { signed }: Domain): Term {
  const [less, at] = [signed ? t.slt : t.ult, (bound: bigint): Term => t.constant(bound, value.width)];
  return t.any([
    ...ranges.map(([low, high]) =>
      low === high ? t.eq(value, at(low)) : t.not(t.or(less(value, at(low)), less(at(high), value))),
    ),
    ...patterns.map(({ mask, bits }) => t.eq(t.and(value, at(mask)), at(bits))),
  ]);
}
