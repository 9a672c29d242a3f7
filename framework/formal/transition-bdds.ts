/** A model's transition relation as a list of BDDs, with images in both directions by early quantification. */
import { Bdd, BddOverflow, TERMINAL } from '../logic/bdd.ts';
import type { Literal } from '../logic/blast.ts';
import type { Budget, Model } from './model.ts';
import { rebuild } from './rebuild.ts';

/** The recursion of BDD operations is as deep as there are variables. */
const MOST_VARIABLES = 1500;
const NODES_PER_CONFLICT = 100;
const CLUSTER = 3000;
const MOST_NODES = 12_000_000;

/** What the work gives, or nothing if its BDDs outgrow their limit or their time. */
export function withBdds<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof BddOverflow) return undefined;
    throw error;
  }
}

export function nodeLimit({ conflicts }: Budget): number {
  return Math.min(conflicts * NODES_PER_CONFLICT, MOST_NODES);
}

type Role = 'input' | 'now' | 'next';

/** One cycle: a value for each latch before and after it, and for each input. */
export interface Step {
  readonly now: Uint8Array;
  readonly inputs: Uint8Array;
  readonly next: Uint8Array;
}

export class TransitionBdds {
  bdd: Bdd;
  initial: Literal;
  /** The states with a legal input that hits the first target. */
  bad: Literal;
  /** Over the inputs and the state. */
  legal: Literal;
  targets: Literal[];
  /** The assumptions, and then each latch's next value. */
  private parts: Literal[];
  private readonly roles: Role[] = [];
  /** For each level, the last part that depends on it. */
  private readonly lastUse: number[];
  private steps = 0;

  private readonly levels = new Map<number, number>();
  private readonly limit: number;
  private readonly deadline: number;
  private kept = 0;

  /** Use it inside `withBdds`. */
  constructor(
    private readonly model: Model,
    budget: Budget,
  ) {
    const { aig, latches } = model;
    if (model.inputs.length + 2 * latches.length > MOST_VARIABLES) throw new BddOverflow();
    [this.limit, this.deadline] = [nodeLimit(budget), budget.deadline];
    const bdd = (this.bdd = new Bdd(this.limit));
    const isLatch = new Set(latches.map(({ leaf }) => leaf >>> 1));
    const values = new Int32Array(aig.size);
    const valueOf = (literal: Literal): Literal => values[literal >>> 1] ^ (literal & 1);
    for (const leaf of leavesInOrder(model)) {
      this.levels.set(2 * leaf, this.roles.length);
      values[leaf] = bdd.variable(this.roles.length);
      this.roles.push(...(isLatch.has(leaf) ? (['now', 'next'] as const) : (['input'] as const)));
    }
    for (const node of aig.cone([...model.targets, ...model.assumptions, ...latches.map(({ next }) => next)])) {
      if (aig.isGate(node)) values[node] = bdd.and(valueOf(aig.left(node)), valueOf(aig.right(node)));
      this.checkTime();
    }
    const legal = (this.legal = model.assumptions.reduce((so, each) => bdd.and(so, valueOf(each)), 1));
    this.targets = model.targets.map(valueOf);
    const ordered = latches
      .filter(({ leaf }) => valueOf(leaf) > 1)
      .sort((a, b) => bdd.level(valueOf(b.leaf)) - bdd.level(valueOf(a.leaf)));
    this.initial = ordered.reduce(
      (so, { leaf, init }) => (init === undefined ? so : bdd.and(so, valueOf(leaf) ^ init ^ 1)),
      1,
    );
    this.bad = this.withSomeInput(this.targets[0]);
    this.parts = [legal];
    for (const { leaf, next } of ordered) {
      const part = bdd.xor(bdd.variable(bdd.level(valueOf(leaf)) + 1), valueOf(next)) ^ 1;
      const [size, other] = [part, this.parts.at(-1)!].map((each) => bdd.cone(each).length);
      const joined = size * other < 400_000 ? bdd.and(this.parts.at(-1)!, part) : undefined;
      if (joined !== undefined && bdd.cone(joined).length < Math.max(CLUSTER, size + other))
        this.parts.splice(-1, 1, joined);
      else this.parts.push(part);
      this.checkTime();
    }
    this.lastUse = this.roles.map(() => 0);
    for (const [index, part] of this.parts.entries())
      for (const node of bdd.cone(part)) this.lastUse[bdd.level(node)] = index;
  }

  image(states: Literal): Literal {
    this.checkTime();
    return this.copier(this.bdd, -1)(this.through(states, 'next'));
  }

  /** Only steps in which `edge`, over the inputs and the state, is 1 count. */
  preimage(states: Literal, edge: Literal = 1): Literal {
    this.checkTime();
    return this.through(this.bdd.and(this.copier(this.bdd, 1)(states), edge), 'now');
  }

  /** The states with a legal input for which the function is 1. */
  withSomeInput(f: Literal): Literal {
    return this.product(this.legal, f, (level) => this.roles[level] === 'input');
  }

  get isCrowded(): boolean {
    return 2 * this.bdd.size > this.limit + this.kept;
  }

  /** Moves to a new manager that holds only the relation and `kept`. */
  collect(kept: readonly Literal[]): Literal[] {
    const fresh = new Bdd(this.limit);
    const copy = this.copier(fresh, 0);
    [this.initial, this.bad, this.legal] = [this.initial, this.bad, this.legal].map(copy);
    [this.parts, this.targets] = [this.parts.map(copy), this.targets.map(copy)];
    const copies = kept.map(copy);
    [this.bdd, this.kept] = [fresh, fresh.size];
    return copies;
  }

  /** Some solution of a function that has one. */
  pick(f: Literal): Step {
    const { bdd, levels, model } = this;
    const ones = new Set(bdd.onesOfSolution(f));
    const state = (offset: number): Uint8Array =>
      Uint8Array.from(model.latches, ({ leaf, init }) =>
        levels.has(leaf) ? +ones.has(levels.get(leaf)! + offset) : (init ?? 0),
      );
    return {
      now: state(0),
      next: state(1),
      inputs: Uint8Array.from(model.inputs, (leaf) => +ones.has(levels.get(leaf)!)),
    };
  }

  /** The one state, as it is now or, with `offset` 1, next. */
  cubeOf(state: Uint8Array, offset = 0): Literal {
    const { bdd, levels } = this;
    const bits = this.model.latches.flatMap(({ leaf }, i) =>
      levels.has(leaf) ? [[levels.get(leaf)! + offset, state[i]]] : [],
    );
    return bits
      .sort(([a], [b]) => b - a)
      .reduce((so, [level, value]) => bdd.and(so, bdd.variable(level) ^ value ^ 1), 1);
  }

  hitFrom(states: Literal): Step {
    return this.pick([this.legal, this.targets[0]].reduce((so, each) => this.bdd.and(so, each), states));
  }

  stepFrom(state: Literal, into: Literal): Step {
    return this.pick(
      [...this.parts, this.copier(this.bdd, 1)(into)].reduce((so, part) => this.bdd.and(so, part), state),
    );
  }

  stepInto(state: Uint8Array, from: Literal): Step {
    const { bdd } = this;
    const cube = this.cubeOf(state, 1);
    return this.pick(this.parts.reduce((so, part) => bdd.and(so, bdd.restrict(part, cube)), from));
  }

  /** A copy of the model, and the set of states as a literal of it. */
  asGates(states: Literal): [Model, Literal] {
    const { bdd } = this;
    const { model, copy } = rebuild(this.model);
    const leaves = new Map([...this.levels].map(([leaf, level]) => [level, copy(leaf)]));
    const gates = new Map<Literal, Literal>();
    const gateOf = (f: Literal): Literal => gates.get(f) ?? f;
    for (const f of bdd.cone(states))
      gates.set(f, model.aig.ite(leaves.get(bdd.level(f))!, gateOf(bdd.high(f)), gateOf(bdd.low(f))));
    return [model, gateOf(states)];
  }

  private checkTime(): void {
    if (performance.now() > this.deadline) throw new BddOverflow();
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
      if (++this.steps % 4096 === 0) this.checkTime();
      if (memo.size > this.limit) throw new BddOverflow();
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

  /** Copies functions into a manager, with each level moved by `offset`. */
  private copier(into: Bdd, offset: number): (f: Literal) => Literal {
    const { bdd } = this;
    const memo = new Map([[0, 0]]);
    const walk = (f: Literal): Literal => {
      const node = f & ~1;
      if (!memo.has(node))
        memo.set(node, into.ite(into.variable(bdd.level(node) + offset), walk(bdd.high(node)), walk(bdd.low(node))));
      return memo.get(node)! ^ (f & 1);
    };
    return walk;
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
