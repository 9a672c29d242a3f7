import type { SchedulerAction, SchedulerLike } from 'rxjs';
import { Subscription } from 'rxjs/internal/Subscription';
import { Diagnostic, show } from '../../bridges/host/diagnostic.ts';
import { Owner, runAs } from '../kernel/owner.ts';
import { Runtime, type Host } from './runtime.ts';
import { emitting } from './subscriber-errors.ts';

type Work<State> = (this: SchedulerAction<State>, state?: State) => void;

class Action<State> extends Subscription implements SchedulerAction<State> {
  /** Each wait is a task of its own, so that it can be taken back and outlives whoever asked. */
  private waiter: Owner | undefined;

  constructor(
    private readonly runtime: Runtime,
    private readonly wait: (delay: number) => Promise<void>,
    private readonly work: Work<State>,
  ) {
    super(() => this.waiter?.cancel());
  }

  schedule(state?: State, delay = 0): Subscription {
    const { kernel } = this.runtime;
    if (this.closed || kernel.ended) return this;
    this.waiter?.cancel();
    const waiter = (this.waiter = new Owner('an rxjs timer'));
    runAs(waiter, () => this.wait(Math.max(delay, 0)))
      .then(() => waiter.cancelled || this.execute(state))
      .catch((error: unknown) => kernel.fail(error));
    return this;
  }

  private execute(state: State | undefined): void {
    this.waiter = undefined;
    emitting.kernel = this.runtime.kernel;
    try {
      runAs(new Owner('an rxjs timer'), () => this.work(state));
    } finally {
      emitting.kernel = undefined;
    }
    if (!this.waiter) this.unsubscribe();
  }
}

/**
 * An rxjs scheduler on simulated time, whose unit is a cycle of the first clock or a nanosecond.
 * @example requests.pipe(timeout({ each: 100, scheduler: simulatedTime(tb, 'cycles') }))
 */
export function simulatedTime(host: Host, unit: 'cycles' | 'ns'): SchedulerLike {
  const runtime = Runtime.of('simulatedTime', host);
  const { tb } = runtime;
  if (unit !== 'cycles' && unit !== 'ns')
    throw new Diagnostic(`the unit of simulatedTime must be 'cycles' or 'ns', not ${show(unit)}`);
  if (unit === 'cycles') tb['clocked']('simulatedTime in cycles');
  const wait = (delay: number): Promise<void> => {
    if (delay === 0) return runtime.turn();
    return unit === 'cycles' ? tb.cycles(delay) : tb.wait(`${Number(delay.toFixed(6))}ns`);
  };
  return {
    now: () => (unit === 'cycles' ? tb.cycle : tb.time),
    schedule: <State>(work: Work<State>, delay?: number, state?: State) =>
      new Action(runtime, wait, work).schedule(state, delay),
  };
}
