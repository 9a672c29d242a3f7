/**
 * Values for the inputs that the design is looking for: each comparison is solved for the input in it. With them,
 * simulation passes a test for a magic number, a sequence number or a checksum, which chance alone never would.
 */
import type { Circuit } from '../../formal/from-system.ts';
import type { Bits } from '../../logic/blast.ts';
import * as t from '../../logic/operators.ts';
import type { Term } from '../../logic/term.ts';
import { dependence } from '../../random/partition.ts';

/** A value for an input's bits from `low` up. It depends on the state alone. */
export interface Guess {
  readonly low: number;
  readonly bits: Bits;
}

const MOST_GUESSES = 32;
const MOST_STEPS = 20_000;
/** How many registers an input may pass through before it is compared. */
const MOST_DELAYS = 2;

/** For each input. `counters` are offered too, for an input that names a slot. */
export function guessesOf(
  { inputs, cone, bitsOf }: Circuit,
  comparisons: readonly Term[],
  counters: readonly Term[],
): Guess[][] {
  const usesInput = dependence(inputs);
  const nextOf = new Map(cone.registers.map(({ current, next }) => [current, next]));
  const found = new Map(inputs.map((input) => [input, new Map<string, Guess>()]));
  // Holding each value keeps its id from changing with a garbage collection.
  const seen = new Map<string, Term>();

  /** Makes the bits of `term` from `low` up equal to `value`. */
  const solve = (term: Term, low: number, value: Term, delays: number): void => {
    const key = `${term.id} ${low} ${value.id}`;
    if (seen.size > MOST_STEPS || seen.size === seen.set(key, value).size) return;
    const [a, b] = term.args;
    const guesses = found.get(term);
    if (guesses) {
      if (guesses.size < MOST_GUESSES && term.width > 1) guesses.set(key, { low, bits: bitsOf(value) });
    } else if (nextOf.has(term)) {
      if (delays < MOST_DELAYS && !counters.includes(term)) solve(nextOf.get(term)!, low, value, delays + 1);
    } else if (term.op === 'read') {
      const writes = delays < MOST_DELAYS ? cone.memories.find(({ name }) => name === term.name)!.writes : [];
      for (const { data } of writes) solve(data, low, value, delays + 1);
    } else if (term.op === 'extract') {
      solve(a, low + term.low, value, delays);
    } else if (term.op === 'not') {
      solve(a, low, t.not(value), delays);
    } else if (term.op === 'ite') {
      for (const branch of term.args.slice(1)) solve(branch, low, value, delays);
    } else if (term.op === 'concat') {
      let start = 0;
      for (const part of term.args) {
        const [from, to] = [Math.max(low, start), Math.min(low + value.width, start + part.width)];
        if (from < to) solve(part, from - start, t.extract(value, from - low, to - from), delays);
        start += part.width;
      }
    } else if (['add', 'sub', 'xor'].includes(term.op) && usesInput(a) !== usesInput(b)) {
      const known = t.extract(usesInput(a) ? b : a, low, value.width);
      const undone = { add: t.sub(value, known), sub: usesInput(a) ? t.add(value, known) : t.sub(known, value) };
      solve(usesInput(a) ? a : b, low, undone[term.op as 'add' | 'sub'] ?? t.xor(value, known), delays);
    }
  };

  for (const { op, args } of comparisons) {
    for (const [side, value] of [args, args.toReversed()].filter(([, other]) => !usesInput(other))) {
      const one = t.constant(1, value.width);
      const beyond = op === 'eq' ? [] : [side === args[0] ? t.sub(value, one) : t.add(value, one)];
      for (const each of [value, ...beyond]) solve(side, 0, each, 0);
    }
  }
  for (const input of inputs) {
    const fitting = counters.filter(({ width }) => width === input.width || width === input.width + 1);
    for (const counter of fitting.slice(0, 6)) solve(input, 0, t.resize(counter, input.width), 0);
  }
  return [...found.values()].map((guesses) => [
    ...new Map([...guesses.values()].map((guess) => [`${guess.low} ${guess.bits.join()}`, guess])).values(),
  ]);
}
