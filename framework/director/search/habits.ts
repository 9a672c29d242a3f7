/** How each of 32 runs chooses an input, cycle after cycle. Runs pass their habits on to the runs that start where they end. */
import type { ModelSimulator } from '../../formal/simulate.ts';
import type { Stream } from '../../random/stream.ts';
import type { Row } from './effort.ts';
import type { Guess } from './guesses.ts';

const manners = ['loop', 'zeros', 'ones', 'steady', 'random', 'fitful', 'seldom', 'mostly', 'count', 'flip'] as const;
type Manner = (typeof manners)[number];

export interface Habit {
  readonly manner: Manner;
  /** What then overwrites the value: any guess in each cycle, one now and then, or always the one of this index. */
  readonly guess?: 'any' | 'sometimes' | number | undefined;
}

const FOR_FLAGS: Manner[] = [
  'zeros',
  'zeros',
  'zeros',
  'ones',
  'ones',
  'ones',
  'count',
  'random',
  'fitful',
  'seldom',
  'mostly',
];
const FOR_WORDS: Manner[] = ['zeros', 'ones', 'steady', 'steady', 'random', 'random', 'fitful', 'count', 'flip'];
export const LOOP: Habit = { manner: 'loop' };

export function someHabit(width: number, guesses: number, stream: Stream): Habit {
  const choices = width === 1 ? FOR_FLAGS : FOR_WORDS;
  const manner = choices[(stream.int32() >>> 1) % choices.length];
  if (guesses === 0) return { manner };
  const index = (stream.int32() >>> 1) % guesses;
  return {
    manner,
    guess: ([undefined, undefined, 'any', 'sometimes', index, index] as const)[(stream.int32() >>> 1) % 6],
  };
}

/** One input in all the runs. Bit `n` of each word belongs to run `n`. */
export class InputDriver {
  private readonly runs = Object.fromEntries(manners.map((manner) => [manner, 0])) as Record<Manner, number>;
  private readonly guessers = { any: 0, sometimes: 0 };
  private readonly loyal = new Map<number, number>();

  /** `bits` are the input's places in a row. */
  constructor(
    private readonly bits: readonly number[],
    private readonly guesses: readonly Guess[],
    habits: readonly Habit[],
    private readonly stream: Stream,
  ) {
    for (const [run, { manner, guess }] of habits.entries()) {
      this.runs[manner] |= 1 << run;
      if (typeof guess === 'string') this.guessers[guess] |= 1 << run;
      else if (guess !== undefined) this.loyal.set(guess, (this.loyal.get(guess) ?? 0) | (1 << run));
    }
  }

  /** Turns the last cycle's values in `row` into this one's. The simulator has evaluated what depends on the state alone. */
  drive(row: Int32Array, looped: Row | undefined, isFirst: boolean, simulator: ModelSimulator): void {
    const { bits, runs, stream, guesses } = this;
    const rare = stream.int32() & stream.int32() & stream.int32();
    const fresh = runs.random | (isFirst ? runs.steady | runs.fitful : runs.fitful & rare);
    const set = runs.ones | (runs.mostly & ~rare) | (runs.seldom & rare);
    const kept = ~(fresh | runs.loop | runs.zeros | runs.ones | runs.mostly | runs.seldom);
    let carry = runs.count;
    for (const i of bits) {
      const old = row[i];
      row[i] = ((old & kept) ^ carry) | set | (fresh && fresh & stream.int32()) | (looped ? runs.loop & -looped[i] : 0);
      carry &= old;
    }
    if (runs.flip) row[bits[Math.floor(bits.length * stream.quick() ** 2)]] ^= runs.flip & stream.int32();
    if (guesses.length === 0) return;
    for (const [index, loyal] of this.loyal) this.apply(guesses[index], loyal, row, simulator);
    const guessers = this.guessers.any | (this.guessers.sometimes & (isFirst ? -1 : rare));
    for (let draws = 0; draws < 3 && guessers !== 0; draws++) {
      const guess = guesses[(stream.int32() >>> 1) % guesses.length];
      this.apply(guess, draws === 0 ? guessers : guessers & stream.int32(), row, simulator);
    }
  }

  private apply({ low, bits }: Guess, runs: number, row: Int32Array, simulator: ModelSimulator): void {
    for (let i = 0; i < bits.length; i++) {
      const place = this.bits[low + i];
      row[place] = (row[place] & ~runs) | (simulator.get(bits[i]) & runs);
    }
  }
}
