/** The limits past which a test is taken to be stuck. */
import { CallSite, formatLocation } from '../../bridges/host/location.ts';
import { Stuck } from './wait-book.ts';

/** Reads and waits that a test may make before it lets the kernel have a turn. */
export const MOST_USES = 50_000_000;
/** A wait counts as this many reads, since it holds memory. */
export const USES_PER_WAIT = 50;
/** Wake-ups at one time. One that follows a write counts as 1, since it can be a step of an exhaustive test. */
export const MOST_WAKES = 10_000_000;
export const WAKES_PER_SPIN = 100;
/** Cycles in which no task wakes, and in which the body does not, when the run has no `timeout`. */
export const MOST_QUIET_CYCLES = 1_000_000;
export const MOST_BODY_CYCLES = 10_000_000;
/** Real time for which tasks may wait only for each other. */
export const DEADLOCK_MILLISECONDS = 2000;

const here = (): string => formatLocation(new CallSite().location);

export const stuck = {
  busyLoop: () => new Stuck(`a zero-delay loop never lets time pass; is an await missing?    ${here()}`),
  zeroDelay: (what: string) => new Stuck(`a zero-delay loop waits for ${what} again and again    ${here()}`),
  noEvents: (paths: readonly string[]) =>
    new Stuck(`the test can never wake: it waits for ${paths.join(', ')}, and there is no clock and no timer`),
  deadlock: () =>
    new Stuck('the test can never wake: nothing waits for the design or for time. Put real I/O in tb.hold(...)'),
  quiet: (who: string, cycles: number) =>
    new Stuck(
      `the test may never wake: ${who} for ${cycles.toLocaleString('en-US')} cycles. To wait longer, give run a timeout`,
    ),
  timeout: (limit: string) => new Stuck(`the test has not ended within its timeout of ${limit}`),
};
