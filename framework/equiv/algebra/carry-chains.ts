/**
 * Replaces fast adders with ripple adders, since the polynomial of a look-ahead carry is exponential (Kaufmann, Biere
 * and Kauers, "Verifying Large Multipliers by Combining SAT and Computer Algebra", 2019). The operands are found by
 * simulation and not by shape: a sum bit with the carry so far taken off must be the XOR of the column's two bits.
 * SAT proves each replacement.
 */
import { Cnf } from '../../formal/cnf.ts';
import type { Aig } from '../../logic/aig.ts';
import { Words, type Bits, type Literal } from '../../logic/blast.ts';
import { rebuilt, unextended, type Miter, type Pair } from '../miter.ts';
import type { Signatures } from '../patterns.ts';
import type { Adders } from './adders.ts';
import { windowOf } from './window.ts';

/** The sum of the columns and the carry into the first. */
interface Chain {
  readonly carry: Literal;
  readonly columns: readonly Pair<Literal>[];
}

/** The literal is the chain's last sum bit. */
interface Replacement extends Chain {
  readonly literal: Literal;
}

const SHORTEST = 3;
const MOST_ATTEMPTS = 6;
const CONFLICTS = 5000;
const MOST_TWINS = 8;
const NEAR = 128;
const SMALL_CONE = 300;
const GATES_A_COLUMN = 2;

export class CarryChains {
  private readonly replaced = new Map<number, Replacement>();

  constructor(
    private readonly miter: Miter,
    private readonly signatures: Signatures,
    private readonly adders: Adders,
    private readonly deadline: number,
  ) {}

  /** The miter with a ripple adder for each adder that ends in one of the words. */
  straighten(words: readonly Bits[]): ReturnType<typeof rebuilt> | undefined {
    const plain = new Set(this.miter.rippled.map((bit) => bit >>> 1));
    const distinct = new Map(words.map(unextended).map((bits) => [bits.join(), bits]));
    for (const bits of [...distinct.values()].sort((a, b) => b.length - a.length)) {
      const last = bits.findLastIndex((bit) => bit > 1 && !this.replaced.has(bit >>> 1) && !plain.has(bit >>> 1));
      for (let start = 0; start + SHORTEST <= last + 1 && performance.now() < this.deadline; start++)
        if (!plain.has(bits[start] >>> 1)) start += Math.max(0, this.settle(bits.slice(start)) - 2);
    }
    if (this.replaced.size === 0) return undefined;
    return rebuilt(this.miter, (node, _, copy, aig) => {
      const chain = this.replaced.get(node);
      return chain && sumOf(chain, aig, copy).at(-1)! ^ (chain.literal & 1);
    });
  }

  /**
   * How many of the sum bits, from the lowest, now ripple. Simulation cannot tell two operands that are seldom both 1
   * from their XOR as one operand, so both readings are tried, and then readings without a column that SAT refutes.
   */
  private settle(sums: Bits): number {
    let best: Replacement[] = [];
    const [refuted, tried] = [new Set<string>(), new Set<string>()];
    for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
      const chain = this.longestChain(sums, (into, place) => {
        const options = this.operandsOf(sums[place], into).filter((column) => !refuted.has(`${place} ${column}`));
        const isIdle = ([x, y]: Pair<Literal>): boolean =>
          y > 1 &&
          [0, 1].some((flip) =>
            this.signatures.of(x ^ flip).every((runs, k) => !(runs & this.signatures.at(y ^ flip, k))),
          );
        return attempt > 0 ? options : options.sort((a, b) => Number(isIdle(a)) - Number(isIdle(b)));
      });
      if (!chain || chain.columns.length < Math.max(SHORTEST, best.length)) break;
      // A row of multiplexers may happen to be a sum, as Booth's first row is. It has no carries to straighten.
      const least = GATES_A_COLUMN * chain.columns.length;
      if (this.under(sums[chain.columns.length - 1], least).size < least) break;
      if (this.ripples(sums, chain)) return chain.columns.length;
      if (tried.size === tried.add(chain.columns.join()).size && attempt > 1) break;
      let proved = this.confirm(sums, chain, 0);
      // Low columns often have several gates with one function, and are small enough to prove with no cut.
      for (let bare = 0; bare <= proved.length && proved.length < chain.columns.length;) {
        if (this.under(sums[proved.length], SMALL_CONE).size >= SMALL_CONE) break;
        bare = proved.length + 1;
        proved = this.confirm(sums, chain, bare);
      }
      if (proved.length > best.length) best = proved;
      if (proved.length >= chain.columns.length) break;
      if (attempt > 0) refuted.add(`${proved.length} ${chain.columns[proved.length]}`);
    }
    if (best.length < SHORTEST) return 0;
    for (const each of best) this.replaced.set(each.literal >>> 1, each);
    return Math.min(best.length, sums.length);
  }

  private longestChain(sums: Bits, optionsAt: (into: Int32Array, place: number) => Pair<Literal>[]): Chain | undefined {
    const { signatures, adders } = this;
    const cuts = adders.xors.get(sums[0] >>> 1) ?? [];
    const carries = cuts.flatMap(({ leaves }) => (leaves.length === 2 ? [0, 1] : [2 * leaves[2], 2 * leaves[2] + 1]));
    let best: Chain | undefined;
    let bestScore = 0;
    for (const carry of new Set(carries)) {
      const columns: Pair<Literal>[] = [];
      const stack = [{ into: signatures.of(carry), options: optionsAt(signatures.of(carry), 0) }];
      for (let steps = 0; stack.length > 0 && steps < 16 * sums.length && bestScore <= 2 * sums.length; steps++) {
        const { into, options } = stack.at(-1)!;
        const column = options.shift();
        columns.length = stack.length - 1;
        if (!column) {
          stack.pop();
          continue;
        }
        columns.push(column);
        const out = this.carryOut(column, into);
        // Nothing above the last column says which of its options is right, unless the carry out is a gate.
        const score = 2 * columns.length + Number(columns.length === sums.length && signatures.find(out).length > 0);
        if (score > bestScore) [best, bestScore] = [{ carry, columns: [...columns] }, score];
        if (columns.length < sums.length) stack.push({ into: out, options: optionsAt(out, columns.length) });
      }
    }
    // Where a chain stops short, its last column may belong to the next adder. Its carry is replaced all the same.
    return best && best.columns.length < sums.length ? { ...best, columns: best.columns.slice(0, -1) } : best;
  }

  private carryOut([x, y]: Pair<Literal>, into: Int32Array): Int32Array {
    const { signatures } = this;
    return into.map((c, k) => (signatures.at(x, k) & c) | (signatures.at(y, k) & (signatures.at(x, k) | c)));
  }

  /** The gates that seem to be the chain's carry out. */
  private carriesOut({ carry, columns }: Chain): Bits {
    const out = columns.reduce((into, column) => this.carryOut(column, into), this.signatures.of(carry));
    const twins = this.signatures.find(out);
    return twins[0] > 1 ? twins.slice(-MOST_TWINS) : [];
  }

  /** The pairs of earlier literals that give the sum bit with this carry. A constant stands in for a missing operand. */
  private operandsOf(sum: Literal, carry: Int32Array): Pair<Literal>[] {
    const { signatures, adders } = this;
    const half = carry.map((runs, k) => runs ^ signatures.at(sum, k));
    const halves = this.nearest(signatures.find(half), sum).slice(0, MOST_TWINS);
    const cutsOf = (literal: Literal): (readonly number[])[] =>
      (adders.xors.get(literal >>> 1) ?? []).map(({ leaves }) => leaves);
    const candidates = [
      ...halves.flatMap(cutsOf).filter((leaves) => leaves.length === 2),
      ...cutsOf(sum).flatMap((leaves) => (leaves.length === 3 ? leaves.map((_, i) => leaves.toSpliced(i, 1)) : [])),
      ...cutsOf(sum).flatMap((leaves) => (leaves.length === 2 ? leaves.map((leaf) => [leaf, 0]) : [])),
      ...halves
        .filter((literal) => literal >>> 1 < sum >>> 1)
        .slice(0, 1)
        .map((literal) => [literal >>> 1, 0]),
    ];
    return [...new Map(candidates.map((nodes) => [nodes.join(), nodes])).values()].flatMap(
      ([p, q]): Pair<Literal>[] => {
        const x = 2 * p;
        const y = 2 * q + ((signatures.at(x, 0) ^ signatures.at(2 * q, 0) ^ half[0]) & 1);
        const fits = half.every((runs, k) => runs === (signatures.at(x, k) ^ signatures.at(y, k)));
        if (!fits || Math.max(p, q) >= sum >>> 1) return [];
        return [0, 1].map((negated) => [x ^ negated ^ (y & 1), y ^ negated ^ (y & 1)]);
      },
    );
  }

  /** Of literals with one signature, those just under `sum`, the nearest first. The rest may be of the other design. */
  private nearest(twins: Bits, sum: Literal): Bits {
    if (twins.length < 2 || twins[0] < 2) return twins;
    const byNode = new Map(twins.map((twin) => [twin >>> 1, twin]));
    const found = [...this.under(sum, NEAR)].flatMap((node) => byNode.get(node) ?? []);
    return found.length > 0 ? found : twins;
  }

  /** About `count` nodes from the literal down, or all if there are fewer. */
  private under(literal: Literal, count: number): Set<number> {
    const { aig } = this.miter;
    const nodes = new Set([literal >>> 1]);
    for (const node of nodes)
      if (nodes.size < count && aig.isGate(node)) nodes.add(aig.left(node) >>> 1).add(aig.right(node) >>> 1);
    return nodes;
  }

  /** Whether each full column already takes its carry from the full adder of the one before, and so does the carry out. */
  private ripples(sums: Bits, chain: Chain): boolean {
    const { cells, xors } = this.adders;
    const { columns } = chain;
    if (columns.at(-1)![1] > 1 && this.carriesOut(chain).some((twin) => !cells.has(twin >>> 1))) return false;
    return columns.every((column, i) => {
      if (i < 2 || column[1] < 2 || columns[i - 1][1] < 2) return true;
      const before = cells.get(sums[i - 1] >>> 1)?.leaves.join();
      const inputs = (xors.get(sums[i] >>> 1) ?? []).flatMap(({ leaves }) => leaves);
      return before !== undefined && inputs.some((leaf) => cells.get(leaf)?.leaves.join() === before);
    });
  }

  /** Proves sum bits from the lowest up, and then the carry out. Operands are free inputs, but for the first `bare` columns. */
  private confirm(sums: Bits, { carry, columns }: Chain, bare: number): Replacement[] {
    const proved: Replacement[] = [];
    const operands = [carry, ...columns.flat()];
    const cut = new Set(operands.slice(bare && 1 + 2 * bare).map((literal) => literal >>> 1));
    const { aig, copy } = windowOf(this.miter.aig, (node) => cut.has(node));
    const whole: Chain = { carry, columns: [...columns, [0, 0]] };
    const rippled = sumOf(whole, aig, copy);
    const cnf = new Cnf(aig, true);
    const limits = { conflicts: CONFLICTS, deadline: this.deadline };
    const replace = (literal: Literal, place: number): boolean => {
      const [own, other] = [copy(literal), rippled[place]];
      if (operands.slice(0, 2 * place + 3).some((operand) => operand >>> 1 >= literal >>> 1)) return false;
      if (own !== other && cnf.solve([aig.xor(own, other)], limits) !== 'unsatisfiable') return false;
      cnf.require(aig.xor(own, other) ^ 1);
      proved.push({ carry, columns: whole.columns.slice(0, place + 1), literal });
      return true;
    };
    let count = 0;
    while (count < columns.length && replace(sums[count], count)) count++;
    if (count === columns.length) for (const twin of this.carriesOut({ carry, columns })) replace(twin, count);
    cnf.dispose();
    return proved;
  }
}

function sumOf({ carry, columns }: Chain, aig: Aig, copy: (literal: Literal) => Literal): Bits {
  const [x, y] = [0, 1].map((i) => columns.map((column) => copy(column[i])));
  return new Words(aig).add(x, y, copy(carry));
}
