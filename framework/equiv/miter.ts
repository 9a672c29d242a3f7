/** Two circuits in one graph of gates, with the words that their authors wrote. */
import type { Model } from '../formal/model.ts';
import { rebuild } from '../formal/rebuild.ts';
import { Aig } from '../logic/aig.ts';
import { blaster, Words, type Bits, type Literal } from '../logic/blast.ts';
import { subterms, support, type Term } from '../logic/term.ts';

export type Pair<Value> = readonly [Value, Value];

export interface Word {
  readonly bits: Bits;
  readonly side: number;
  readonly isProduct: boolean;
}

/** A model with no state. */
export interface Miter extends Model {
  /** Their bits, in order, are the inputs. */
  readonly variables: readonly Term[];
  /** What is to be shown equal. */
  readonly pairs: readonly Pair<Bits>[];
  readonly words: readonly Word[];
  /** The results of `+`, `-` and `*`, whose carries are known to ripple. */
  readonly rippled: Bits;
}

export const NARROWEST_WORD = 3;

/** `hints` are further words of each side, which may serve as compare points. */
export function miterOf(pairs: readonly Pair<Term>[], hints: Pair<readonly Term[]>): Miter {
  const aig = new Aig();
  const roots = [0, 1].map((side) => [...pairs.map((pair) => pair[side]), ...hints[side]]);
  const variables = support(roots.flat());
  const leaves = new Map(variables.map((term) => [term, Array.from({ length: term.width }, () => aig.leaf())]));
  const bitsOf = blaster(aig, { variable: (term) => leaves.get(term)! }, new ExactWords(aig));
  const rippled: Literal[] = [];
  // Every gate of the first side is made before any of the second.
  const words = roots.flatMap((terms, side) => {
    const arithmetic = [...subterms(terms)].filter(({ op }) => op === 'add' || op === 'sub' || op === 'mul');
    for (const term of arithmetic) {
      const passed = new Set(term.args.flatMap(bitsOf).map((bit) => bit >>> 1));
      for (const bit of bitsOf(term)) if (!passed.has(bit >>> 1)) rippled.push(bit);
    }
    return [...new Set([...arithmetic, ...terms])].flatMap((term) => {
      const word = { bits: bitsOf(term), side, isProduct: term.op === 'mul' };
      return term.width >= NARROWEST_WORD && term.args.length > 0 ? [word] : [];
    });
  });
  return {
    aig,
    variables,
    inputs: [...leaves.values()].flat(),
    latches: [],
    assumptions: [],
    targets: [],
    pairs: pairs.map(([a, b]) => [bitsOf(a), bitsOf(b)]),
    words,
    rippled,
  };
}

/** The miter with some gates replaced, as `rebuild` does it. */
export function rebuilt(
  miter: Miter,
  replace: Parameters<typeof rebuild>[1],
): { miter: Miter; copy: (literal: Literal) => Literal } {
  const { model, copy } = rebuild(miter, replace);
  return {
    copy,
    miter: {
      ...model,
      variables: miter.variables,
      pairs: miter.pairs.map(([a, b]) => [a.map(copy), b.map(copy)]),
      words: miter.words.map((word) => ({ ...word, bits: word.bits.map(copy) })),
      rippled: miter.rippled.map(copy),
    },
  };
}

/** The miter in which words that are proved equal are one. */
export function merged(miter: Miter, equal: readonly Pair<Bits>[]): Miter {
  const earlier = new Map<number, Literal>();
  for (const [a, b] of equal.flatMap(openBits)) {
    const [low, high] = a < b ? [a, b] : [b, a];
    earlier.set(high >>> 1, low ^ (high & 1));
  }
  return rebuilt(miter, (node, _, copy) => (earlier.has(node) ? copy(earlier.get(node)!) : undefined)).miter;
}

/** The bits of two words that are not yet the same gate. */
export function openBits([a, b]: Pair<Bits>): Pair<Literal>[] {
  return a.flatMap((bit, i): Pair<Literal>[] => (bit === b[i] ? [] : [[bit, b[i]]]));
}

/** 1 for each node under the roots. */
export function marksUnder(aig: Aig, roots: Iterable<Literal>): Uint8Array {
  const marks = new Uint8Array(aig.size);
  for (const root of roots) marks[root >>> 1] = 1;
  for (let node = aig.size - 1; node > 0; node--)
    if (marks[node] && aig.isGate(node)) marks[aig.left(node) >>> 1] = marks[aig.right(node) >>> 1] = 1;
  return marks;
}

/** The bits without the copies of the sign at their top. */
export function unextended(bits: Bits): Bits {
  let length = bits.length;
  while (length > 1 && bits[length - 1] === bits[length - 2]) length--;
  return bits.slice(0, length);
}

/**
 * Multiplies so that no row overflows. The usual circuit for sign-extended operands is right only modulo its own
 * width, which algebra cannot use once the product is extended again.
 */
class ExactWords extends Words {
  override multiply(a: Bits, b: Bits): Literal[] {
    const [x, y] = [unextended(a), unextended(b)];
    if ([x, y].every((bits) => bits.at(-1) === 0 || bits.length === a.length)) return super.multiply(a, b);
    const extended = (bits: Bits, width: number): Literal[] =>
      Array.from({ length: Math.min(width, a.length) }, (_, i) => bits[Math.min(i, bits.length - 1)]);
    let total: Bits = [0];
    for (const [row, bit] of y.entries()) {
      const width = x.length + row + 1;
      const addend = extended([...new Array<Literal>(row).fill(0), ...x.map((own) => this.gates.and(own, bit))], width);
      if (bit !== 0) total = this[row < y.length - 1 ? 'add' : 'subtract'](extended(total, width), addend);
    }
    return extended(total, a.length);
  }
}
