/** A lighthouse is a value for some bits of one word. Its distance is 0 when it is lit. */
import { constantBits, valueOfBits, type Bits, type Literal, type Words } from '../../logic/blast.ts';
import type { Way, Word } from './chart.ts';

/** How distance is measured: as lit or not, by counting up or down, or by the number of bits that differ. */
export type Measure = 'exact' | Way | 'bits';

export class Lighthouse {
  readonly key: string;
  /** Bits above the highest that matters would only add whole turns to a count. */
  private readonly span: number;

  /** `pattern` has the wanted value of each bit, lowest first, or `undefined`. `value` is a whole value that fits it. */
  constructor(
    readonly word: Word,
    readonly pattern: readonly (number | undefined)[],
    readonly value: bigint,
  ) {
    this.span = pattern.findLastIndex((bit) => bit !== undefined) + 1;
    this.key = `${word.first}=${pattern.map((bit) => bit ?? '-').join('')}`;
  }

  get name(): string {
    const { word, pattern } = this;
    if (!pattern.includes(undefined))
      return `${word.name} == ${this.value > 0xffffn ? `'h${this.value.toString(16)}` : this.value}`;
    return `${word.name} ==? 'b${pattern
      .map((bit) => bit ?? '?')
      .reverse()
      .join('')}`;
  }

  /** The measures to try from a state, the most promising first. */
  measures(state: Uint8Array): Measure[] {
    const { kind, ways, first } = this.word;
    if (kind === 'counter' && ways.length === 1) return [...ways, 'exact'];
    if (kind === 'counter') {
      // A count that goes both ways is a level, and a level seldom wraps round.
      const isBelow = valueOfBits(state.subarray(first, first + this.span)) < BigInt.asUintN(this.span, this.value);
      return isBelow ? ['up', 'down', 'exact'] : ['down', 'up', 'exact'];
    }
    return kind !== 'control' && this.pattern.filter((bit) => bit !== undefined).length > 3
      ? ['bits', 'exact']
      : ['exact'];
  }

  isLit(state: Uint8Array): boolean {
    return this.distance('exact', state) === 0n;
  }

  /** It agrees with `within`. */
  distance(measure: Measure, state: Uint8Array): bigint {
    const { pattern, word } = this;
    let differing = 0;
    for (let i = 0; i < pattern.length; i++) if (pattern[i] === (state[word.first + i] ^ 1)) differing++;
    if (differing === 0 || measure === 'bits') return BigInt(differing);
    if (measure === 'exact') return 1n;
    const value = valueOfBits(state.subarray(word.first, word.first + this.span));
    return BigInt.asUintN(this.span, measure === 'up' ? this.value - value : value - this.value);
  }

  /** Whether the word, with these bits, is at most `bound` away. */
  within(measure: Measure, bound: bigint, words: Words, bits: Bits): Literal {
    if (bound === 0n) return this.lit(words, bits);
    const distance = this.distanceBits(measure, words, bits);
    return words.less(constantBits(bound, distance.length), distance) ^ 1;
  }

  lit(words: Words, bits: Bits): Literal {
    return words.some(this.differences(bits)) ^ 1;
  }

  private distanceBits(measure: Measure, words: Words, bits: Bits): Bits {
    const unlit = this.lit(words, bits) ^ 1;
    if (measure === 'exact') return [unlit];
    if (measure === 'bits') return countOf(words, this.differences(bits));
    const low = bits.slice(0, this.span);
    const wanted = constantBits(this.value, low.length);
    return (measure === 'up' ? words.subtract(wanted, low) : words.subtract(low, wanted)).map((bit) =>
      words.gates.and(bit, unlit),
    );
  }

  private differences(bits: Bits): Literal[] {
    return bits.flatMap((bit, i) => (this.pattern[i] === undefined ? [] : [bit ^ this.pattern[i]]));
  }
}

export function countOf(words: Words, literals: Bits): Bits {
  if (literals.length === 1) return literals;
  const halves = [literals.slice(0, literals.length >>> 1), literals.slice(literals.length >>> 1)].map((half) =>
    countOf(words, half),
  );
  const [a, b] = halves.map((half) =>
    Array.from({ length: literals.length.toString(2).length }, (_, i) => half[i] ?? 0),
  );
  return words.add(a, b);
}
