/**
 * Cuts a failing stimulus down by trials: delta debugging over its cycles (Zeller and Hildebrandt, "Simplifying and
 * Isolating Failure-Inducing Input", 2002), and moves that hold one input at a value so that more cycles can go.
 */
import type { Cycle } from '../witness.ts';

/** Runs a candidate. If the same check fails, it gives the cycles as they were driven, up to the failure. */
export type Trial = (candidate: readonly Cycle[]) => Promise<readonly Cycle[] | undefined>;

export interface Subject {
  /** The width of each played input. */
  readonly inputs: ReadonlyMap<string, number>;
  /** The cycles before this one are not played. */
  readonly first: number;
  readonly trial: Trial;
  readonly deadline: number;
}

const WIDEST_CONTROL = 4;
const MOST_KINDS = 32;
const COARSE_PARTS = 8;

export async function shrink(failing: readonly Cycle[], subject: Subject): Promise<readonly Cycle[]> {
  const { inputs, first, deadline } = subject;
  const trial: Trial = async (candidate) => (performance.now() < deadline ? subject.trial(candidate) : undefined);
  const shorter = async (best: readonly Cycle[], candidate: readonly Cycle[]): Promise<readonly Cycle[]> => {
    const driven = await trial(candidate);
    return driven && driven.length < best.length ? driven : best;
  };

  /** Drops stretches of halving length, down to the share `1 / parts` of what is left. */
  const dropStretches = async (start: readonly Cycle[], parts: number): Promise<readonly Cycle[]> => {
    let best = start;
    for (let size = best.length - first; size > 1 && performance.now() < deadline;) {
      size = Math.ceil(Math.min(size, best.length - first) / 2);
      if (size * parts < best.length - first) break;
      for (let at = first; at < best.length && performance.now() < deadline;) {
        const next = await shorter(best, best.toSpliced(at, size));
        if (next === best) at += size;
        best = next;
      }
    }
    return best;
  };

  /** Drops at once all the cycles that agree on the narrow inputs, such as the idle ones. */
  const dropKinds = async (start: readonly Cycle[]): Promise<readonly Cycle[]> => {
    let best = start;
    const kinds = [...inputs]
      .filter(([, width]) => width <= WIDEST_CONTROL)
      .flatMap(([path]) => [...new Set(best.map((cycle) => cycle.get(path)))].map((value) => ({ path, value })));
    for (const { path, value } of kinds.slice(0, MOST_KINDS)) {
      const kept = best.filter((cycle, i) => i < first || i >= best.length - 2 || cycle.get(path) !== value);
      if (kept.length < best.length) best = await shorter(best, kept);
    }
    return best;
  };

  const held = (cycles: readonly Cycle[], path: string, value: bigint, from: number, to: number): Cycle[] =>
    cycles.map((cycle, i) =>
      i < from || i >= to || cycle.get(path) === value ? cycle : new Map(cycle).set(path, value),
    );

  const holdInputs = async (start: readonly Cycle[]): Promise<readonly Cycle[]> => {
    let best = start;
    const spans = [
      (end: number) => [first, end],
      (end: number) => [first, end - 2],
      (end: number) => [first, end - 8],
      (end: number) => [first, (first + end) >> 1],
      (end: number) => [(first + end) >> 1, end - 1],
    ];
    for (const span of spans) {
      for (const [path, width] of inputs) {
        const values = [0n, (1n << BigInt(width)) - 1n, ...best.slice(-2).map((cycle) => cycle.get(path)!)];
        for (const value of new Set(values)) {
          if (performance.now() >= deadline) return best;
          const [from, to] = span(best.length);
          const candidate = held(best, path, value, from, to);
          const driven = candidate.some((cycle, i) => cycle !== best[i]) ? await trial(candidate) : undefined;
          const cut = driven && (await dropStretches(driven, COARSE_PARTS));
          if (cut && cut.length < best.length) best = cut;
        }
      }
    }
    return best;
  };

  let best = failing;
  for (let before = Infinity; best.length < before;) {
    before = best.length;
    best = await holdInputs(await dropKinds(await dropStretches(best, COARSE_PARTS)));
    best = await dropStretches(best, Infinity);
  }
  // What plays no part is easier to read as 0.
  for (const path of inputs.keys()) {
    const driven = await trial(held(best, path, 0n, first, best.length));
    if (driven && driven.length <= best.length) best = driven;
  }
  return best;
}
