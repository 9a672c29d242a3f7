/** The half of the kernel that tasks talk to: it takes their waits, and wakes them one at a time. */
import type { Clock } from './clock.ts';
import type { EdgeKind, EdgeWatch } from './edge-watch.ts';
import { followOwners, running } from './owner.ts';
import { Pump, type Turn } from './pump.ts';
import { Agenda, Trigger } from './trigger.ts';
import { never, WaitBook } from './wait-book.ts';
import { DEADLOCK_MILLISECONDS, MOST_USES, MOST_WAKES, stuck, USES_PER_WAIT, WAKES_PER_SPIN } from './watchdog.ts';

export abstract class Scheduler {
  /** The first clock, which rules and cycle counts go by. */
  readonly clock: Clock | undefined;
  /** In ticks. */
  time = 0;
  ended = false;
  /** Each read takes one off, and calls `outOfPatience` below 0: after the end, or in a loop that never waits. */
  patience = MOST_USES;
  /** The tasks that are due to run at the present moment. */
  readonly ready = new Trigger();
  readonly book = new WaitBook();
  /** Called once, with the error that ends the run. */
  onFailure: (error: unknown) => void = () => undefined;

  protected readonly pump = new Pump(this);
  protected readonly timers = new Agenda();
  protected readonly whenSettled = new Trigger();
  protected watches: EdgeWatch[] = [];
  protected readonly conditions = new Set<{ holds: () => boolean; trigger: Trigger }>();
  /** Wake-ups since time last moved, and whether a write led to the next one. */
  protected wakes = 0;
  protected wrote = false;
  /** Cycles since any task woke, and since the body did. */
  protected quiet = 0;
  protected bodyQuiet = 0;
  private holds = 0;
  private onFinished: (() => void) | undefined;
  private deadlock: NodeJS.Timeout | undefined;
  private stopFollowing: (() => void) | undefined;

  constructor(readonly clocks: readonly Clock[]) {
    this.clock = clocks[0];
  }

  abstract turn(): Turn;

  waitForEdge(watch: EdgeWatch, kind: EdgeKind): Promise<void> {
    const trigger = kind === 'rise' ? watch.rise : kind === 'fall' ? watch.fall : watch.change;
    if (!watch.driven) return this.waitForSignal(watch, kind, trigger);
    const promise = trigger.wait();
    return this.mustLook(trigger) ? this.look(watch.describe(kind), promise, trigger) : promise;
  }

  waitCycles(count: number, clock = this.clock!): Promise<void> {
    if (count === 1) {
      const promise = clock.watch.rise.wait();
      return this.mustLook(clock.watch.rise) ? this.look('tb.cycles(1)', promise, clock.watch.rise) : promise;
    }
    return this.waitUntilDue(`tb.cycles(${count})`, clock.counts, clock.cycle + count);
  }

  waitTicks(ticks: number): Promise<void> {
    return ticks === 0 ? this.waitSettled() : this.waitUntilDue('tb.wait(...)', this.timers, this.time + ticks);
  }

  waitSettled(): Promise<void> {
    const promise = this.whenSettled.wait();
    return this.mustLook(this.whenSettled) ? this.look('tb.settled()', promise, this.whenSettled) : promise;
  }

  /** `holds` is asked at each rising edge, or with no clock each time that the design has settled. */
  waitFor(holds: () => boolean): Promise<void> {
    if (running.owner?.cancelled) return never();
    const condition = { holds, trigger: new Trigger() };
    this.conditions.add(condition);
    return this.book.wait('tb.until(...)', condition.trigger, () => this.conditions.delete(condition));
  }

  /** From now on time passes even while no task waits, and `work` runs at each rising edge, after the samplers. */
  keepRunning(work: () => void): void {
    this.conditions.add({ holds: () => (work(), false), trigger: new Trigger() });
    this.pump.start();
  }

  /** Hands a wait to the test. `kind` counts how many more like it are checked for a missing `await`. */
  offer<Value>(what: string, promise: Promise<Value>, kind: { checks: number }): Promise<Value> {
    return this.mustLook(kind) ? this.look(what, promise, kind) : promise;
  }

  /** Readies the tasks that wait for something that another task has done. */
  notify(trigger: Trigger): void {
    trigger.fire(this.ready);
    this.wrote = true;
    this.pump.start();
  }

  /** Keeps time still until the promise settles. */
  async hold<T>(promise: PromiseLike<T>): Promise<T> {
    const { owner } = running;
    this.holds++;
    try {
      return await promise;
    } finally {
      this.holds--;
      this.pump.start();
      if (this.ended || owner?.cancelled) await never();
    }
  }

  /** From now on each wait knows the task that made it. */
  followTasks(): void {
    if (!this.ended) this.stopFollowing ??= followOwners();
  }

  /** Stops time for good, and resolves once the tasks that are due at this moment have run. */
  finish(): Promise<void> {
    return new Promise((resolve) => {
      this.onFinished = resolve;
      this.pump.start();
    });
  }

  fail(error: unknown): void {
    if (this.ended) return;
    this.end();
    this.onFailure(error);
  }

  /** Stops for good. Tasks that are waiting never wake, and nothing touches the simulator again. */
  end(): void {
    this.ended = true;
    this.patience = 0;
    clearTimeout(this.deadlock);
    this.stopFollowing?.();
    this.stopFollowing = undefined;
  }

  outOfPatience(): never {
    const error = stuck.busyLoop();
    this.fail(error);
    throw error;
  }

  protected wake(): void {
    this.patience = MOST_USES;
    this.wakes += this.wrote ? 1 : WAKES_PER_SPIN;
    this.quiet = 0;
    if (this.ready.wakeFirst() === undefined) this.bodyQuiet = 0;
    if (!this.ready.armed) this.wrote = false;
  }

  protected countQuiet(cycles = 1): void {
    this.quiet += cycles;
    this.bodyQuiet += cycles;
  }

  protected poll(): void {
    this.patience = MOST_USES;
    for (const condition of this.conditions) {
      if (!condition.holds()) continue;
      this.conditions.delete(condition);
      condition.trigger.fire(this.ready);
    }
  }

  /** Whether nothing but the waits decides if the design runs. */
  protected get unhindered(): boolean {
    return this.holds === 0 && this.onFinished === undefined && this.deadlock === undefined;
  }

  /** Whether the design should run, when no task is ready. */
  protected mayRun(): boolean {
    if (this.deadlock !== undefined) {
      clearTimeout(this.deadlock);
      this.deadlock = undefined;
    }
    this.onFinished?.();
    if (this.holds > 0 || this.onFinished !== undefined) return false;
    for (let i = 0; i < this.clocks.length; i++) if (this.clocks[i].awaited) return true;
    if (this.timers.next < Infinity || this.whenSettled.armed || this.conditions.size > 0) return true;
    if (this.watches.some(({ armed }) => armed)) return true;
    if (this.book.open.size > 0) this.deadlock = setTimeout(() => this.fail(stuck.deadlock()), DEADLOCK_MILLISECONDS);
    return false;
  }

  private waitForSignal(watch: EdgeWatch, kind: EdgeKind, trigger: Trigger): Promise<void> {
    if (!this.watches.includes(watch)) this.watches.push(watch);
    const what = watch.describe(kind);
    return this.offer(what, this.book.wait(what, trigger), trigger);
  }

  private waitUntilDue(what: string, agenda: Agenda, due: number): Promise<void> {
    if (running.owner?.cancelled) return never();
    return this.offer(
      what,
      this.book.wait(what, agenda.at(due), () => agenda.prune()),
      agenda,
    );
  }

  private mustLook(kind: { checks: number }): boolean {
    this.pump.start();
    return (this.patience -= USES_PER_WAIT) < 0 || kind.checks > 0 || this.wakes > MOST_WAKES;
  }

  private look<Value>(what: string, promise: Promise<Value>, kind: { checks: number }): Promise<Value> {
    if (this.ended) return never();
    if (this.patience < 0) this.outOfPatience();
    if (this.wakes > MOST_WAKES) this.fail(stuck.zeroDelay(what));
    kind.checks--;
    return this.book.checked(what, promise);
  }
}
