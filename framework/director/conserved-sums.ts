/** Finds weighted sums of counters and flags that simulation never sees change, such as credits plus words in flight. */
import { constantBits, widened, Words, type Bits, type Literal } from '../logic/blast.ts';
import { streamOf } from '../random/stream.ts';
import { Burst } from './search/burst.ts';
import type { Chart } from './search/chart.ts';
import { Effort } from './search/effort.ts';

const MOST_ADDENDS = 64;
const WIDEST = 24;
const LARGEST_WEIGHT = 4096;
/** The short runs end before any pointer wraps round, and so find the sums that hold only modulo its size. */
const LENGTHS = [14, 400];
const ROUNDS = 12;
const PRIME = 67_108_859;

/** A counter, a flag, or the number of ones in a word. */
interface Addend {
  readonly bits: Bits;
  readonly isCounter: boolean;
}

/** Each sum's equation as a literal, which it adds to the model. */
export function conservedSums(chart: Chart, booting: Literal): Literal[] {
  const words = new Words(chart.model.aig);
  const boot = new Set(chart.model.aig.cone([booting]));
  const own = chart.words.filter(({ kind, bits }) => kind !== 'memory' && !boot.has(bits[0] >>> 1));
  const counters = own
    .filter(({ kind, bits, accumulates }) => kind === 'counter' && !accumulates && bits.length <= WIDEST)
    .map(({ bits }) => ({ bits, isCounter: true }));
  if (counters.length === 0) return [];
  const others = own.filter(({ kind }) => kind !== 'counter').map(({ bits }) => bits);
  const withCounters = (rest: readonly Bits[]): Addend[] =>
    [...counters, ...rest.map((bits) => ({ bits, isCounter: false }))].slice(0, MOST_ADDENDS);
  const byCount = withCounters(others.filter(({ length }) => length <= WIDEST).map((bits) => onesIn(words, bits)));
  const byBit = withCounters(others.filter(({ length }) => length <= 16).flatMap((bits) => bits.map((bit) => [bit])));

  const [counted, bitwise] = relationsAmong([byCount, byBit], chart, booting);
  // Where a sum holds with whole words counted, the same bit by bit would only be harder to prove.
  const keyOf = (relation: number[]): string => String(relation.slice(0, counters.length + 1));
  const stated = new Set(counted.at(-1)!.map(keyOf));
  const rest = bitwise.flat().filter((relation) => !stated.has(keyOf(relation)));
  return [
    ...counted.flat().flatMap((relation) => equations(words, byCount, relation)),
    ...rest.flatMap((relation) => equations(words, byBit, relation)),
  ];
}

function onesIn(words: Words, bits: Bits): Bits {
  if (bits.length === 1) return bits;
  const width = 32 - Math.clz32(bits.length);
  const [low, high] = [bits.slice(0, bits.length >>> 1), bits.slice(bits.length >>> 1)];
  return words.add(widened(onesIn(words, low), width), widened(onesIn(words, high), width));
}

/** For each list and each length of run: the constants and weights whose sum is 0 in every state that simulation sees. */
function relationsAmong(lists: readonly Addend[][], chart: Chart, booting: Literal): number[][][][] {
  const burst = new Burst(chart, streamOf(0, 'sums'), new Effort({ deadline: Infinity }));
  const start = Uint8Array.from(chart.model.latches, ({ init }) => init ?? 0);
  const bases = lists.map(({ length }) => new Basis(length + 1));
  const found = lists.map((): number[][][] => []);
  for (const length of LENGTHS) {
    for (let round = 0; round < ROUNDS; round++) {
      burst.begin(start, {});
      for (let cycle = 0; cycle < length; cycle++, burst.simulator.clock()) {
        burst.step();
        const runs = cycle < 30 || cycle % 16 === 0 ? burst.holds(booting ^ 1) : 0;
        for (let run = cycle % 2; run < 32; run += 2) {
          const valueOf = ({ bits }: Addend): number =>
            bits.reduceRight((so, bit) => 2 * so + ((burst.simulator.get(bit) >>> run) & 1), 0);
          if ((runs >>> run) & 1) lists.forEach((addends, i) => bases[i].add([1, ...addends.map(valueOf)]));
        }
      }
    }
    bases.forEach((basis, i) => found[i].push(basis.relations()));
  }
  return found;
}

/** The sum modulo the size of its narrowest counter, of its widest, and in full. */
function equations(words: Words, addends: readonly Addend[], [constant, ...weights]: number[]): Literal[] {
  const widths = addends.flatMap(({ bits, isCounter }, i) => (weights[i] !== 0 && isCounter ? [bits.length] : []));
  if (widths.length === 0 || weights.filter(Boolean).length < 2) return [];
  const widest = Math.max(...widths);
  return [...new Set([Math.min(...widths), widest, widest + 3])].map((width) => {
    const side = (sign: number): Bits =>
      addends.reduce(
        (sum, { bits }, i) =>
          weights[i] * sign > 0
            ? words.add(sum, words.multiply(widened(bits, width), constantBits(BigInt(weights[i] * sign), width)))
            : sum,
        constantBits(BigInt(Math.max(0, constant * sign)), width),
      );
    return words.equal(side(1), side(-1));
  });
}

/** The weights that give 0 on every sample so far, modulo a prime whose products fit a double. */
class Basis {
  private vectors: number[][];

  constructor(size: number) {
    this.vectors = Array.from({ length: size }, (_, i) => Array.from({ length: size }, (_, j) => Number(i === j)));
  }

  add(sample: readonly number[]): void {
    const products = this.vectors.map((vector) =>
      vector.reduce((sum, weight, i) => (weight === 0 ? sum : (sum + weight * sample[i]) % PRIME), 0),
    );
    const pivot = products.findIndex(Boolean);
    if (pivot < 0) return;
    const [gone, scale] = [this.vectors[pivot], inverse(products[pivot])];
    this.vectors = this.vectors
      .map((vector, i) =>
        vector.map((weight, j) => (weight + (PRIME - ((products[i] * scale) % PRIME)) * gone[j]) % PRIME),
      )
      .filter((_, i) => i !== pivot);
  }

  /** Those that some small factor turns into small whole numbers. */
  relations(): number[][] {
    return this.vectors.flatMap((vector) => {
      for (let factor = 1; factor <= 64; factor++) {
        const weights = vector.map((weight) => ((weight * factor + (PRIME >>> 1)) % PRIME) - (PRIME >>> 1));
        if (weights.every((weight, i) => Math.abs(weight) <= (i === 0 ? 64 : 1) * LARGEST_WEIGHT)) return [weights];
      }
      return [];
    });
  }
}

function inverse(value: number): number {
  let result = 1;
  for (let [power, exponent] = [value, PRIME - 2]; exponent > 0; exponent >>>= 1, power = (power * power) % PRIME)
    if (exponent & 1) result = (result * power) % PRIME;
  return result;
}
