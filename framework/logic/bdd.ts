/**
 * Reduced ordered BDDs with complement edges, on typed arrays (Bryant, "Graph-Based Algorithms for
 * Boolean Function Manipulation", 1986). A literal is twice a node's number, plus 1 when negated.
 * Nothing is freed: a manager lives for one compilation and stops at its node limit.
 */
import type { Gates, Literal } from './blast.ts';

export class BddOverflow extends Error {}

/** The level of the constants, below every variable. */
export const TERMINAL = 0x7fffffff;

export class Bdd implements Gates {
  size = 1;
  /** Level, low and high of each node. The low edge is never negated. */
  private nodes = new Int32Array(3 * 256).fill(TERMINAL, 0, 1);
  private unique = new Int32Array(512);
  /** Three operands and the result of recent `ite` calls. */
  private cache = new Int32Array(4 * 256);

  /** `steps` bounds the work, which can be large even where few nodes are made. */
  constructor(
    private readonly limit: number,
    private steps = Infinity,
  ) {}

  /** The variable at `level`; level 0 is at the top. */
  variable(level: number): Literal {
    return this.node(level, 0, 1);
  }

  level(f: Literal): number {
    return this.nodes[3 * (f >>> 1)];
  }

  /** `f` with its top variable 0. */
  low(f: Literal): Literal {
    return this.nodes[3 * (f >>> 1) + 1] ^ (f & 1);
  }

  /** `f` with its top variable 1. */
  high(f: Literal): Literal {
    return this.nodes[3 * (f >>> 1) + 2] ^ (f & 1);
  }

  and(a: Literal, b: Literal): Literal {
    return a < b ? this.ite(a, b, 0) : this.ite(b, a, 0);
  }

  xor(a: Literal, b: Literal): Literal {
    return a < b ? this.ite(a, b ^ 1, b) : this.ite(b, a ^ 1, a);
  }

  ite(f: Literal, g: Literal, h: Literal): Literal {
    if (f < 2) return f ? g : h;
    if (g >>> 1 === f >>> 1) g = g === f ? 1 : 0;
    if (h >>> 1 === f >>> 1) h = h === f ? 0 : 1;
    if (g === h) return g;
    if (g < 2 && h < 2) return f ^ h;
    if (f & 1) return this.ite(f ^ 1, h, g);
    if (h & 1) return this.ite(f, g ^ 1, h ^ 1) ^ 1;

    const hashed = 4 * hash(f, g, h);
    let at = hashed & (this.cache.length - 1);
    if (this.cache[at] === f && this.cache[at + 1] === g && this.cache[at + 2] === h) return this.cache[at + 3];
    if (--this.steps < 0) throw new BddOverflow();
    const level = Math.min(this.level(f), this.level(g), this.level(h));
    const splitF = this.level(f) === level;
    const splitG = this.level(g) === level;
    const splitH = this.level(h) === level;
    const low = this.ite(splitF ? this.low(f) : f, splitG ? this.low(g) : g, splitH ? this.low(h) : h);
    const high = this.ite(splitF ? this.high(f) : f, splitG ? this.high(g) : g, splitH ? this.high(h) : h);
    const result = this.node(level, low, high);
    at = hashed & (this.cache.length - 1);
    this.cache[at] = f;
    this.cache[at + 1] = g;
    this.cache[at + 2] = h;
    this.cache[at + 3] = result;
    return result;
  }

  /** Whether some value of the variables at the `quantified` levels makes `f` 1. */
  exists(f: Literal, quantified: (level: number) => boolean): Literal {
    const memo = new Map<Literal, Literal>();
    const visit = (g: Literal): Literal => {
      let result = g < 2 ? g : memo.get(g);
      if (result !== undefined) return result;
      if ((this.steps -= 4) < 0) throw new BddOverflow();
      const low = visit(this.low(g));
      if (!quantified(this.level(g))) result = this.node(this.level(g), low, visit(this.high(g)));
      else result = low === 1 ? 1 : this.and(low ^ 1, visit(this.high(g)) ^ 1) ^ 1;
      memo.set(g, result);
      return result;
    };
    return visit(f);
  }

  /**
   * A function that equals `f` wherever `care` is 1, reads no variable that `f` does not, and is
   * usually smaller. With a single variable or its negation as `care`, it is the cofactor.
   */
  restrict(f: Literal, care: Literal): Literal {
    const memo = new Map<number, Literal>();
    const visit = (g: Literal, c: Literal): Literal => {
      if (g < 2 || c < 2) return g;
      let result = memo.get(g * 2 ** 26 + c);
      if (result !== undefined) return result;
      if ((this.steps -= 4) < 0) throw new BddOverflow();
      const level = this.level(g);
      const [low, high] = this.level(c) <= level ? [this.low(c), this.high(c)] : [c, c];
      if (this.level(c) < level) result = visit(g, this.and(low ^ 1, high ^ 1) ^ 1);
      else if (low === 0) result = visit(this.high(g), high);
      else if (high === 0) result = visit(this.low(g), low);
      else result = this.node(level, visit(this.low(g), low), visit(this.high(g), high));
      memo.set(g * 2 ** 26 + c, result);
      return result;
    };
    return visit(f, care);
  }

  /** The literals that can be reached from `root`, children first. A node that is reached both ways counts twice. */
  cone(root: Literal): Int32Array {
    const seen = new Uint8Array(root + 2);
    const found = [root];
    for (const f of found) {
      if (f < 2) continue;
      if (!seen[this.low(f)]) found.push(this.low(f));
      if (!seen[this.high(f)]) found.push(this.high(f));
      seen[this.low(f)] = seen[this.high(f)] = 1;
    }
    return Int32Array.from(found.filter((f) => f > 1)).sort();
  }

  /** The levels that are 1 in some solution of `f`, which has one. */
  onesOfSolution(f: Literal): number[] {
    const ones: number[] = [];
    for (let rest = f; rest > 1; rest = this.low(rest) || this.high(rest))
      if (this.low(rest) === 0) ones.push(this.level(rest));
    return ones;
  }

  private node(level: number, low: Literal, high: Literal): Literal {
    if (low === high) return low;
    if (low & 1) return this.node(level, low ^ 1, high ^ 1) ^ 1;
    if (3 * this.size === this.nodes.length) this.grow();
    const place = this.place(level, low, high);
    if (this.unique[place] === 0) {
      if (this.size >= this.limit) throw new BddOverflow();
      this.nodes[3 * this.size] = level;
      this.nodes[3 * this.size + 1] = low;
      this.nodes[3 * this.size + 2] = high;
      this.unique[place] = this.size++;
    }
    return 2 * this.unique[place];
  }

  private place(level: number, low: Literal, high: Literal): number {
    const { nodes, unique } = this;
    const mask = unique.length - 1;
    for (let place = hash(level, low, high) & mask; ; place = (place + 1) & mask) {
      const at = 3 * unique[place];
      if (at === 0 || (nodes[at] === level && nodes[at + 1] === low && nodes[at + 2] === high)) return place;
    }
  }

  private grow(): void {
    const old = this.nodes;
    this.nodes = new Int32Array(2 * old.length);
    this.nodes.set(old);
    this.unique = new Int32Array(4 * this.size);
    this.cache = new Int32Array(8 * this.size);
    for (let node = 1; node < this.size; node++) {
      this.unique[this.place(old[3 * node], old[3 * node + 1], old[3 * node + 2])] = node;
    }
  }
}

function hash(a: number, b: number, c: number): number {
  const mixed = Math.imul(a, 0x9e3779b1) ^ Math.imul(b, 0x85ebca6b) ^ Math.imul(c, 0xc2b2ae35);
  return (mixed ^ (mixed >>> 15)) & 0x0fffffff;
}
