/** Which clock edges come between one rising edge of the first clock and the next, and in what order. */
import * as t from '../logic/operators.ts';
import type { Register } from '../logic/system.ts';
import type { Term } from '../logic/term.ts';

/** It starts low, and its nth rising edge comes at `phase + n * period`. The period is even. */
export interface ClockTiming {
  readonly name: string;
  readonly period: number;
  readonly phase: number;
}

export interface Timetable {
  /** The moments of a step, the first clock's rising edge last. Each says, for an edge, whether it comes then. */
  readonly moments: readonly ReadonlyMap<Term, Term>[];
  /** Counts the steps until the pattern repeats, if that takes more than one. */
  readonly registers: readonly Register[];
}

const MOST = { steps: 512, moments: 16 };

/** An edge is a clock's variable, or its negation. `used` are those that matter. Gives nothing if the pattern is too long. */
export function timetable(clocks: readonly ClockTiming[], used: ReadonlySet<Term | undefined>): Timetable | undefined {
  const [first] = clocks;
  const main = t.variable(first.name, 1);
  const edges = clocks
    .flatMap(({ name, period, phase }) => [
      { term: t.variable(name, 1), period, start: phase + period },
      { term: t.not(t.variable(name, 1)), period, start: phase + 1.5 * period },
    ])
    .filter(({ term }) => used.has(term) && term !== main);
  if (edges.length === 0) return { moments: [new Map([[main, t.TRUE]])], registers: [] };

  const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));
  const loop = edges.reduce((so, { period }) => (so / gcd(so, period)) * period, first.period) / first.period;
  const lead = Math.max(
    1,
    ...edges.map(({ start, period }) => Math.ceil((start - period - first.phase) / first.period)),
  );
  if (lead + loop > MOST.steps || edges.some(({ period }) => period * MOST.moments < first.period)) return undefined;
  const steps = Array.from({ length: lead + loop }, (_, step) => {
    const [from, to] = [step === 0 ? 0 : first.phase + step * first.period, first.phase + (step + 1) * first.period];
    const events = new Map<number, Term[]>([[to, [main]]]);
    for (const { term, period, start } of edges) {
      const count = Math.max(0, Math.floor((from - start) / period) + 1);
      for (let time = start + count * period; time <= to; time += period)
        events.set(time, [...(events.get(time) ?? []), term]);
    }
    return [...events].sort(([a], [b]) => a - b).map(([, terms]) => terms);
  });
  const length = Math.max(...steps.map((step) => step.length));
  if (length > MOST.moments) return undefined;

  const place = t.variable('#place among the clocks', (steps.length - 1).toString(2).length);
  const at = (step: number): Term => t.constant(step, place.width);
  const moments = Array.from({ length }, (_, moment) => {
    const when = (edge: Term): Term => {
      const some = [...steps.keys()].filter((step) => steps[step].at(moment - length)?.includes(edge));
      return some.length === steps.length ? t.TRUE : t.any(some.map((step) => t.eq(place, at(step))));
    };
    return new Map([main, ...edges.map(({ term }) => term)].map((edge) => [edge, when(edge)]));
  });
  const next = t.ite(t.eq(place, at(steps.length - 1)), at(lead), t.add(place, at(1)));
  return { moments, registers: [{ current: place, next, init: 0n, initMask: -1n }] };
}

/** The cycles of the first clock that pass until each clock has risen so many times. */
export function resetLength(cycles: number, clocks: readonly ClockTiming[]): number {
  const [first] = clocks;
  return Math.max(
    ...clocks.map(({ period, phase }) => Math.ceil((phase + cycles * period - first.phase) / first.period)),
  );
}
