/** Makes one move towards a lighthouse: as far as the window allows, and with the least harm to the others. */
import { valueOfBits } from '../../logic/blast.ts';
import type { Chart, Word } from './chart.ts';
import type { Row } from './effort.ts';
import type { Lighthouse, Measure } from './lighthouse.ts';
import type { Goal, Move, Window } from './window.ts';

/** A lighthouse that should end at most `bound` away. */
export interface Wish {
  readonly lighthouse: Lighthouse;
  readonly measure: Measure;
  readonly bound: bigint;
  /** Whether it must also be possible to keep it so for a few cycles after the move. */
  readonly lasting?: boolean;
  /** Whether a move that breaks it is a last resort. */
  readonly firm?: boolean;
}

export function isMet({ lighthouse, measure, bound }: Wish, state: Uint8Array): boolean {
  return lighthouse.distance(measure, state) <= bound;
}

const LARGEST_BOUND_BITS = 13;
const MOST_WISHES = 48;
/** How many cycles after a move its effects are looked for. */
const MARGIN = 3;
/** Once a move is found, bettering it has these limits. */
const POLISH = { conflicts: 400, work: 2e7 };

export class Pilot {
  constructor(
    private readonly chart: Chart,
    readonly window: Window,
    private readonly state: Uint8Array,
    private readonly traps: readonly Lighthouse[],
  ) {}

  can(wish: Wish): boolean {
    return this.window.solve(this.goalOf(wish)) !== undefined;
  }

  /**
   * Rows that meet `aim`, and as many of `wishes` as they can, the first of them first. `extreme`
   * says whether a word that bounds a counter, should it be loaded on the way, is to be large or small.
   * `trapped` says that the move could not keep out of a trap that no lighthouse asks for.
   */
  move(
    aim: Wish,
    wishes: readonly Wish[],
    extreme: (word: Word) => 0 | 1 | undefined,
  ): { rows: readonly Row[]; granted: Wish[]; trapped: boolean } | undefined {
    const { window } = this;
    const goals: Goal[] = [this.goalOf(aim), (cycles) => window.goesOn(cycles)];
    let best: Move | undefined;
    let spent = Infinity;
    let ends = new Map<Word, number[]>();
    const limits = this.chart.words.filter(({ bounds }) => bounds.length > 0);
    const attempt = (more: readonly Goal[], only?: number): boolean => {
      if (window.work > spent + POLISH.work) return false;
      const move = window.solve(
        (cycles) => [...goals, ...more].reduce((so, goal) => so && window.words.gates.and(so, goal(cycles)), 1),
        only,
        best && POLISH.conflicts,
      );
      if (!move) return false;
      best = move;
      ends = new Map([aim.lighthouse.word, ...limits].map((word) => [word, move.valueOf(word)]));
      goals.push(...more);
      return true;
    };
    if (!attempt([])) return undefined;
    spent = 2 * window.work;

    const grant = <Item>(some: readonly Item[], goalOf: (item: Item) => Goal): Item[] => {
      if (some.length === 0 || attempt(some.map(goalOf))) return [...some];
      const halves = some.length > 1 ? [some.slice(0, some.length >>> 1), some.slice(some.length >>> 1)] : [];
      return halves.flatMap((half) => grant(half, goalOf));
    };
    const isSought = ({ word, value }: Lighthouse): boolean =>
      [aim, ...wishes].some(
        ({ lighthouse }) =>
          lighthouse.word === word &&
          lighthouse.pattern.every((bit, i) => bit !== Number(((value >> BigInt(i)) & 1n) ^ 1n)),
      );
    const traps = this.traps.filter((trap) => !trap.isLit(this.state) && !isSought(trap)).slice(0, MOST_WISHES);
    const avoided = grant(
      traps,
      (trap) => (cycles) => trap.lit(window.words, window.bitsOf(trap.word, cycles + MARGIN)) ^ 1,
    );
    const granted = grant(wishes.slice(0, MOST_WISHES), (wish) => this.goalOf(wish));

    const reached = (): bigint => {
      const state = this.state.slice();
      state.set(ends.get(aim.lighthouse.word)!, aim.lighthouse.word.first);
      return aim.lighthouse.distance(aim.measure, state);
    };
    if (reached() > 0n && !attempt([this.goalOf({ ...aim, bound: 0n })])) {
      // Stride on while that works, and then halve the gap to what does not.
      for (
        let [impossible, stride, tries] = [0n, BigInt(window.length >>> 1), 0];
        reached() - impossible > 1n && tries < 40;
        tries++
      ) {
        const bound =
          reached() - stride > impossible && impossible === 0n ? reached() - stride : (reached() + impossible) / 2n;
        if (attempt([this.goalOf({ ...aim, bound })])) stride *= 4n;
        else impossible = bound;
      }
    }

    for (const word of limits) {
      const preferred = extreme(word);
      const was = valueOfBits(this.state.subarray(word.first, word.first + word.bits.length));
      const change = valueOfBits(ends.get(word)!) - was;
      const stepped = word.kind === 'counter' && change * change <= window.length ** 2;
      if (preferred === undefined || change === 0n || stepped) continue;
      const { length } = best!.rows;
      for (let i = word.bits.length - 1; i >= 0; i--) {
        const bitIs =
          (value: number): Goal =>
          (cycles) =>
            window.bitsOf(word, cycles)[i] ^ value ^ 1;
        // A bound near the top of a wide word would take for ever to count to.
        const value = i < LARGEST_BOUND_BITS ? preferred : 0;
        if (ends.get(word)![i] === value) goals.push(bitIs(value));
        else if (!attempt([bitIs(value)], length)) goals.push(bitIs(value ^ 1));
      }
    }
    return { rows: best!.rows, granted, trapped: avoided.length < traps.length };
  }

  private goalOf({ lighthouse, measure, bound, lasting }: Wish): Goal {
    const { window } = this;
    const after: Goal = (cycles) =>
      lighthouse.within(measure, bound, window.words, window.bitsOf(lighthouse.word, cycles));
    return lasting ? (cycles) => window.words.gates.and(after(cycles), after(cycles + MARGIN)) : after;
  }
}
