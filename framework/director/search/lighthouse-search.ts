import type { Literal } from '../../logic/blast.ts';
import type { Stream } from '../../random/stream.ts';
import { Burst } from './burst.ts';
import type { Lore, Temper } from './chain.ts';
import type { Chart } from './chart.ts';
import { Course } from './course.ts';
import type { Effort, Row, Strategy } from './effort.ts';
import type { Logbook } from './logbook.ts';
import { Order } from './order.ts';
import { trapsOf } from './traps.ts';
import { Ventures } from './ventures.ts';
import { Voyage } from './voyage.ts';

export interface Quest {
  readonly chart: Chart;
  readonly start: Uint8Array;
  /** The user's own lighthouses, to be passed in order. */
  readonly waypoints: readonly Literal[];
  readonly logbook: Logbook;
  /** A run that another strategy has found, to set out from its end. */
  borrow(): readonly Row[];
  /** Gives a run that missed to the other strategies. */
  lend(rows: readonly Row[]): void;
}

const FIRST_TEMPERS: Temper[] = [
  { window: 8, conflicts: 2000, noise: 0, bounds: 0, leaps: false },
  { window: 8, conflicts: 4000, noise: 0.5, bounds: 1, leaps: false },
  { window: 16, conflicts: 10_000, noise: 1, bounds: 0, leaps: true },
];

/** Voyage after voyage to the chart's target, each with another temper and with what the last ones learned. */
export function* lighthouseSearch(
  { chart, start, waypoints, logbook, borrow, lend }: Quest,
  stream: Stream,
  effort: Effort,
): Strategy {
  const course = new Course(chart.model, start, effort);
  const lore: Lore = {
    chart,
    logbook,
    traps: trapsOf(chart, effort),
    order: new Order(chart),
    burst: new Burst(chart, stream, effort),
    leaps: new Ventures(effort, 0.45),
    climbs: new Ventures(effort, 0.1),
    backOuts: new Ventures(effort, 0.3, 1e8),
  };
  const pick = <T>(items: readonly T[]): T => items[Math.floor(stream.quick() * items.length)];
  for (let count = 0; !course.hit; count++) {
    const temper = FIRST_TEMPERS.at(count) ?? {
      window: pick([3, 6, 8, 12, 20, 36]),
      conflicts: 3000 * Math.min(count, 30),
      noise: pick([0.5, 1, 2, 4]),
      bounds: pick([0, 0, 1, undefined] as const),
      leaps: stream.quick() < 0.4,
    };
    course.restart(count >= FIRST_TEMPERS.length && count % 3 === 0 ? borrow() : []);
    const limits = [...logbook.limits];
    const voyage = (): Voyage => new Voyage(lore, course, temper, stream, effort);
    if (temper.bounds !== undefined) for (const [word, way] of limits) yield* voyage().adjust(word, way);
    for (const goal of [...(count % 4 === 3 ? [] : waypoints), chart.model.targets[0]]) yield* voyage().sail(goal);
    // A voyage that was given up for a new limit has shown nothing about its temper.
    if (logbook.limits.size > limits.length) count--;
    logbook.turnPage();
    if (!course.hit) lend(course.rows);
    yield course.hit ? { target: 0, rows: course.rows } : undefined;
  }
}
