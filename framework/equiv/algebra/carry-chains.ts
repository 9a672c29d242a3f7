/**
 * Replaces fast adders with ripple adders, since the polynomial of a look-ahead carry is exponential (Kaufmann, Biere
 * and Kauers, "Verifying Large Multipliers by Combining SAT and Computer Algebra", 2019). The operands are found by
 * simulation and not by shape: a sum bit with the carry so far taken off must be the XOR of the column's two bits.
 * SAT proves each replacement.
 */
import { Cnf } from '../../formal/cnf.ts';
import { Aig } from '../../logic/aig.ts';
import { Words, type Bits, type Literal } from '../../logic/blast.ts';
import { rebuilt, unextended, type Miter, type Pair } from '../miter.ts';
import type { Signatures } from '../patterns.ts';
import type { Adders } from './adders.ts';

/** The sum of the columns and the carry into the first. */
interface Chain {
  readonly carry: Literal;
  readonly columns: readonly Pair<Literal>[];
}

const SHORTEST = 3;
const CONFLICTS = 5000;
const MOST_TWINS = 8;

export class CarryChains {
  /** For a node, the chain whose last sum bit it is, and whether negated. */
  private readonly replaced = new Map<number, Chain & { readonly negated: number }>();

  constructor(
    private readonly miter: Miter,
    private readonly signatures: Signatures,
    private readonly adders: Adders,
    private readonly deadline: number,
  ) {}

  /** The miter with a ripple adder for each adder that ends in one of the words. */
  straighten(words: readonly Bits[]): ReturnType<typeof rebuilt> | undefined {
    const distinct = new Map(words.map(unextended).map((bits) => [bits.join(), bits]));
    for (const bits of [...distinct.values()].sort((a, b) => b.length - a.length)) {
      for (let start = 0; start + SHORTEST <= bits.length && performance.now() < this.deadline; start++) {
        const sums = bits.slice(start);
        const chain = this.replaced.has(sums[0] >>> 1) ? undefined : this.longestChain(sums);
        if (!chain || chain.columns.length < SHORTEST) continue;
        const done = this.ripples(sums, chain) ? chain.columns.length : this.confirm(sums, chain);
        start += Math.max(0, done - 2);
      }
    }
    if (this.replaced.size === 0) return undefined;
    return rebuilt(this.miter, (node, _, copy, aig) => {
      const chain = this.replaced.get(node);
      return chain && sumOf(chain, aig, copy).at(-1)! ^ chain.negated;
    });
  }

  private longestChain(sums: Bits): Chain | undefined {
    const { signatures, adders } = this;
    const cuts = adders.xors.get(sums[0] >>> 1) ?? [];
    const carries = cuts.flatMap(({ leaves }) => (leaves.length === 2 ? [0, 1] : [2 * leaves[2], 2 * leaves[2] + 1]));
    let best: Chain | undefined;
    let bestScore = 0;
    for (const carry of new Set(carries)) {
      const columns: Pair<Literal>[] = [];
      const stack = [{ into: signatures.of(carry), options: this.operandsOf(sums[0], signatures.of(carry)) }];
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
        if (columns.length < sums.length)
          stack.push({ into: out, options: this.operandsOf(sums[columns.length], out) });
      }
    }
    return best;
  }

  private carryOut([x, y]: Pair<Literal>, into: Int32Array): Int32Array {
    const { signatures } = this;
    return into.map((c, k) => (signatures.at(x, k) & c) | (signatures.at(y, k) & (signatures.at(x, k) | c)));
  }

  /** The pairs of earlier literals that give the sum bit with this carry. A constant stands in for a missing operand. */
  private operandsOf(sum: Literal, carry: Int32Array): Pair<Literal>[] {
    const { signatures, adders } = this;
    const half = carry.map((runs, k) => runs ^ signatures.at(sum, k));
    const halves = signatures.find(half).slice(0, MOST_TWINS);
    const cutsOf = (literal: Literal): (readonly number[])[] =>
      (adders.xors.get(literal >>> 1) ?? []).map(({ leaves }) => leaves);
    const candidates = [
      ...halves.flatMap(cutsOf).filter((leaves) => leaves.length === 2),
      ...cutsOf(sum).flatMap((leaves) => (leaves.length === 3 ? leaves.map((_, i) => leaves.toSpliced(i, 1)) : [])),
      ...halves.slice(0, 1).map((literal) => [literal >>> 1, 0]),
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

  /** Whether each full column already takes its carry from the full adder of the one before. */
  private ripples(sums: Bits, { columns }: Chain): boolean {
    const { cells, xors } = this.adders;
    return columns.every((column, i) => {
      if (i < 2 || column[1] < 2 || columns[i - 1][1] < 2) return true;
      const before = cells.get(sums[i - 1] >>> 1)?.leaves.join();
      const inputs = (xors.get(sums[i] >>> 1) ?? []).flatMap(({ leaves }) => leaves);
      return before !== undefined && inputs.some((leaf) => cells.get(leaf)?.leaves.join() === before);
    });
  }

  /** Proves sum bits from the lowest up, and then the carry out, with the operands as free inputs. Gives their count. */
  private confirm(sums: Bits, { carry, columns }: Chain): number {
    const operands = [carry, ...columns.flat()];
    const { aig, copy } = windowOf(this.miter.aig, operands);
    const whole: Chain = { carry, columns: [...columns, [0, 0]] };
    const rippled = sumOf(whole, aig, copy);
    const cnf = new Cnf(aig, true);
    const limits = { conflicts: CONFLICTS, deadline: this.deadline };
    const replace = (literal: Literal, place: number): boolean => {
      const [own, other] = [copy(literal), rippled[place]];
      if (operands.slice(0, 2 * place + 3).some((operand) => operand >>> 1 >= literal >>> 1)) return false;
      if (own !== other && cnf.solve([aig.xor(own, other)], limits) !== 'unsatisfiable') return false;
      cnf.require(aig.xor(own, other) ^ 1);
      if (!this.replaced.has(literal >>> 1))
        this.replaced.set(literal >>> 1, { carry, columns: whole.columns.slice(0, place + 1), negated: literal & 1 });
      return true;
    };
    let count = 0;
    while (count < columns.length && replace(sums[count], count)) count++;
    const out = columns.reduce((into, column) => this.carryOut(column, into), this.signatures.of(carry));
    if (count === columns.length) for (const twin of this.signatures.find(out).slice(-MOST_TWINS)) replace(twin, count);
    cnf.dispose();
    return count;
  }
}

function sumOf({ carry, columns }: Chain, aig: Aig, copy: (literal: Literal) => Literal): Bits {
  const [x, y] = [0, 1].map((i) => columns.map((column) => copy(column[i])));
  return new Words(aig).add(x, y, copy(carry));
}

/** A graph into which gates are copied on demand, down to the cut. */
function windowOf(source: Aig, cut: Bits): { aig: Aig; copy: (literal: Literal) => Literal } {
  const aig = new Aig();
  const copies = new Map([[0, 0]]);
  for (const literal of cut) if (!copies.has(literal >>> 1)) copies.set(literal >>> 1, aig.leaf());
  const read = (literal: Literal): Literal => copies.get(literal >>> 1)! ^ (literal & 1);
  const copy = (literal: Literal): Literal => {
    for (const stack = [literal >>> 1]; stack.length > 0;) {
      const node = stack.at(-1)!;
      if (copies.has(node)) stack.pop();
      else if (!source.isGate(node)) copies.set(node, aig.leaf());
      else if (!copies.has(source.left(node) >>> 1)) stack.push(source.left(node) >>> 1);
      else if (!copies.has(source.right(node) >>> 1)) stack.push(source.right(node) >>> 1);
      else copies.set(node, aig.and(read(source.left(node)), read(source.right(node))));
    }
    return read(literal);
  };
  return { aig, copy };
}
