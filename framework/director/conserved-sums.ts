/** Finds weighted sums of counters and flags that simulation never sees change, such as credits plus words in flight. */
import { constantBits, Words, type Bits, type Literal } from '../logic/blast.ts';
import { streamOf } from '../random/stream.ts';
import { Burst } from './search/burst.ts';
import type { Chart } from './search/chart.ts';
import { Effort } from './search/effort.ts';

const MOST_TERMS = 64;
const WIDEST = 24;
const LARGEST_WEIGHT = 4096;
/** The short runs end before any pointer wraps round, and so find the sums that hold only modulo its size. */
const LENGTHS = [14, 400];
const ROUNDS = 12;
const PRIME = 67_108_859;

/** Each sum's equation as a literal, which it adds to the model. */
export function conservedSums(chart: Chart, booting: Literal): Literal[] {
  const terms = chart.words
    .flatMap(({ kind, bits, accumulates }): Bits[] => {
      if (kind === 'counter') return accumulates || bits.length > WIDEST ? [] : [bits];
      return kind !== 'memory' && bits.length <= 16 ? bits.map((bit) => [bit]) : [];
    })
    .filter(([lowest]) => !chart.model.aig.cone([booting]).includes(lowest >>> 1))
    .slice(0, MOST_TERMS);
  if (!terms.some(({ length }) => length > 1)) return [];
  const burst = new Burst(chart, streamOf(0, 'sums'), new Effort({ deadline: Infinity }));
  const start = Uint8Array.from(chart.model.latches, ({ init }) => init ?? 0);
  const basis = new Basis(terms.length + 1);
  const sums = LENGTHS.flatMap((length) => {
    for (let round = 0; round < ROUNDS; round++) {
      burst.begin(start, {});
      for (let cycle = 0; cycle < length; cycle++, burst.simulator.clock()) {
        burst.step();
        const runs = cycle < 30 || cycle % 16 === 0 ? burst.holds(booting ^ 1) : 0;
        for (let run = cycle % 2; run < 32; run += 2) {
          const valueOf = (bits: Bits): number =>
            bits.reduceRight((so, bit) => 2 * so + ((burst.simulator.get(bit) >>> run) & 1), 0);
          if ((runs >>> run) & 1) basis.add([1, ...terms.map(valueOf)]);
        }
      }
    }
    return basis.relations();
  });

  const words = new Words(chart.model.aig);
  return sums.flatMap(([constant, ...weights]) => {
    const widths = terms.flatMap(({ length }, i) => (weights[i] !== 0 && length > 1 ? [length] : []));
    if (widths.length === 0) return [];
    const widest = Math.max(...widths);
    return [...new Set([Math.min(...widths), widest, widest + 3])].map((width) => {
      const side = (sign: number): Bits =>
        terms.reduce(
          (sum, bits, i) =>
            weights[i] * sign > 0
              ? words.add(
                  sum,
                  words.multiply(
                    Array.from({ length: width }, (_, k) => bits[k] ?? 0),
                    constantBits(BigInt(weights[i] * sign), width),
                  ),
                )
              : sum,
          constantBits(BigInt(Math.max(0, constant * sign)), width),
        );
      return words.equal(side(1), side(-1));
    });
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
