/** Guesses compare points: words of one side whose bits the other side also computes, in every run so far. */
import type { Bits, Literal } from '../logic/blast.ts';
import { marksUnder, NARROWEST_WORD, openBits, type Miter, type Pair } from './miter.ts';
import type { Signatures } from './patterns.ts';

/** The likeliest to help come first: products, then what was asked, then the other words from the outputs down. */
export function comparePoints(miter: Miter, signatures: Signatures): Pair<Bits>[] {
  const { aig, pairs, words } = miter;
  const matters = marksUnder(aig, pairs.flatMap(openBits).flat());
  const sides = [0, 1].map((side) =>
    marksUnder(aig, [
      0,
      ...pairs.flatMap((pair) => pair[side]),
      ...words.flatMap((w) => (w.side === side ? w.bits : [])),
    ]),
  );
  const twins = [new Map<Literal, Literal | undefined>(), new Map<Literal, Literal | undefined>()];
  for (const [a, b] of pairs.flatMap(openBits)) {
    twins[0].set(b, a);
    twins[1].set(a, b);
  }
  const twinOf = (bit: Literal, side: number): Literal | undefined => {
    if (sides[side][bit >>> 1] && !twins[side].has(bit)) return bit;
    if (!twins[side].has(bit)) {
      const found = signatures.find(signatures.of(bit)).filter((each) => sides[side][each >>> 1]);
      twins[side].set(bit, found[0] < 2 ? found[0] : (found.findLast((each) => matters[each >>> 1]) ?? found.at(-1)));
    }
    return twins[side].get(bit);
  };
  const matched = (products: boolean): Pair<Bits>[] =>
    words.flatMap(({ bits, side, isProduct }): Pair<Bits>[] => {
      if (isProduct !== products) return [];
      const end = bits.findIndex((bit) => twinOf(bit, 1 - side) === undefined);
      const twinned = end < 0 ? bits : bits.slice(0, end);
      const own = twinned.slice(0, twinned.findLastIndex((bit) => bit > 1 || twinOf(bit, 1 - side) !== bit) + 1);
      const other = own.map((bit) => twinOf(bit, 1 - side)!);
      return own.length < NARROWEST_WORD ? [] : [side === 0 ? [own, other] : [other, own]];
    });

  // Ports of one bit each may be one word, in either order.
  const single = pairs.filter(([a]) => a.length === 1);
  const joined = (some: readonly Pair<Bits>[]): Pair<Bits> => [some.flatMap(([a]) => a), some.flatMap(([, b]) => b)];
  const wholes = single.length >= NARROWEST_WORD ? [single, single.toReversed()] : [];
  if (pairs.length === 2) wholes.push([...pairs], pairs.toReversed());
  const isWorthwhile = (point: Pair<Bits>): boolean =>
    point[0].length >= NARROWEST_WORD && openBits(point).some(([a, b]) => matters[a >>> 1] || matters[b >>> 1]);
  const found = [...matched(true), ...wholes.map(joined), ...pairs, ...matched(false).reverse()].filter(isWorthwhile);
  // A longer word may hold only because a carry never comes, which algebra cannot see. So what was asked always stays.
  const isLast = pairs.filter((pair) => openBits(pair).length > 0).length === 1;
  const points = withoutPrefixes(found, new Set(wholes.length > 0 || isLast ? pairs : []));
  return [...new Set([...points, ...pairs.filter(isWorthwhile)])];
}

/** The low bits of a point are no point of their own: merging them would cut the adders that they come from. */
function withoutPrefixes(points: readonly Pair<Bits>[], kept: ReadonlySet<Pair<Bits>>): Pair<Bits>[] {
  const keys = points.map(([a, b]) => a.map((bit, i) => `${bit} ${b[i]},`).join(''));
  const sorted = [...new Set(keys)].sort();
  const longest = new Set(sorted.filter((key, i) => !sorted[i + 1]?.startsWith(key)));
  return points.filter((point, i) => longest.delete(keys[i]) || kept.has(point));
}
