/**
 * Draws from a constraint BDD by the Weight and Walk procedures of Yuan, Shultz, Pixley, Miller and
 * Aziz, "Modeling Design Constraints and Biasing in Simulation Using BDDs", 1999. Each legal input
 * comes with the product of its bits' biases, divided by the sum of that over all legal inputs.
 *
 * A weight is a mantissa and a power of two, so wide inputs cannot underflow. A bias of 0 is taken
 * as vanishingly small: the value never appears unless the rules leave no other. A node with no
 * state below it is weighed once, and any other again only when the state has changed.
 */
import { wordsOf } from '../../bridges/simulation.ts';
import type { Literal } from '../logic/blast.ts';
import { TRUE } from '../logic/operators.ts';
import { support, type Term } from '../logic/term.ts';
import type { ConstraintBdd } from './constraint-bdd.ts';
import { asNumber, type Frame } from './frame.ts';
import { oddsTerms, type Odds, type Part, type Sampler } from './problem.ts';
import { flip, type Stream } from './stream.ts';

const VANISHING = -1e7;
const RESCALE = 256;
const SMALL = 2 ** -RESCALE;
const CERTAIN = 2 ** 32;

/** The bias of a bit whose weights come from `setWeights`. */
export const GIVEN: Odds = { zero: TRUE, one: TRUE };

export class BddSampler implements Sampler {
  readonly size: number;
  /** Changes whenever the state that it reads has. */
  epoch = 0;

  private isStale = true;
  private readonly words: Int32Array;
  private readonly watched: Int32Array;
  private readonly seen: Int32Array;
  /** Pairs of a word and the mask of its even bits; and the levels of the other bits that must always be drawn. */
  private readonly even: Int32Array;
  private readonly uneven: Int32Array;
  private readonly changing: [level: number, odds: Odds][] = [];
  private readonly odds: Float64Array;
  private readonly computeOdds: (() => number) | undefined;

  // For each level: its bit in `words`, inverted for the state, and the chances of 0 and of 1.
  private readonly position: Int32Array;
  private readonly chances: Float64Array;

  // For each node, without complement edges: position, low, high and level. Nodes 0 and 1 are the constants.
  private readonly root: number;
  private readonly table: Int32Array;
  private readonly mantissa: Float64Array;
  private readonly exponent: Float64Array;
  /** The chance of the high edge, times 2^32. */
  private readonly threshold: Float64Array;
  private readonly weighedAt: Float64Array;

  /** It draws `inputs`, and takes every other variable that `root` reads as state. */
  constructor(
    { bdd, levels }: Omit<ConstraintBdd, 'roots'>,
    root: Literal,
    inputs: readonly Term[],
    biases: Part['biases'],
    frame: Frame,
    private readonly stream: Stream,
  ) {
    const drawn = new Set(inputs);
    const even = new Map<number, number>();
    const uneven: number[] = [];
    const varies = new Uint8Array(levels.length);
    this.words = frame.words;
    this.position = new Int32Array(levels.length);
    this.chances = new Float64Array(2 * levels.length);
    for (const [level, { word, bit }] of levels.entries()) {
      const at = 32 * frame.slot(word).word + bit;
      const chance = biases.get(word)?.[bit] ?? 0.5;
      this.position[level] = drawn.has(word) ? at : ~at;
      varies[level] = +(!drawn.has(word) || chance === GIVEN || oddsTerms([chance]).some(({ op }) => op !== 'const'));
      if (!drawn.has(word)) continue;
      if (typeof chance === 'number') this.chances.set([1 - chance, chance], 2 * level);
      else if (varies[level] && chance !== GIVEN) this.changing.push([level, chance]);
      else this.setWeights(level, Number(chance.zero.value), Number(chance.one.value));
      if (chance === 0.5) even.set(at >>> 5, (even.get(at >>> 5) ?? 0) | (1 << at));
      else uneven.push(level);
    }
    this.even = Int32Array.from([...even].flat());
    this.uneven = Int32Array.from(uneven);

    const cone = bdd.cone(root);
    const numbers = new Int32Array(root + 2).fill(1, 1, 2);
    const watched = new Set<number>();
    this.size = cone.length;
    this.table = new Int32Array(4 * (cone.length + 2));
    [this.mantissa, this.exponent, this.threshold, this.weighedAt] = [0, 0, 0, 0].map(
      () => new Float64Array(cone.length + 2),
    );
    this.mantissa[1] = 1;
    this.weighedAt.fill(-1).fill(Infinity, 0, 2);
    for (let i = 0; i < cone.length; i++) {
      const [node, level] = [(numbers[cone[i]] = i + 2), bdd.level(cone[i])];
      const [low, high] = [numbers[bdd.low(cone[i])], numbers[bdd.high(cone[i])]];
      this.table.set([this.position[level], low, high, level], 4 * node);
      if (this.position[level] < 0) watched.add(~this.position[level] >>> 5);
      if (varies[level] || this.weighedAt[low] < 0 || this.weighedAt[high] < 0) continue;
      this.weigh(node);
      this.weighedAt[node] = Infinity;
    }
    this.root = numbers[root];
    const weights = oddsTerms(this.changing.map(([, odds]) => odds));
    this.odds = new Float64Array(weights.length);
    if (weights.length > 0) {
      const program = frame.program();
      const odds = program.capture(this.odds);
      for (const [i, weight] of weights.entries())
        program.statement(`${odds}[${i}] = ${asNumber(program.value(weight))};`);
      this.computeOdds = program.compile();
    }
    for (const variable of support(weights))
      for (let i = 0; i < wordsOf(variable.width); i++) watched.add(frame.slot(variable).word + i);
    this.watched = Int32Array.from(watched);
    this.seen = new Int32Array(watched.size);
  }

  draw(): boolean {
    const { words, table, threshold, stream, even, uneven, position } = this;
    let node = this.start();
    if (this.mantissa[node] === 0) return false;
    // Bits that the path skips keep these values.
    for (let i = 0; i < even.length; i += 2) words[even[i]] = stream.int32() & even[i + 1];
    for (let i = 0; i < uneven.length; i++) {
      const at = position[uneven[i]];
      const bit = flip(stream, this.chances[2 * uneven[i] + 1] * CERTAIN);
      words[at >>> 5] = (words[at >>> 5] & ~(1 << at)) | (bit << at);
    }
    while (node > 1) {
      const at = table[4 * node];
      let bit: number;
      if (at < 0) {
        bit = (words[~at >>> 5] >>> ~at) & 1;
      } else {
        bit = flip(stream, threshold[node]);
        words[at >>> 5] = (words[at >>> 5] & ~(1 << at)) | (bit << at);
      }
      node = table[4 * node + 1 + bit];
    }
    return true;
  }

  /** The chance that inputs drawn by their biases alone are legal in the present state. */
  weight(): number {
    const node = this.start();
    return this.mantissa[node] === 0 ? 0 : this.mantissa[node] * 2 ** this.exponent[node];
  }

  /** Gives the bit at a level new weights for 0 and 1. */
  setWeights(level: number, zero: number, one: number): void {
    const sum = zero + one;
    this.isStale = true;
    this.chances[2 * level] = sum > 0 ? zero / sum : 0.5;
    this.chances[2 * level + 1] = sum > 0 ? one / sum : 0.5;
  }

  /** The legal values in the present state, for a sampler with one input. It stops at `most`. */
  values(most: number): bigint[] {
    const { table, position } = this;
    const levels = [...position.keys()].filter((level) => position[level] >= 0);
    const found: bigint[] = [];
    const visit = (from: number, depth: number, value: bigint): void => {
      const node = this.pastState(from);
      if (this.mantissa[node] === 0 || found.length >= most) return;
      if (depth === levels.length) return void found.push(value);
      const onPath = node > 1 && table[4 * node + 3] === levels[depth];
      visit(onPath ? table[4 * node + 1] : node, depth + 1, value);
      visit(onPath ? table[4 * node + 2] : node, depth + 1, value | (1n << BigInt(position[levels[depth]] - lowest)));
    };
    const lowest = Math.min(...levels.map((level) => position[level]));
    visit(this.start(), 0, 0n);
    return found;
  }

  /** The first node that the state does not decide, weighed. */
  private start(): number {
    const { words, watched, seen } = this;
    let stale = this.isStale;
    for (let i = 0; i < watched.length; i++) {
      stale ||= seen[i] !== words[watched[i]];
      seen[i] = words[watched[i]];
    }
    if (stale) {
      this.epoch++;
      if (this.changing.length > 0) this.readOdds();
      this.isStale = false;
    }
    const node = this.pastState(this.root);
    if (this.weighedAt[node] < this.epoch) this.weigh(node);
    return node;
  }

  private readOdds(): void {
    const { changing, odds } = this;
    this.computeOdds!();
    for (let i = 0; i < changing.length; i++) this.setWeights(changing[i][0], odds[2 * i], odds[2 * i + 1]);
  }

  private pastState(from: number): number {
    const { table, words } = this;
    let node = from;
    for (let at; (at = ~table[4 * node]) >= 0;) node = table[4 * node + 1 + ((words[at >>> 5] >>> at) & 1)];
    return node;
  }

  private weigh(node: number): void {
    const { mantissa, exponent, table, weighedAt, epoch } = this;
    weighedAt[node] = epoch;
    const low = this.pastState(table[4 * node + 1]);
    const high = this.pastState(table[4 * node + 2]);
    if (weighedAt[low] < epoch) this.weigh(low);
    if (weighedAt[high] < epoch) this.weigh(high);
    const zero = this.chances[2 * table[4 * node + 3]];
    const one = this.chances[2 * table[4 * node + 3] + 1];
    const lowExponent = mantissa[low] === 0 ? -Infinity : exponent[low] + (zero === 0 ? VANISHING : 0);
    const highExponent = mantissa[high] === 0 ? -Infinity : exponent[high] + (one === 0 ? VANISHING : 0);
    let top = Math.max(lowExponent, highExponent);
    const lowWeight = scaled(mantissa[low] * (zero || 1), lowExponent, top);
    const highWeight = scaled(mantissa[high] * (one || 1), highExponent, top);
    let sum = lowWeight + highWeight;
    this.threshold[node] = (highWeight / sum) * CERTAIN;
    for (; sum > 0 && sum < SMALL; top -= RESCALE) sum /= SMALL;
    mantissa[node] = sum;
    exponent[node] = top;
  }
}

function scaled(weight: number, exponent: number, top: number): number {
  return exponent === top || weight === 0 ? weight : weight * 2 ** (exponent - top);
}
