/** A model's transition relation as a list of BDDs, with images in both directions by early quantification. */
import { Bdd, TERMINAL } from '../logic/bdd.ts';
import type { Literal } from '../logic/blast.ts';
import type { Model } from './model.ts';

export class OutOfTime extends Error {}

type Role = 'input' | 'now' | 'next';

export class TransitionBdds {
  bdd: Bdd;
  initial: Literal;
  /** The states with a legal input that hits the target. */
  bad: Literal;
  /** The assumptions, and then each latch's next value. */
  private parts: Literal[];
  private readonly roles: Role[] = [];
  /** For each level, the last part that depends on it. */
  private readonly lastUse: number[];
  private steps = 0;

  /** Throws `BddOverflow` beyond `limit` nodes, and `OutOfTime`. */
  constructor(
    model: Model,
    private readonly limit: number,
    private readonly deadline: number,
  ) {
    const bdd = (this.bdd = new Bdd(limit));
    const { aig, latches } = model;
    const isLatch = new Set(latches.map(({ leaf }) => leaf >>> 1));
    const values = new Int32Array(aig.size);
    const valueOf = (literal: Literal): Literal => values[literal >>> 1] ^ (literal & 1);
    for (const leaf of leavesInOrder(model)) {
      values[leaf] = bdd.variable(this.roles.length);
      this.roles.push(...(isLatch.has(leaf) ? (['now', 'next'] as const) : (['input'] as const)));
    }
    for (let node = 1; node < aig.size; node++) {
      if (aig.isGate(node)) values[node] = bdd.and(valueOf(aig.left(node)), valueOf(aig.right(node)));
      if (node % 64 === 0 && performance.now() > deadline) throw new OutOfTime();
    }
    const legal = model.assumptions.reduce((so, each) => bdd.and(so, valueOf(each)), 1);
    const ordered = latches
      .filter(({ leaf }) => valueOf(leaf) > 1)
      .sort((a, b) => bdd.level(valueOf(b.leaf)) - bdd.level(valueOf(a.leaf)));
    this.initial = ordered.reduce(
      (so, { leaf, init }) => (init === undefined ? so : bdd.and(so, valueOf(leaf) ^ init ^ 1)),
      1,
    );
    this.bad = this.product(legal, valueOf(model.targets[0]), (level) => this.roles[level] === 'input');
    this.parts = [legal];
    for (const { leaf, next } of ordered) {
      const part = bdd.xor(bdd.variable(bdd.level(valueOf(leaf)) + 1), valueOf(next)) ^ 1;
      if (this.nodesOf(part).size * this.nodesOf(this.parts.at(-1)!).size < 200_000)
        this.parts.push(bdd.and(this.parts.pop()!, part));
      else this.parts.push(part);
    }
    this.lastUse = this.roles.map(() => 0);
    for (const [index, part] of this.parts.entries())
      for (const node of this.nodesOf(part)) this.lastUse[bdd.level(node)] = index;
  }

  image(states: Literal): Literal {
    return this.copy(this.through(states, 'next'), this.bdd, -1);
  }

  preimage(states: Literal): Literal {
    return this.through(this.copy(states, this.bdd, 1), 'now');
  }

  /** When the manager is half full, moves to a new one that holds only the relation and `kept`. */
  collect(kept: readonly Literal[]): readonly Literal[] {
    if (2 * this.bdd.size < this.limit) return kept;
    const fresh = new Bdd(this.limit);
    const [initial, bad, ...rest] = [this.initial, this.bad, ...this.parts, ...kept].map((root) =>
      this.copy(root, fresh, 0),
    );
    [this.bdd, this.initial, this.bad, this.parts] = [fresh, initial, bad, rest.splice(0, this.parts.length)];
    return rest;
  }

  private through(states: Literal, kept: Role): Literal {
    return this.parts.reduce(
      (so, part, index) =>
        this.product(so, part, (level) => this.roles[level] !== kept && this.lastUse[level] === index),
      states,
    );
  }

  /** The conjunction, with the levels that `quantified` picks taken out existentially. */
  private product(a: Literal, b: Literal, quantified: (level: number) => boolean): Literal {
    const { bdd } = this;
    const memo = new Map<number, Literal>();
    const walk = (f: Literal, g: Literal): Literal => {
      if (f === 0 || g === 0 || f === (g ^ 1)) return 0;
      const level = Math.min(bdd.level(f), bdd.level(g));
      if (level === TERMINAL) return 1;
      const key = f * 2 ** 26 + g;
      let result = memo.get(key);
      if (result !== undefined) return result;
      if (++this.steps % 4096 === 0 && (performance.now() > this.deadline || memo.size > this.limit))
        throw new OutOfTime();
      const [splitF, splitG] = [bdd.level(f) === level, bdd.level(g) === level];
      const low = walk(splitF ? bdd.low(f) : f, splitG ? bdd.low(g) : g);
      const gone = quantified(level);
      const high = gone && low === 1 ? 1 : walk(splitF ? bdd.high(f) : f, splitG ? bdd.high(g) : g);
      result = gone ? bdd.and(low ^ 1, high ^ 1) ^ 1 : bdd.ite(bdd.variable(level), high, low);
      memo.set(key, result);
      return result;
    };
    return walk(a, b);
  }

  /** The function in manager `into`, with each level moved by `offset`. */
  private copy(root: Literal, into: Bdd, offset: number): Literal {
    const { bdd } = this;
    const memo = new Map<Literal, Literal>([
      [0, 0],
      [1, 1],
    ]);
    const walk = (f: Literal): Literal => {
      if (!memo.has(f))
        memo.set(f, into.ite(into.variable(bdd.level(f) + offset), walk(bdd.high(f)), walk(bdd.low(f))));
      return memo.get(f)!;
    };
    return walk(root);
  }

  private nodesOf(root: Literal): Set<Literal> {
    const nodes = new Set(root > 1 ? [root & ~1] : []);
    for (const node of nodes)
      for (const child of [this.bdd.low(node), this.bdd.high(node)]) if (child > 1) nodes.add(child & ~1);
    return nodes;
  }
}

/** Depth first from the target and on through the latches, so that bits which meet in a gate lie close. */
function leavesInOrder({ aig, latches, assumptions, targets }: Model): number[] {
  const nextOf = new Map(latches.map(({ leaf, next }) => [leaf >>> 1, next]));
  const [order, seen]: [number[], Set<number>] = [[], new Set([0])];
  const roots = [...targets, ...assumptions];
  for (const root of roots) {
    // A leaf that a later function brings in goes beside the last known leaf that the function read.
    let place = order.length;
    const visited = new Set([0]);
    for (const stack = [root >>> 1]; stack.length > 0;) {
      const node = stack.pop()!;
      if (visited.has(node)) continue;
      visited.add(node);
      if (aig.isGate(node)) {
        stack.push(aig.left(node) >>> 1, aig.right(node) >>> 1);
      } else if (seen.has(node)) {
        place = order.indexOf(node) + 1;
      } else {
        seen.add(node);
        order.splice(place++, 0, node);
        if (nextOf.has(node)) roots.push(nextOf.get(node)!);
      }
    }
  }
  return order;
}
