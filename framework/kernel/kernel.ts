/**
 * The scheduler, and with it the one timing rule.
 *
 * Tasks that wait for a clock edge are woken just before the simulator sees that edge, so they read
 * the old values. Their writes are queued and applied after it. An edge of any other signal is known
 * only once it has happened, so its tasks read a copy of the memory from before it.
 *
 * Time moves only when the microtask queue is empty, so plain promises need no registration.
 */
import { Failure } from '../../bridges/host/diagnostic.ts';
import type { Simulation } from '../../bridges/simulation.ts';
import type { EdgeKind, EdgeWatch } from './edge-watch.ts';
import { Agenda, Trigger } from './trigger.ts';
import { WriteQueue } from './write-queue.ts';

/** Compiled work that looks at the design just before each rising edge. */
export interface Sampler {
  sample(memory: Int32Array): void;
}

/** Compiled work that writes inputs once in each cycle. */
export interface Driver {
  /** Whether it reads the design in the cycle that it drives, and so must run after the edge has settled. */
  readonly reactive: boolean;
  drive(memory: Int32Array): void;
  /** Of a reactive driver: drives again if what it read has changed and made its inputs illegal. */
  repair(memory: Int32Array): void;
}

export interface Clock {
  readonly watch: EdgeWatch;
  /** In ticks; even. The clock starts low, and edge `n` rises at `n * period`. */
  readonly period: number;
}

const BUSY_MILLISECONDS = 10;
const STEPS_BETWEEN_LOOKS_AT_THE_TIME = 128;
const ready = Promise.resolve();
const never = (): Promise<void> => new Promise(() => undefined);

export class Kernel {
  /** What reads see. */
  view: Int32Array;
  readonly queue: WriteQueue;
  /** In ticks. */
  time = 0;
  /** The number of rising clock edges so far, one that tasks are now waking for included. */
  cycle = 0;
  ended = false;
  /** Whether a write has reached the design between two rising edges, and not just after one. */
  wroteBetweenEdges = false;
  readonly samplers: Sampler[] = [];
  /** Called after each change to the design. While it is set, a cycle takes several calls to the simulator. */
  onSettle: ((time: number) => void) | undefined;
  /** Called once, with the error that ends the run. */
  onFailure: (error: unknown) => void = () => undefined;

  private drivers: Driver[] = [];
  private reactive: Driver[] = [];
  /** The drivers that have yet to run in this cycle, in order. */
  private readonly due: Driver[] = [];
  /** The clock edge at the present time that the simulator has yet to see. */
  private edge: 'rise' | 'fall' | undefined;
  private nextEdgeTime: number;
  private high = false;
  private readonly timers = new Agenda();
  private readonly counts = new Agenda();
  private readonly whenSettled = new Trigger();
  private readonly watches = new Set<EdgeWatch>();
  private before: Int32Array | undefined;
  private holds = 0;
  private scheduled = false;
  private steps = 0;
  private yieldAt = 0;

  constructor(
    readonly simulation: Simulation,
    readonly clock: Clock | undefined,
  ) {
    this.view = simulation.memory;
    this.queue = new WriteQueue(simulation.writes);
    this.nextEdgeTime = clock?.period ?? Infinity;
    if (clock) simulation.setClock(clock.watch.slot, clock.period / 2);
  }

  /** Applies the queued writes as the values that the inputs have from the start. */
  powerUp(): void {
    this.flush();
  }

  waitForEdge(watch: EdgeWatch, kind: EdgeKind): Promise<void> {
    if (watch !== this.clock?.watch) this.watches.add(watch);
    return this.waiting(watch[kind].wait());
  }

  waitCycles(count: number): Promise<void> {
    return count === 1
      ? this.waiting(this.clock!.watch.rise.wait())
      : this.waiting(this.counts.wait(this.cycle + count));
  }

  waitTicks(ticks: number): Promise<void> {
    return ticks === 0 ? this.waitSettled() : this.waiting(this.timers.wait(this.time + ticks));
  }

  waitSettled(): Promise<void> {
    return this.waiting(this.whenSettled.wait());
  }

  /** Keeps time still until the promise settles. */
  async hold<T>(promise: PromiseLike<T>): Promise<T> {
    this.holds++;
    try {
      return await promise;
    } finally {
      this.holds--;
      if (this.ended) await never();
      this.schedule();
    }
  }

  addDriver(driver: Driver): void {
    this.setDrivers([...this.drivers, driver]);
    this.redrive(driver);
  }

  removeDriver(driver: Driver): void {
    this.setDrivers(this.drivers.filter((other) => other !== driver));
    if (this.due.includes(driver)) this.due.splice(this.due.indexOf(driver), 1);
  }

  /** Has a driver choose its inputs for the coming rising edge, again if it has done so already. */
  redrive(driver: Driver): void {
    if (this.edge !== 'rise' && !this.due.includes(driver)) this.due.push(driver);
  }

  fail(error: unknown): void {
    if (this.ended) return;
    this.end();
    this.onFailure(error);
  }

  /** Stops for good. Tasks that are waiting never wake, and nothing touches the simulator again. */
  end(): void {
    this.ended = true;
    this.view = new Int32Array(0);
    this.queue.detach();
  }

  private setDrivers(drivers: Driver[]): void {
    this.reactive = drivers.filter(({ reactive }) => reactive);
    this.drivers = [...drivers.filter(({ reactive }) => !reactive), ...this.reactive];
  }

  private waiting(promise: Promise<void>): Promise<void> {
    this.schedule();
    return promise;
  }

  private schedule(): void {
    if (this.scheduled) return;
    this.scheduled = true;
    void ready.then(this.afterMicrotasks);
  }

  /** A tick that a microtask asks for runs once all microtasks have. */
  private readonly afterMicrotasks = (): void => process.nextTick(this.run);

  private readonly run = (): void => {
    if (this.ended || this.holds > 0 || !this.anyoneWaits()) {
      this.scheduled = false;
      return;
    }
    try {
      this.view = this.simulation.memory;
      do {
        if (++this.steps % STEPS_BETWEEN_LOOKS_AT_THE_TIME === 0 && performance.now() > this.yieldAt) {
          // The event loop gets a turn, so that timeouts and signals work.
          setImmediate(this.resume);
          return;
        }
      } while (!this.step());
      void ready.then(this.afterMicrotasks);
    } catch (error) {
      this.fail(error);
    }
  };

  private readonly resume = (): void => {
    this.yieldAt = performance.now() + BUSY_MILLISECONDS;
    this.run();
  };

  private anyoneWaits(): boolean {
    return (
      this.clock?.watch.armed === true ||
      this.counts.next < Infinity ||
      this.timers.next < Infinity ||
      this.whenSettled.armed ||
      this.watches.size > 0
    );
  }

  /** Does the next thing that the simulator must do, and returns whether that woke a task. */
  private step(): boolean {
    if (this.edge === 'rise' && this.nothingInsideCycle()) return this.wholeCycle();
    if (this.edge) return this.applyEdge();
    while (this.due.length > 0 && !this.due[0].reactive) this.due.shift()!.drive(this.view);
    if (this.queue.length > 0) return this.flush();
    if (this.due.length > 0) {
      this.due.shift()!.drive(this.view);
      return false;
    }
    for (const driver of this.reactive) {
      driver.repair(this.view);
      if (this.queue.length > 0) return false;
    }
    return this.whenSettled.fire() || this.passTime();
  }

  private nothingInsideCycle(): boolean {
    const { watch, period } = this.clock!;
    return (
      this.reactive.length === 0 &&
      this.watches.size === 0 &&
      this.onSettle === undefined &&
      !this.whenSettled.armed &&
      !watch.fall.armed &&
      !watch.change.armed &&
      this.timers.next >= this.time + period
    );
  }

  private wholeCycle(): boolean {
    const { drivers, queue } = this;
    const { period } = this.clock!;
    for (let i = 0; i < drivers.length; i++) drivers[i].drive(this.view);
    this.simulation.cycle(this.time, queue.length);
    queue.length = 0;
    this.nextEdgeTime = this.time += period;
    return this.arriveAtRise();
  }

  private applyEdge(): boolean {
    const { queue } = this;
    const { watch, period } = this.clock!;
    this.high = this.edge === 'rise';
    this.edge = undefined;
    this.nextEdgeTime = this.time + period / 2;
    if (this.high) this.due.splice(0, Infinity, ...this.drivers);
    const queued = queue.length;
    queue.pushReserved(watch.slot.word, 1 << watch.slot.shift, this.high ? -1 : 0);
    const end = queue.length;
    queue.length = queued;
    return this.settle(queued, end);
  }

  private flush(): boolean {
    const { length } = this.queue;
    this.queue.length = 0;
    if (this.cycle > 0 && this.time !== this.cycle * this.clock!.period) this.wroteBetweenEdges = true;
    return this.settle(0, length);
  }

  private settle(from: number, to: number): boolean {
    const { simulation, watches } = this;
    if (watches.size > 0) (this.before ??= simulation.memory.slice()).set(simulation.memory);
    simulation.settle(this.time, from, to);
    this.onSettle?.(this.time);
    let woke = false;
    for (const watch of watches) {
      if (watch.compare(this.before!, simulation.memory)) woke = true;
      if (!watch.armed) watches.delete(watch);
    }
    if (woke) this.view = this.before!;
    return woke;
  }

  private passTime(): boolean {
    const time = Math.min(this.nextEdgeTime, this.timers.next);
    if (time === Infinity) {
      const paths = [...this.watches].map(({ path }) => path).join(', ');
      throw new Failure(`the test can never wake: it waits for ${paths}, and there is no clock and no timer`);
    }
    this.time = time;
    if (time < this.nextEdgeTime) return this.timers.fire(time);
    if (!this.high) return this.arriveAtRise();
    this.edge = 'fall';
    const { watch } = this.clock!;
    return +watch.fall.fire() + +watch.change.fire() + +this.timers.fire(time) > 0;
  }

  private arriveAtRise(): boolean {
    const { samplers } = this;
    const { watch } = this.clock!;
    this.edge = 'rise';
    this.cycle++;
    for (let i = 0; i < samplers.length; i++) samplers[i].sample(this.view);
    return +watch.rise.fire() + +watch.change.fire() + +this.counts.fire(this.cycle) + +this.timers.fire(this.time) > 0;
  }
}
