/**
 * The latch graph of Yalagandula, Singhal and Aziz, "Automatic Lighthouse Generation for Directed
 * State Space Search", 2000, with whole words as vertices, and built during the search.
 *
 * The edges into a goal are the words that must differ from their present values before it can
 * hold. They come from the nearest state in which it does: every word is held at its value, and
 * words are let go, one from each unsatisfiable core, until a solution exists. A word on a required
 * edge is always among them, and a word that the goal can do without never is.
 */
import { Unrolling } from '../../formal/unrolling.ts';
import { constantBits, valueOfBits, Words, type Bits, type Literal } from '../../logic/blast.ts';
import type { Chart, Word } from './chart.ts';
import type { Effort } from './effort.ts';
import { Lighthouse } from './lighthouse.ts';

export interface Needs {
  /** Each of these must be lit. */
  readonly dark: Lighthouse[];
  /** These are lit, and must stay so. */
  readonly lit: Lighthouse[];
}

const CONFLICTS = 3000;

export class LatchGraph {
  readonly words: Words;
  private readonly unrolling: Unrolling;
  private readonly wordOf = new Map<number, Word>();

  constructor(
    private readonly chart: Chart,
    private readonly start: Uint8Array,
    private readonly effort: Effort,
  ) {
    this.unrolling = new Unrolling(chart.model, () => undefined, true);
    this.words = new Words(this.unrolling.aig);
    for (const word of chart.words) for (const bit of this.now(word)) this.wordOf.set(bit >>> 1, word);
  }

  /** The number of gates that its questions have left behind. */
  get size(): number {
    return this.unrolling.aig.size;
  }

  literal(ofModel: Literal): Literal {
    return this.unrolling.at(0, ofModel);
  }

  now(word: Word): Bits {
    return word.bits.map((leaf) => this.literal(leaf));
  }

  next(word: Word): Bits {
    return word.bits.map((leaf) => this.unrolling.at(1, leaf));
  }

  isAsIn(state: Uint8Array, word: Word): Literal[] {
    return this.now(word).map((bit, i) => bit ^ state[word.first + i] ^ 1);
  }

  /**
   * What must change in `state` for the goal to hold, or nothing if no change will do. `given` are
   * further conditions. Where there is a choice, the word with the least `reluctance` changes.
   */
  needs(goal: Literal, given: Bits, state: Uint8Array, reluctance: (word: Word) => number): Needs | undefined {
    const {
      unrolling: { aig, cnf },
      words,
    } = this;
    const before = cnf.work;
    const read = [...new Set(aig.cone([goal]).flatMap((node) => this.wordOf.get(node) ?? []))];
    const known = read.filter(({ values }) => values).map((word) => this.hasKnownValue(word, state));
    const fixed = [goal, this.unrolling.legalThrough(0), ...given, ...known];
    const held = new Map(read.map((word) => [word, this.isAsIn(state, word)]));
    const solve = (more: Bits = []): string =>
      this.effort.late
        ? 'unknown'
        : cnf.solve([...fixed, ...[...held.values()].flat(), ...more], this.effort.limits(CONFLICTS));
    try {
      const moved: Word[] = [];
      for (let answer = solve(); answer !== 'satisfiable'; answer = solve()) {
        const core =
          answer === 'unknown'
            ? []
            : [...held].filter(([, bits]) => bits.some((bit) => cnf.used(bit))).map(([word]) => word);
        if (core.length === 0) return undefined;
        moved.push(core.reduce((a, b) => (reluctance(b) < reluctance(a) ? b : a)));
        held.delete(moved.at(-1)!);
      }
      for (const word of moved.slice(0, -1).reverse()) {
        if (solve(this.isAsIn(state, word)) === 'satisfiable') held.set(word, this.isAsIn(state, word));
      }
      for (const word of moved.filter((each) => each.kind === 'counter' && !each.accumulates && !held.has(each))) {
        const [now, was] = [this.now(word), Array.from(state.subarray(word.first, word.first + word.bits.length))];
        const gaps = word.ways.map((way) => (way === 'up' ? words.subtract(now, was) : words.subtract(was, now)));
        const gap = gaps.length === 1 ? gaps[0] : words.choose(words.less(gaps[0], gaps[1]), gaps[0], gaps[1]);
        for (const bit of gap.toReversed()) fixed.push(solve([bit ^ 1]) === 'satisfiable' ? bit ^ 1 : bit);
      }
      return solve() === 'satisfiable' ? this.lighthouses(goal, state, cnf.solution()) : undefined;
    } finally {
      this.effort.work += cnf.work - before;
    }
  }

  close(): void {
    this.unrolling.cnf.dispose();
  }

  private hasKnownValue(word: Word, state: Uint8Array): Literal {
    const { words } = this;
    const seen = [state, this.start].map((each) => words.every(this.isAsIn(each, word)));
    return words.some([
      ...seen,
      ...word.values!.map((value) => words.equal(this.now(word), constantBits(value, word.bits.length))),
    ]);
  }

  /** Follows the solution from the goal back to the bits that make it hold. The others do not matter. */
  private lighthouses(goal: Literal, state: Uint8Array, valueOf: (literal: Literal) => number): Needs {
    const { aig } = this.unrolling;
    const relied = new Set([goal >>> 1]);
    const cost = new Map<number, number>([[0, 0]]);
    const costOf = (literal: Literal): number => cost.get(literal >>> 1)!;
    const reasons = (node: number): Literal[] => {
      const operands = [aig.left(node), aig.right(node)];
      if (valueOf(2 * node)) return operands;
      const falsified = operands.filter((operand) => !valueOf(operand));
      return [falsified.reduce((a, b) => (costOf(b) < costOf(a) ? b : a))];
    };
    for (const node of aig.cone([goal])) {
      const word = this.wordOf.get(node);
      if (aig.isGate(node))
        cost.set(
          node,
          reasons(node).reduce((sum, operand) => sum + costOf(operand), 0),
        );
      else
        cost.set(
          node,
          !word ? 0 : state[word.first + this.now(word).indexOf(2 * node)] === valueOf(2 * node) ? 1 : 100,
        );
    }
    for (const node of relied) if (aig.isGate(node)) for (const operand of reasons(node)) relied.add(operand >>> 1);

    const needs: Needs = { dark: [], lit: [] };
    for (const word of new Set([...relied].flatMap((node) => this.wordOf.get(node) ?? []))) {
      const bits = this.now(word);
      const pattern = bits.map((bit) => (relied.has(bit >>> 1) ? valueOf(bit) : undefined));
      const lighthouse = new Lighthouse(word, pattern, valueOfBits(bits.map(valueOf)));
      needs[lighthouse.isLit(state) ? 'lit' : 'dark'].push(lighthouse);
    }
    return needs;
  }
}
