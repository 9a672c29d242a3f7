/**
 * A `dist` as biased bits. A selector has one bit for each item, and its lowest 1 picks the item that
 * the value must match. Drawn together with the value, it gives each legal value its item's weight.
 */
import * as t from '../logic/operators.ts';
import type { Term } from '../logic/term.ts';
import type { DistItem } from '../sv/demand.ts';
import type { Odds } from './problem.ts';

/** Weights become doubles, so a range that shares one may have at most this many bits. */
export const WIDEST_SHARED_RANGE = 800;
const PRECISION = 53;

/** That the value matches an item whose weight is not 0. */
export function membership(items: readonly DistItem[]): Term {
  return t.any(items.map(allowed));
}

function allowed({ matches, weight }: DistItem): Term {
  return t.and(t.nonzero(weight), matches);
}

export function selection(items: readonly DistItem[], name: string): { selector: Term; odds: Odds[]; holds: Term } {
  const selector = t.variable(name, items.length);
  const counts = items.flatMap(({ count }) => (count ? [bitsIn(count)] : []));
  const scale = counts.length > 0 ? Math.max(...counts) + PRECISION : 0;
  const width = scale + Math.max(...items.map(({ weight }) => bitsIn(weight))) + items.length.toString(2).length;
  const odds: Odds[] = [];
  let [later, holds] = [t.constant(0, width), t.FALSE];
  for (const [i, item] of [...items.entries()].reverse()) {
    const scaled = t.shl(t.resize(item.weight, width), t.constant(scale, 32));
    const each = item.count ? t.udiv(scaled, t.resize(item.count, width)) : scaled;
    odds[i] = { zero: later, one: each, selects: true };
    [later, holds] = [t.add(later, each), t.ite(t.extract(selector, i, 1), allowed(item), holds)];
  }
  return { selector, odds, holds };
}

export function bitsIn(term: Term): number {
  return term.op === 'const' ? term.value.toString(2).length : term.width;
}
