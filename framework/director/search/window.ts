import type { Model } from '../../formal/model.ts';
import { Unrolling } from '../../formal/unrolling.ts';
import { Words, type Bits, type Literal } from '../../logic/blast.ts';
import type { Word } from './chart.ts';
import type { Effort, Row } from './effort.ts';

/** A condition on the state after a number of cycles. */
export type Goal = (cycles: number) => Literal;

export interface Move {
  readonly rows: readonly Row[];
  /** The value of a word after the rows. Ask before the window solves again. */
  valueOf(word: Word): number[];
}

/** The next few cycles from a known state, under one incremental solver. */
export class Window {
  readonly words: Words;
  private readonly unrolling: Unrolling;
  private shortest = 1;

  /** `free` gives the values of the inputs that do not matter. */
  constructor(
    readonly model: Model,
    state: Uint8Array,
    public length: number,
    private readonly conflicts: number,
    private readonly effort: Effort,
    private readonly free: () => number,
  ) {
    this.unrolling = new Unrolling(model, (latch) => state[latch], conflicts < 20_000);
    this.words = new Words(this.unrolling.aig);
  }

  get work(): number {
    return this.unrolling.cnf.work;
  }

  /** Moves on to longer moves. It is for when those of the present length are known to be of no use. */
  lengthen(): void {
    this.shortest = this.length + 1;
    this.length = Math.ceil(1.5 * this.length) + 2;
  }

  bitsOf(word: Word, cycles: number): Bits {
    return word.bits.map((leaf) => this.unrolling.at(cycles, leaf));
  }

  /** The goal that a literal of the model holds in the last of the cycles. */
  during(literal: Literal): Goal {
    return (cycles) => this.unrolling.at(cycles - 1, literal);
  }

  /** Legal inputs that meet the goal, cut at the first cycle after which it holds. */
  solve(goal: Goal, only?: number, conflicts = this.conflicts): Move | undefined {
    const { unrolling, words } = this;
    const lengths =
      only === undefined
        ? Array.from({ length: this.length - this.shortest + 1 }, (_, i) => i + this.shortest)
        : [only];
    const goals = lengths.map((cycles) => {
      const met = goal(cycles);
      return met && unrolling.aig.and(met, unrolling.legalThrough(cycles - 1));
    });
    const any = words.some(goals);
    if (any === 0 || this.effort.late || unrolling.cnf.solve([any], this.effort.limits(conflicts)) !== 'satisfiable')
      return undefined;
    const solution = unrolling.cnf.solution(this.free);
    const length = lengths[goals.findIndex(solution)];
    const rows = Array.from({ length }, (_, cycle) =>
      Uint8Array.from(this.model.inputs, (leaf) => solution(unrolling.at(cycle, leaf))),
    );
    return { rows, valueOf: (word) => this.bitsOf(word, length).map(solution) };
  }

  /** Whether the state after the cycles allows a legal input, and so is no dead end. */
  goesOn(cycles: number): Literal {
    return this.unrolling.legalThrough(cycles);
  }

  close(): void {
    this.effort.work += this.unrolling.cnf.work + 100_000;
    this.unrolling.cnf.dispose();
  }
}
