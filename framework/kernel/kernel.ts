/**
 * The scheduler, and with it the one timing rule.
 *
 * Tasks that wait for a clock edge are woken just before the simulator sees that edge, so they read
 * the old values. Their writes are queued and applied after it. An edge of any other signal is known
 * only once it has happened, so its tasks read a copy of the memory from before it.
 */
import type { Simulation } from '../../bridges/simulation.ts';
import { Burst } from './burst.ts';
import type { Clock } from './clock.ts';
import type { EdgeWatch } from './edge-watch.ts';
import type { Turn } from './pump.ts';
import { Scheduler } from './scheduler.ts';
import { MOST_BODY_CYCLES, MOST_QUIET_CYCLES, stuck } from './watchdog.ts';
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

const STEPS_BETWEEN_LOOKS_AT_THE_TIME = 128;
const SHORTEST_BURST = 32;
const CYCLES_WORTH_COMPILING = 10_000;

export class Kernel extends Scheduler {
  /** What reads see. */
  view: Int32Array;
  readonly queue: WriteQueue;
  /** The number of rising edges of the first clock so far, one that tasks are now waking for included. */
  cycle = 0;
  /** Whether a write has reached the design between two rising edges, and not just after one. */
  wroteBetweenEdges = false;
  readonly samplers: Sampler[] = [];
  /** Called after each change to the design. While it is set, a cycle takes several calls to the simulator. */
  onSettle: ((time: number) => void) | undefined;
  /** Whether the edge at which the run fails must reach the design, so that the waves show it. */
  hasWaves = false;
  /** The run fails when it gets past this time. */
  deadline: { readonly time: number; readonly text: string } | undefined;

  /** Counts the changes to the drivers, and the end. */
  revision = 0;

  private drivers: Driver[] = [];
  private reactive: Driver[] = [];
  /** The drivers that have yet to run in this cycle, in order. */
  private readonly due: Driver[] = [];
  private burst: Burst | undefined;
  /** As many cycles as take about a millisecond. */
  private burstLength = SHORTEST_BURST;
  private stepsToLook = STEPS_BETWEEN_LOOKS_AT_THE_TIME;

  constructor(
    readonly simulation: Simulation,
    clocks: readonly Clock[],
  ) {
    super(clocks);
    this.view = simulation.memory;
    this.queue = new WriteQueue(simulation.writes);
    if (this.clock) simulation.setClock(this.clock.watch.slot, this.clock.period / 2);
  }

  /** Applies the queued writes as the values that the inputs have from the start. */
  powerUp(): void {
    this.flush();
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
    if (!(this.clock?.pending && this.clock.high) && !this.due.includes(driver)) this.due.push(driver);
  }

  /** Lets the design see the edge that the test ended at, so that its assertions check what the monitors have. */
  applyLastEdge(): void {
    this.watches = [];
    if (this.clocks.some(isPending)) this.applyEdges();
  }

  override end(): void {
    try {
      if (this.hasWaves && !this.ended) this.applyLastEdge();
    } catch {
      // The run has failed already.
    }
    super.end();
    this.revision++;
    this.view = new Int32Array(0);
    this.queue.detach();
  }

  /** Runs the design until a task is ready, and wakes that. */
  turn(): Turn {
    const { clock } = this;
    // One await a cycle comes this way, which is kept short.
    if (
      clock?.watch.rise.armed &&
      clock.pending &&
      clock.high &&
      this.stepsToLook > 1 &&
      this.isBetweenTasks &&
      this.nothingInsideCycle(clock)
    ) {
      this.stepsToLook--;
      try {
        this.wholeCycle(clock);
      } catch (error) {
        this.fail(error);
      }
    } else if (!this.ready.armed && !this.ended) {
      if (!this.mayRun()) return 'idle';
      if (!this.runUntilReady()) return 'paused';
    }
    if (this.ended) return 'idle';
    this.wake();
    return 'woke';
  }

  private get isBetweenTasks(): boolean {
    return !this.ready.armed && this.unhindered && this.view === this.simulation.memory;
  }

  /** Returns false when the event loop must have a turn first. */
  private runUntilReady(): boolean {
    try {
      this.view = this.simulation.memory;
      do {
        if (--this.stepsToLook === 0) {
          this.stepsToLook = STEPS_BETWEEN_LOOKS_AT_THE_TIME;
          this.checkProgress();
          if (this.pump.overdue) return false;
        }
        this.step();
      } while (!this.ready.armed && !this.ended);
    } catch (error) {
      this.fail(error);
    }
    return true;
  }

  private setDrivers(drivers: Driver[]): void {
    this.revision++;
    this.reactive = drivers.filter(({ reactive }) => reactive);
    this.drivers = [...drivers.filter(({ reactive }) => !reactive), ...this.reactive];
  }

  /** Does the next thing that the simulator must do. */
  private step(): void {
    const { clock } = this;
    if (clock !== undefined) {
      if (clock.pending && clock.high && this.nothingInsideCycle(clock))
        return clock.watch.rise.armed || this.conditions.size > 0 ? this.wholeCycle(clock) : this.manyCycles(clock);
      if (this.clocks.some(isPending)) return this.applyEdges();
    }
    while (this.due.length > 0 && !this.due[0].reactive) this.due.shift()!.drive(this.view);
    if (this.queue.length > 0) return this.flush();
    if (this.due.length > 0) return this.due.shift()!.drive(this.view);
    for (const driver of this.reactive) {
      driver.repair(this.view);
      if (this.queue.length > 0) return;
    }
    if (clock === undefined) this.poll();
    this.whenSettled.fire(this.ready);
    if (!this.ready.armed) this.passTime();
  }

  private nothingInsideCycle({ watch, period }: Clock): boolean {
    return (
      this.reactive.length === 0 &&
      this.watches.length === 0 &&
      this.clocks.length === 1 &&
      this.onSettle === undefined &&
      this.queue.overflow.length === 0 &&
      !this.whenSettled.armed &&
      !watch.fall.armed &&
      !watch.change.armed &&
      this.timers.next >= this.time + period &&
      (this.deadline === undefined || this.deadline.time >= this.time + period)
    );
  }

  /** Runs up to the edge before the next that anyone waits for. */
  private manyCycles(clock: Clock): void {
    const limit = Math.min(this.timers.next, this.deadline?.time ?? Infinity);
    const free = Math.min(clock.counts.next - clock.cycle, Math.floor((limit - this.time) / clock.period)) - 1;
    if (this.burst?.fits(this.drivers, this.samplers) === false) this.burst = undefined;
    if (free < (this.burst ? SHORTEST_BURST : CYCLES_WORTH_COMPILING)) return this.wholeCycle(clock);
    const { cycle } = this;
    const start = performance.now();
    (this.burst ??= new Burst(this, this.drivers)).run(Math.min(free, this.burstLength));
    this.burstLength =
      performance.now() - start < 1 ? Math.min(2 * this.burstLength, 4096) : (this.burstLength + 1) >> 1;
    clock.nextEdge = this.time + clock.period / 2;
    this.countQuiet(this.cycle - cycle);
    this.wakes = 0;
    this.stepsToLook = 1;
  }

  private wholeCycle(clock: Clock): void {
    const { drivers, queue } = this;
    for (let i = 0; i < drivers.length; i++) drivers[i].drive(this.view);
    this.simulation.cycle(this.time, queue.length);
    queue.length = 0;
    clock.high = false;
    clock.nextEdge = this.time += clock.period;
    this.wakes = 0;
    clock.arrive(this.ready);
    this.arriveAtRise();
    this.timers.fire(this.time, this.ready);
  }

  /** Clocks that have an edge at the same time move together, so that neither sees what the other's edge does. */
  private applyEdges(): void {
    const { queue } = this;
    const queued = queue.length;
    for (const clock of this.clocks) {
      if (!clock.pending) continue;
      clock.pending = false;
      if (clock === this.clock && clock.high) this.due.splice(0, Infinity, ...this.drivers);
      queue.pushReserved(clock.watch.slot.word, 1 << clock.watch.slot.shift, clock.high ? -1 : 0);
    }
    const end = queue.length;
    queue.length = queued;
    this.settle(queued, end);
  }

  private flush(): void {
    const { clock, queue } = this;
    if (this.cycle > 0 && this.time !== clock!.phase + this.cycle * clock!.period) this.wroteBetweenEdges = true;
    this.wrote = true;
    this.settle(0, queue.length, true);
  }

  private settle(from: number, to: number, flushing = false): void {
    const { simulation, watches, queue } = this;
    const before = watches.length > 0 ? simulation.remember() : undefined;
    if (flushing) {
      if (queue.overflow.length > 0) queue.drainOverflow((length) => simulation.settle(this.time, 0, length));
      queue.length = 0;
    }
    try {
      simulation.settle(this.time, from, to);
    } finally {
      this.onSettle?.(this.time);
    }
    if (before === undefined) return;
    for (const watch of watches) watch.compare(before, simulation.memory, this.ready);
    if (!watches.every(isArmed)) this.watches = watches.filter(isArmed);
    if (!this.ready.armed) return;
    this.view = before;
    this.wrote = false;
  }

  private passTime(): void {
    const { simulation, clocks, deadline } = this;
    let planned = this.timers.next;
    for (const { nextEdge } of clocks) planned = Math.min(planned, nextEdge);
    const limit = Math.min(planned, deadline?.time ?? Infinity);
    const observed = this.watches.length > 0 || this.onSettle !== undefined || this.reactive.length > 0 || !this.clock;
    const time =
      observed && simulation.nextEvent && limit > this.time
        ? simulation.nextEvent(limit, this.watches.length > 0)
        : limit;
    if (time === Infinity)
      throw stuck.noEvents([...this.watches.map(({ path }) => path), ...[...this.conditions].map(() => 'tb.until')]);
    if (time > this.time) {
      this.time = time;
      this.wakes = 0;
      if (!this.clock) this.countQuiet();
      // What the HDL's delays do at this time comes before the clock's edge, and may wake a task.
      if (simulation.nextEvent) return this.settle(0, 0);
    }
    if (time < planned) throw stuck.timeout(deadline!.text);
    for (const clock of clocks) if (clock.nextEdge === time) clock.arrive(this.ready);
    if (this.clock?.pending && this.clock.high) this.arriveAtRise();
    this.timers.fire(time, this.ready);
  }

  private arriveAtRise(): void {
    const { samplers } = this;
    this.cycle++;
    this.countQuiet();
    for (let i = 0; i < samplers.length; i++) samplers[i].sample(this.view);
    if (this.conditions.size > 0) this.poll();
  }

  private checkProgress(): void {
    if (this.time > Number.MAX_SAFE_INTEGER) throw stuck.timeout('2^53 ticks; choose a coarser precision');
    if (this.deadline || this.bodyQuiet < MOST_QUIET_CYCLES) return;
    const waits = [...this.book.open];
    if (this.quiet >= MOST_QUIET_CYCLES && this.timers.next === Infinity && !this.clocks.some(isAwaited))
      throw stuck.quiet('no task has woken', MOST_QUIET_CYCLES);
    const own = waits.filter(({ waiter }) => !waiter.owner);
    if (
      this.bodyQuiet >= MOST_BODY_CYCLES &&
      own.length > 0 &&
      !own.some(({ what }) => /^tb\.(cycles|wait)/.test(what))
    )
      throw stuck.quiet('its body has not woken', MOST_BODY_CYCLES);
  }
}

const isPending = ({ pending }: Clock): boolean => pending;
const isAwaited = ({ awaited }: Clock): boolean => awaited;
const isArmed = ({ armed }: EdgeWatch): boolean => armed;
