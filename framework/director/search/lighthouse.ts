/** A lighthouse is a value for some bits of one word. Its distance is 0 when it is lit. */
import { constantBits, valueOfBits, Words, type Bits, type Gates, type Literal } from '../../logic/blast.ts';
import type { Way, Word } from './chart.ts';

/** How distance is measured: as lit or not, by counting up or down, or by the number of bits that differ. */
export type Measure = 'exact' | Way | 'bits';

/** Evaluates on constants, so that one definition of a distance serves SAT and simulation. */
const constants: Gates = { and: (a, b) => a & b, xor: (a, b) => a ^ b, ite: (c, a, b) => (c ? a : b) };

export class Lighthouse {
  readonly key: string;

  /** `pattern` has the wanted value of each bit, lowest first, or `undefined`. `value` is a whole value that fits it. */
  constructor(
    readonly word: Word,
    readonly pattern: readonly (number | undefined)[],
    readonly value: bigint,
  ) {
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
    const { kind, ways } = this.word;
    if (kind === 'counter')
      return [...ways.toSorted((a, b) => Number(this.distance(a, state) - this.distance(b, state))), 'exact'];
    return kind === 'data' && this.pattern.filter((bit) => bit !== undefined).length > 3
      ? ['bits', 'exact']
      : ['exact'];
  }

  distance(measure: Measure, state: Uint8Array): bigint {
    const { first, bits } = this.word;
    return valueOfBits(
      this.distanceBits(measure, new Words(constants), Array.from(state.subarray(first, first + bits.length))),
    );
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

  distanceBits(measure: Measure, words: Words, bits: Bits): Bits {
    const unlit = this.lit(words, bits) ^ 1;
    if (measure === 'exact') return [unlit];
    if (measure === 'bits') return count(words, this.differences(bits));
    // Bits above the highest that matters would only add whole turns.
    const low = bits.slice(0, this.pattern.findLastIndex((bit) => bit !== undefined) + 1);
    const wanted = constantBits(this.value, low.length);
    return (measure === 'up' ? words.subtract(wanted, low) : words.subtract(low, wanted)).map((bit) =>
      words.gates.and(bit, unlit),
    );
  }

  private differences(bits: Bits): Literal[] {
    return bits.flatMap((bit, i) => (this.pattern[i] === undefined ? [] : [bit ^ this.pattern[i]]));
  }
}

function count(words: Words, literals: Bits): Bits {
  if (literals.length === 1) return literals;
  const halves = [literals.slice(0, literals.length >>> 1), literals.slice(literals.length >>> 1)].map((half) =>
    count(words, half),
  );
  const [a, b] = halves.map((half) =>
    Array.from({ length: literals.length.toString(2).length }, (_, i) => half[i] ?? 0),
  );
  return words.add(a, b);
}
