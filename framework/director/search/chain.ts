/** What the parts of a voyage share. */
import type { Burst } from './burst.ts';
import type { Chart } from './chart.ts';
import type { Lighthouse } from './lighthouse.ts';
import type { Logbook } from './logbook.ts';
import type { Order } from './order.ts';
import type { Wish } from './pilot.ts';
import type { Ventures } from './ventures.ts';

/** A step on the way back from the target: the lighthouse that is followed, and those that the same goal needs beside it. */
export interface Link extends Wish {
  readonly beside: readonly Lighthouse[];
}

/** The first link is needed by the target, and each other one by the link before it. */
export type Chain = readonly Link[];

/** What varies from one voyage to the next. */
export interface Temper {
  readonly window: number;
  readonly conflicts: number;
  /** How far chance may upset the order of choices, from 0 up. */
  readonly noise: number;
  /** Whether words that bound counters are loaded small (0), large (1), or as they come. */
  readonly bounds: 0 | 1 | undefined;
  /** Whether a leap is tried before the latch graph is followed, and not only after. */
  readonly leaps: boolean;
}

/** What all the voyages to one target share. */
export interface Lore {
  readonly chart: Chart;
  readonly logbook: Logbook;
  readonly traps: readonly Lighthouse[];
  readonly order: Order;
  readonly burst: Burst;
  readonly leaps: Ventures;
  readonly climbs: Ventures;
  readonly backOuts: Ventures;
}

/** A count that would need more cycles than this is taken to be going the wrong way. */
export const HORIZON = 200_000;
