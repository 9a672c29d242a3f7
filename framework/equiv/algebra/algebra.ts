/** Proves compare points by computer algebra, which suits the adder trees that SAT cannot follow. */
import type { Bits } from '../../logic/blast.ts';
import type { Stream } from '../../random/stream.ts';
import { marksUnder, openBits, type Miter, type Pair } from '../miter.ts';
import { Signatures, type Assignment, type Block } from '../patterns.ts';
import { findAdders, type Cut } from './adders.ts';
import { rewriteBackwards } from './backward.ts';
import { CarryChains } from './carry-chains.ts';
import { Definitions } from './definitions.ts';
import { Lemmas, quadraticWords } from './exact-words.ts';
import { addTerm, GaveUp, type Polynomial } from './polynomial.ts';
import { Vanishing } from './vanishing.ts';

/** A point with fewer sums and carries than this is left to SAT. */
const FEWEST_CELLS = 8;
/** A gate of both sides that so many others read is an operand, and what lies under it does not matter. */
const OPERAND_READERS = 4;

export class Algebra {
  private miter: Miter;
  private cells: ReadonlyMap<number, Cut> = new Map();

  constructor(
    private readonly original: Miter,
    private readonly points: readonly Pair<Bits>[],
    private readonly blocks: readonly Block[],
    private readonly stream: Stream,
  ) {
    this.miter = original;
  }

  /** The points that it proves, and inputs at which others seem to differ. Its limits grow with `round`. */
  attempt(round: number, deadline: number): { equal: Pair<Bits>[]; suspects: Assignment[] } {
    const [equal, suspects]: [Pair<Bits>[], Assignment[]] = [[], []];
    const points = this.points.length > 0 ? this.straightened(deadline) : [];
    const settled = new Set<number>();
    for (let index = 0, failures = 0; index < points.length && failures < 3 * 2 ** round; index++) {
      if (performance.now() > deadline || this.original.pairs.every((pair) => isAmong(pair, settled))) break;
      if (isAmong(this.points[index], settled)) continue;
      const outcome = this.compare(points[index], round, deadline);
      if (outcome === 'equal') {
        equal.push(this.points[index]);
        for (const [a, b] of openBits(this.points[index])) settled.add(a * 2 ** 26 + b);
      } else if (outcome !== 'unsuited') {
        // What fails now may follow from what was just proved, once that is merged.
        if (equal.length > 0) break;
        if (outcome !== 'unknown') suspects.push(outcome);
        failures++;
      }
    }
    return { equal, suspects };
  }

  /** `equal` is a proof. An assignment makes the words differ. */
  compare(point: Pair<Bits>, round: number, deadline: number): 'equal' | 'unsuited' | 'unknown' | Assignment {
    const { aig } = this.miter;
    const [left, right] = point.map((bits) => marksUnder(aig, bits));
    const own = [...this.cells.keys()].filter((node) => left[node] !== right[node]).length;
    if (own < FEWEST_CELLS) return 'unsuited';
    const isOperand = (node: number, readers: number): boolean =>
      readers >= OPERAND_READERS && left[node] + right[node] === 2;
    const width = point[0].length;
    const limits = { longest: Math.min((10_000 + 8 * own) * 2 ** round, 1_500_000), deadline };

    const direct = (): [Definitions, Polynomial] => {
      const definitions = new Definitions(aig, this.cells, point.flat(), isOperand, deadline);
      const [a, b] = point.map((bits) => definitions.ofWord(bits));
      const difference = definitions.monomials.addProduct(a, -1n, b);
      return [definitions, rewriteBackwards(definitions, difference, { ...limits, width })];
    };
    const byLemmas = (): [Definitions, Polynomial] => {
      const inside = this.miter.words
        .map(({ bits }) => bits)
        .filter((bits) => bits.some((bit) => this.cells.has(bit >>> 1) && (left[bit >>> 1] || right[bit >>> 1])));
      const words = quadraticWords(this.miter, inside, this.stream);
      const kept = new Set(words.flat().map((bit) => bit >>> 1));
      const roots = [...point.flat(), ...words.flat()];
      const definitions = new Definitions(aig, this.cells, roots, (node) => kept.has(node), deadline);
      const vanishing = new Vanishing(definitions, new Signatures(this.miter, this.blocks), round, deadline);
      try {
        const lemmas = new Lemmas(definitions, limits, vanishing);
        let failures = 0;
        for (const word of words) if (failures < 4 * 2 ** round && !tried(() => (lemmas.learn(word), true))) failures++;
        const [a, b] = point.map((bits) => lemmas.rewrite(bits));
        for (const [monomial, coefficient] of b) addTerm(a, monomial, -coefficient, width);
        return [definitions, a];
      } finally {
        vanishing.dispose();
      }
    };

    const [definitions, remainder] = tried(direct) ?? tried(byLemmas) ?? [];
    if (!definitions || !remainder) return 'unknown';
    if (remainder.size === 0) return 'equal';
    // With just the inputs of a shortest term at 1, every other term is 0.
    const ones = [...remainder.keys()]
      .map((monomial) => definitions.monomials.variablesOf(monomial))
      .reduce((a, b) => (b.length < a.length ? b : a));
    return Uint8Array.from(this.miter.inputs, (leaf) => Number(ones.includes(leaf >>> 1)));
  }

  /** Makes every adder ripple, and gives the points in the new graph. */
  straightened(deadline: number): Pair<Bits>[] {
    const { original, points } = this;
    const under = marksUnder(original.aig, points.flat(2));
    const adders = findAdders(original.aig, under);
    this.cells = adders.cells;
    if (adders.cells.size < FEWEST_CELLS) return [];
    const words = [...points.flat(), ...original.words.map(({ bits }) => bits)].filter((bits) =>
      bits.some((bit) => under[bit >>> 1]),
    );
    const rippled = new CarryChains(original, new Signatures(original, this.blocks), adders, deadline).straighten(
      words,
    );
    if (!rippled) return [...points];
    const moved = points.map(([a, b]): Pair<Bits> => [a.map(rippled.copy), b.map(rippled.copy)]);
    this.miter = rippled.miter;
    this.cells = findAdders(this.miter.aig, marksUnder(this.miter.aig, moved.flat(2))).cells;
    return moved;
  }
}

function isAmong(point: Pair<Bits>, settled: ReadonlySet<number>): boolean {
  return openBits(point).every(([a, b]) => settled.has(a * 2 ** 26 + b));
}

function tried<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof GaveUp) return undefined;
    throw error;
  }
}
