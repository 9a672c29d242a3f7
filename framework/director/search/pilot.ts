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
}

const MOST_WISHES = 48;

export class Pilot {
  constructor(
    private readonly chart: Chart,
    private readonly window: Window,
    private readonly state: Uint8Array,
  ) {}

  can(wish: Wish): boolean {
    return this.window.solve(this.goalOf(wish)) !== undefined;
  }

  /**
   * Rows that meet `aim`, and as many of `wishes` as they can, the first of them first. `extreme`
   * says whether a word that bounds a counter, should it be loaded on the way, is to be large or small.
   */
  move(
    aim: Wish,
    wishes: readonly Wish[],
    extreme: (word: Word) => 0 | 1 | undefined,
  ): { rows: readonly Row[]; granted: Wish[] } | undefined {
    const { window } = this;
    const goals: Goal[] = [this.goalOf(aim), (cycles) => window.goesOn(cycles)];
    let best: Move | undefined;
    let ends = new Map<Word, number[]>();
    const limits = this.chart.words.filter(({ bounds }) => bounds.length > 0);
    const attempt = (more: readonly Goal[], only?: number): boolean => {
      const move = window.solve(
        (cycles) => [...goals, ...more].reduce((so, goal) => so && window.words.gates.and(so, goal(cycles)), 1),
        only,
      );
      if (!move) return false;
      best = move;
      ends = new Map([aim.lighthouse.word, ...limits].map((word) => [word, move.valueOf(word)]));
      goals.push(...more);
      return true;
    };
    if (!attempt([])) return undefined;

    const granted: Wish[] = [];
    const grant = (some: readonly Wish[]): void => {
      if (some.length === 0) return;
      if (attempt(some.map((wish) => this.goalOf(wish)))) granted.push(...some);
      else if (some.length > 1)
        for (const half of [some.slice(0, some.length >>> 1), some.slice(some.length >>> 1)]) grant(half);
    };
    grant(wishes.slice(0, MOST_WISHES));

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
    return { rows: best!.rows, granted };
  }

  private goalOf({ lighthouse, measure, bound }: Wish): Goal {
    const { window } = this;
    return (cycles) => lighthouse.within(measure, bound, window.words, window.bitsOf(lighthouse.word, cycles));
  }
}

const LARGEST_BOUND_BITS = 13;
