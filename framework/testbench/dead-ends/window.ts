/**
 * The sliding-window look-ahead of Baumgartner, Mony and Aziz, "Optimal Constraint-Preserving Netlist
 * Simplification", 2008: an input is taken only if SAT can extend it to a legal run of some cycles.
 */
import { valueOfBits } from '../../logic/blast.ts';
import { evaluate } from '../../logic/evaluate.ts';
import * as t from '../../logic/operators.ts';
import { support, type Term } from '../../logic/term.ts';
import { TermSolver } from '../../random/sat.ts';
import { below, type Stream } from '../../random/stream.ts';
import type { Case } from '../../temporal/avoidance.ts';
import type { Game } from '../../temporal/game.ts';

const CONFLICTS = 20_000;
const TRIAL_CYCLES = 100;
const MOST_FRAMES = 256;
const MOST_LEARNED = 32;
const LONGEST_CASE = 12;

export class Window {
  /** Short cases in which the solver found that an input has no legal future. */
  readonly refuted: Case[] = [];
  private readonly terms = new TermSolver();
  /** For each number of frames less one, that they are all legal. */
  private readonly legalThrough: number[] = [];
  private state: Map<Term, Term>;
  private soFar = t.TRUE;

  /** `frames` counts the present cycle. */
  constructor(
    private readonly game: Game,
    private readonly stream: Stream,
    public frames = inputDelay(game) + 1,
  ) {
    this.state = new Map(game.registers.map(({ current }) => [current, current]));
  }

  /**
   * Values for `free` that have a legal future, as near to the present ones as the solver finds, or nothing
   * if there are none. Every other variable keeps its present value.
   */
  choose(free: readonly Term[], present: (variable: Term) => bigint): Map<Term, bigint> | undefined {
    const { terms, game, stream } = this;
    const literals = (words: readonly Term[]): number[] =>
      words.flatMap((word) => {
        const value = present(word);
        return terms.literals(word).map((literal, bit) => ((value >> BigInt(bit)) & 1n ? literal : -literal));
      });
    const words = [...game.registers.map(({ current }) => current), ...game.others, ...game.inputs];
    const fixed = [this.window(), ...literals(words.filter((word) => !free.includes(word)))];
    const wanted = free.flatMap((word) => terms.literals(word));
    for (let guesses = literals(free); ;) {
      const { answer, flags } = terms.solver.solve([...fixed, ...guesses], CONFLICTS, wanted);
      if (answer === 'satisfiable') {
        let start = 0;
        return new Map(free.map((word) => [word, valueOfBits(flags.slice(start, (start += word.width)))]));
      }
      const blamed = guesses.filter((_, i) => answer === 'unsatisfiable' && flags[fixed.length + i]);
      if (blamed.length === 0) return undefined;
      this.learn(words, new Set([...fixed, ...guesses].filter((_, i) => flags[i])));
      const dropped = new Set(blamed.filter(() => blamed.length > 4 && below(stream, 2) === 0)).add(
        blamed[below(stream, blamed.length)],
      );
      guesses = guesses.filter((guess) => !dropped.has(guess));
    }
  }

  /** Plays the rules alone, with every signal random, and says for how many of the cycles that went well. */
  trial(cycles: number, present: (register: Term) => bigint): number {
    const { game, stream } = this;
    const signals = [...game.inputs, ...game.others];
    const random = ({ width }: Term): bigint => valueOfBits(Array.from({ length: width }, () => below(stream, 2)));
    let state = new Map(game.registers.map(({ current }) => [current, present(current)]));
    for (let cycle = 0; cycle < cycles; cycle++) {
      const before = state;
      const chosen = this.choose(signals, (word) => before.get(word) ?? random(word));
      if (!chosen) return cycle;
      state = new Map(
        game.registers.map(({ current, next }) => [
          current,
          evaluate(next, (word) => before.get(word) ?? chosen.get(word)!),
        ]),
      );
    }
    return cycles;
  }

  /** The delay from the inputs is enough unless the rules count, so the window grows until a trial meets no dead end. */
  calibrate(present: (register: Term) => bigint): void {
    while (this.frames < MOST_FRAMES) {
      const cycles = TRIAL_CYCLES + 4 * this.frames;
      const lasted = this.trial(cycles, present);
      if (lasted === cycles || lasted === 0) return;
      this.frames = Math.min(2 * this.frames, MOST_FRAMES);
    }
  }

  private learn(words: readonly Term[], core: ReadonlySet<number>): void {
    const { refuted, game, terms } = this;
    if (refuted.length >= MOST_LEARNED || core.size > LONGEST_CASE) return;
    const found: Case = words.flatMap((word) =>
      terms
        .literals(word)
        .flatMap((literal, bit) =>
          core.has(literal) || core.has(-literal) ? [{ word, bit, value: core.has(literal) ? 1 : 0 } as const] : [],
        ),
    );
    const within = (known: Case): boolean =>
      known.every((a) => found.some((b) => a.word === b.word && a.bit === b.bit && a.value === b.value));
    // What the rules forbid in this very cycle is nothing new.
    const isNew = (): boolean => terms.decide([game.legal, caseTerm(found)], CONFLICTS) === true;
    if (found.some(({ word }) => game.inputs.includes(word)) && !refuted.some(within) && isNew()) refuted.push(found);
  }

  private window(): number {
    const { game, legalThrough } = this;
    while (legalThrough.length < this.frames) {
      const [frame, { state }] = [legalThrough.length, this];
      const inFrame = t.rewriter((term) =>
        term.op === 'var' && frame > 0
          ? (state.get(term) ?? t.variable(`${term.name} in frame ${frame}`, term.width))
          : undefined,
      );
      this.soFar = t.all([this.soFar, inFrame(game.legal), frame > 0 ? inFrame(game.promised) : t.TRUE]);
      legalThrough.push(this.terms.literals(this.soFar)[0]);
      this.state = new Map(game.registers.map(({ current, next }) => [current, inFrame(next)]));
    }
    return legalThrough[this.frames - 1];
  }
}

export function caseTerm(bits: Case): Term {
  return t.all(bits.map(({ word, bit, value }) => t.eq(t.extract(word, bit, 1), t.constant(value, 1))));
}

/** The most registers that lie on a shortest way from any register or input to the rules' verdict. */
function inputDelay({ registers, legal }: Game): number {
  const nextOf = new Map(registers.map(({ current, next }) => [current, next]));
  const delays = new Map(support([legal]).map((variable) => [variable, 0]));
  for (const [variable, delay] of delays)
    for (const source of nextOf.has(variable) ? support([nextOf.get(variable)!]) : [])
      if (!delays.has(source)) delays.set(source, delay + 1);
  return [...delays.values()].at(-1) ?? 0;
}
