/**
 * Refines guessed equivalences until they are inductive (Mony, Baumgartner, Mishchenko and Brayton, "Speculative
 * Reduction-Based Scalable Redundancy Identification", 2009). Each cycle is copied as if the guesses were right, and a
 * miter compares each guess with the gate that it replaces. In the assumed cycles the miters stay as constraints, which
 * is the CMERGE of Lu and Cheng. Each counterexample is simulated with 31 variations and some further cycles.
 */
import { Aig } from '../../logic/aig.ts';
import { Words, type Literal } from '../../logic/blast.ts';
import { Cnf } from '../cnf.ts';
import type { Budget, Model } from '../model.ts';
import { Sampler } from '../sample.ts';
import type { Classes } from './classes.ts';

export interface Method {
  /** The cycles that the step assumes. With 0 the guesses must hold in any state. */
  readonly depth: number;
  /** Whether a guess need hold only in cycles that keep the assumptions. Earlier cycles always keep them. */
  readonly constrained?: boolean;
  /** False leaves the gates unreplaced, to measure what speculation gains. */
  readonly speculates?: boolean;
}

interface Frames {
  readonly cnf: Cnf;
  readonly initial: readonly Literal[];
  readonly inputs: readonly (readonly Literal[])[];
  /** Of the last cycle. */
  readonly miters: readonly { node: number; guess: Literal; literal: Literal }[];
}

const CHUNK = 256;
const FURTHER_CYCLES = 3;

export class Refiner {
  readonly sampler: Sampler;

  constructor(
    private readonly model: Model,
    private readonly classes: Classes,
    private readonly budget: Budget,
  ) {
    this.sampler = new Sampler(model);
  }

  /** Simulates from the initial states until `patience` cycles on end split nothing. */
  simulate(rounds: number, patience: number, constrained = false): void {
    const { sampler, classes } = this;
    for (let round = 0; round < rounds && !this.late; round++) {
      let idle = 0;
      sampler.restart();
      sampler.run(40 * patience, (before, through) => {
        idle = classes.refine(sampler.simulator, constrained ? through : before) ? 0 : idle + 1;
        return idle < patience && !this.late;
      });
    }
  }

  /** Returns whether the guesses that are left are proved. They are not if the time ran out. */
  prove(method: Method): boolean {
    return this.checkFrom(undefined, method.depth, method) && this.settle(method.depth + 1, 'any', method);
  }

  /** Bounded checking, from the initial states or from a reachable state. */
  checkFrom(state: Uint8Array | undefined, cycles: number, method: Method): boolean {
    for (let length = 1; length <= cycles; length++) if (!this.settle(length, state ?? 'initial', method)) return false;
    return true;
  }

  private get late(): boolean {
    return performance.now() > this.budget.deadline;
  }

  /** Refines until no guess can fail first in the last of `length` cycles. The last round is on a fresh solver. */
  private settle(length: number, start: 'initial' | 'any' | Uint8Array, method: Method): boolean {
    for (let settled = false; !settled;) {
      if (this.late) return false;
      const frames = this.unroll(length, start, method);
      const words = new Words(frames.cnf.aig);
      settled = true;
      const check = (all: Frames['miters']): void => {
        for (let miters = all; !this.late;) {
          miters = miters.filter(({ node, guess }) => this.classes.guess(node) === guess);
          if (miters.length === 0) return;
          const answer = frames.cnf.solve([words.some(miters.map(({ literal }) => literal))], this.budget);
          if (answer === 'unsatisfiable') return miters.forEach(({ literal }) => frames.cnf.require(literal ^ 1));
          if (answer === 'unknown' && miters.length > 1)
            return [miters.slice(0, miters.length >>> 1), miters.slice(miters.length >>> 1)].forEach(check);
          settled = false;
          if (answer === 'unknown') return this.classes.release([miters[0].node]);
          const valueOf = frames.cnf.solution();
          // A miter can fire for a wrong guess below it, so its own waits for the next round.
          miters = miters.filter(({ literal }) => !valueOf(literal));
          this.resimulate(frames, valueOf, start, method);
        }
        settled = false;
      };
      for (let i = 0; i < frames.miters.length; i += CHUNK) check(frames.miters.slice(i, i + CHUNK));
      frames.cnf.dispose();
    }
    return true;
  }

  private unroll(
    length: number,
    start: 'initial' | 'any' | Uint8Array,
    { constrained, speculates = true }: Method,
  ): Frames {
    const { aig: source, latches, inputs, assumptions } = this.model;
    const aig = new Aig();
    const cnf = new Cnf(aig, true);
    const initial = latches.map(
      ({ init }, i) => (start === 'any' ? undefined : start === 'initial' ? init : start[i]) ?? aig.leaf(),
    );
    const rows = Array.from({ length }, () => inputs.map(() => aig.leaf()));
    const copies = new Int32Array(source.size);
    const copy = (literal: Literal): Literal => copies[literal >>> 1] ^ (literal & 1);
    const miters: Frames['miters'][number][] = [];
    for (let [cycle, state] = [0, initial]; cycle < length; cycle++) {
      const isLast = cycle === length - 1;
      for (const [i, { leaf }] of latches.entries()) copies[leaf >>> 1] = state[i];
      for (const [i, leaf] of inputs.entries()) copies[leaf >>> 1] = rows[cycle][i];
      if (isLast && constrained) {
        // A wrong guess inside an assumption could hide its own miter, so here they are read from the true gates.
        for (const node of source.cone(assumptions))
          if (source.isGate(node)) copies[node] = aig.and(copy(source.left(node)), copy(source.right(node)));
        for (const assumption of assumptions) cnf.require(copy(assumption));
      }
      const seen = new Set([0]);
      for (let node = 1; node < source.size; node++) {
        if (source.isGate(node)) copies[node] = aig.and(copy(source.left(node)), copy(source.right(node)));
        const guess = this.classes.guess(node);
        if (guess === 2 * node) continue;
        const literal = aig.xor(copies[node], copy(guess));
        if (speculates) copies[node] = copy(guess);
        if (seen.size === seen.add(literal).size) continue;
        if (isLast) miters.push({ node, guess, literal });
        else cnf.require(literal ^ 1);
      }
      if (!isLast) for (const assumption of assumptions) cnf.require(copy(assumption));
      state = latches.map(({ next }) => copy(next));
    }
    return { cnf, initial, inputs: rows, miters };
  }

  /** Run 0 is the counterexample. A variation counts from the cycle in which it too has met what was assumed. */
  private resimulate(
    frames: Frames,
    valueOf: (literal: Literal) => number,
    start: 'initial' | 'any' | Uint8Array,
    { constrained }: Method,
  ): void {
    const { classes, sampler, model } = this;
    const { simulator, stream } = sampler;
    const flips = (count: number): number => {
      const few = stream.quick() * count < 24 ? 1 << (1 + Math.floor(stream.quick() * 19)) : 0;
      return few | (stream.int32() & (0xf0000000 | (stream.int32() & stream.int32() & 0x0ff00000)));
    };
    const flipsOf = new Map([[0, 0]]);
    for (const [i, { leaf }] of model.latches.entries()) {
      const leader = frames.initial[i] < 2 ? 0 : classes.guess(leaf >>> 1) >>> 1;
      if (!flipsOf.has(leader)) flipsOf.set(leader, flips(model.latches.length));
      simulator.set(leaf, -valueOf(frames.initial[i]) ^ flipsOf.get(leader)!);
    }
    let alive = -1;
    for (const [cycle, row] of frames.inputs.entries()) {
      for (const [i, leaf] of model.inputs.entries()) simulator.set(leaf, -valueOf(row[i]) ^ flips(2 * row.length));
      simulator.evaluate();
      if (start !== 'any' || cycle === frames.inputs.length - 1)
        classes.refine(simulator, constrained ? alive & sampler.legal : alive);
      else alive &= classes.holding(simulator);
      alive &= sampler.legal;
      simulator.clock();
    }
    const visit = (before: number, through: number): boolean =>
      classes.refine(simulator, constrained ? through : before) || true;
    sampler.run(FURTHER_CYCLES, visit, alive);
  }
}
