/** Bit-parallel simulation of a miter: to find differences, and to guess which gates are equal. */
import { ModelSimulator } from '../formal/simulate.ts';
import type { Literal } from '../logic/blast.ts';
import type { Stream } from '../random/stream.ts';
import { openBits, type Miter } from './miter.ts';

/** 32 values of each input: bit `n` of each number belongs to run `n`. */
export type Block = Int32Array;

/** One value of each input. */
export type Assignment = Uint8Array;

/**
 * Uniform words almost never carry far. So most runs take words that are nearly all 0 or all 1, in long stretches, near
 * another word, or all at the ends of their ranges.
 */
export function drawBlock(widths: readonly number[], stream: Stream): Block {
  const block = new Int32Array(widths.reduce((a, b) => a + b, 0));
  const rare = (halvings: number): number => {
    let runs = -1;
    for (let i = 0; i < halvings; i++) runs &= stream.int32();
    return runs;
  };
  const pick = (runs: number, a: number, b: number): number => (runs & a) | (~runs & b);
  const lastOfWidth = new Map<number, number>();
  const [plain, cornered] = [rare(2), rare(3)];
  let start = 0;
  for (const width of widths) {
    const [uniform, inverted, few, follows, copies] = [plain | rare(2), rare(1), rare(1), rare(2), rare(3)];
    const [lowest, highest] = [rare(2), rare(1)];
    const other = lastOfWidth.get(width);
    for (let i = 0, level = 0; i < width; i++) {
      const odd = pick(few, rare(32 - Math.clz32(width)), rare(3));
      level ^= odd;
      const shaped = pick(follows, level, odd) ^ (other === undefined ? 0 : copies & block[other + i]);
      const corner = i === 0 ? lowest : i === width - 1 ? highest : 0;
      block[start + i] = inverted ^ pick(cornered, corner, pick(uniform, stream.int32(), shaped));
    }
    lastOfWidth.set(width, start);
    start += width;
  }
  return block;
}

/** Run 0 is the assignment, and each other run differs from it in a bit or two. */
export function blockAround(assignment: Assignment, stream: Stream): Block {
  const block = Int32Array.from(assignment, (bit) => -bit);
  for (let flip = 0; flip < 46; flip++) block[Math.floor(stream.quick() * block.length)] ^= 2 << (flip % 31);
  return block;
}

export class MiterSimulator extends ModelSimulator {
  private readonly open: readonly (readonly [Literal, Literal])[];
  private readonly needed: Int32Array;

  constructor(private readonly miter: Miter) {
    super(miter);
    this.open = miter.pairs.flatMap(openBits);
    this.needed = this.compile(miter.aig.cone(this.open.flat()));
  }

  /** Evaluates the gates under the open pairs. Gives a run in which a pair differs, if there is one. */
  differenceIn(block: Block): Assignment | undefined {
    const { inputs } = this.miter;
    for (let i = 0; i < inputs.length; i++) this.set(inputs[i], block[i]);
    this.evaluate(this.needed);
    for (const [a, b] of this.open) {
      const runs = this.get(a) ^ this.get(b);
      if (runs !== 0) return Uint8Array.from(block, (values) => (values >>> (31 - Math.clz32(runs & -runs))) & 1);
    }
    return undefined;
  }

  /** Tries every value of the inputs that matter, if that takes at most `work` gates and ends in time. */
  exhaust(work: number, deadline: number): Assignment | 'equal' | undefined {
    const { aig, inputs } = this.miter;
    const under = new Set(aig.cone(this.open.flat()));
    const used = [...inputs.keys()].filter((i) => under.has(inputs[i] >>> 1));
    const blocks = 2 ** Math.max(0, used.length - 5);
    if (blocks * (under.size + inputs.length) > work || blocks > 2 ** 30) return undefined;
    const block = new Int32Array(inputs.length);
    for (let count = 0; count < blocks; count++) {
      for (const [place, i] of used.entries()) block[i] = COUNTING[place] ?? -((count >>> (place - 5)) & 1);
      const difference = this.differenceIn(block);
      if (difference) return difference;
      if (count % 256 === 255 && performance.now() > deadline) return undefined;
    }
    return 'equal';
  }
}

const COUNTING = [0xaaaaaaaa, 0xcccccccc, 0xf0f0f0f0, 0xff00ff00, 0xffff0000];

/** The values of every node in some blocks. */
export class Signatures {
  private readonly length: number;
  private readonly values: Int32Array;
  private index: Map<number, number[]> | undefined;

  constructor(
    private readonly miter: Miter,
    blocks: readonly Block[],
  ) {
    const { aig, inputs } = miter;
    const length = (this.length = blocks.length);
    const values = (this.values = new Int32Array(aig.size * length));
    for (const [i, leaf] of inputs.entries())
      for (let k = 0; k < length; k++) values[(leaf >>> 1) * length + k] = blocks[k][i];
    for (let node = 1; node < aig.size; node++) {
      if (!aig.isGate(node)) continue;
      const [a, b] = [aig.left(node), aig.right(node)];
      const [p, q] = [(a >>> 1) * length, (b >>> 1) * length];
      for (let k = 0; k < length; k++)
        values[node * length + k] = (values[p + k] ^ -(a & 1)) & (values[q + k] ^ -(b & 1));
    }
  }

  at(literal: Literal, block: number): number {
    return this.values[(literal >>> 1) * this.length + block] ^ -(literal & 1);
  }

  of(literal: Literal): Int32Array {
    const signature = new Int32Array(this.length);
    for (let k = 0; k < signature.length; k++) signature[k] = this.at(literal, k);
    return signature;
  }

  /** Whether all of the literals are 1 in some run. */
  seenTogether(literals: readonly Literal[]): boolean {
    for (let k = 0; k < this.length; k++)
      if (literals.reduce((runs, literal) => runs & this.at(literal, k), -1) !== 0) return true;
    return false;
  }

  /** The literals that have this signature, the earliest first. */
  find(signature: Int32Array): Literal[] {
    if (!this.index) {
      this.index = new Map();
      for (let node = 0; node < this.miter.aig.size; node++) {
        const key = this.hash(this.values, node * this.length);
        if (!this.index.get(key)?.push(node)) this.index.set(key, [node]);
      }
    }
    return (this.index.get(this.hash(signature, 0)) ?? [])
      .map((node) => 2 * node + ((this.at(2 * node, 0) ^ signature[0]) & 1))
      .filter((literal) => signature.every((runs, k) => runs === this.at(literal, k)));
  }

  /** The same for a signature and its negation. */
  private hash(values: Int32Array, start: number): number {
    const phase = -(values[start] & 1);
    let hash = 0;
    for (let k = 0; k < this.length; k++)
      hash = Math.imul(hash ^ (hash >>> 15) ^ values[start + k] ^ phase, 0x9e3779b1);
    return hash >>> 2;
  }
}
