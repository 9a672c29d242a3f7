/**
 * What the components of one simulation share. They work inside the kernel's cycle, with no promise for each edge:
 * all sample just before the edge, then the tasks that they woke run, and then all drive.
 */
import { Diagnostic, Failure, show } from '../../bridges/host/diagnostic.ts';
import type { Kernel } from '../kernel/kernel.ts';
import { Owner, runAs } from '../kernel/owner.ts';
import { LiveSignal, type Signal } from '../kernel/signal.ts';
import { formatTime } from '../kernel/time.ts';
import { CHECKED_WAITS, Trigger } from '../kernel/trigger.ts';
import { streamOf, type Stream } from '../random/stream.ts';
import type { Session } from '../testbench/session.ts';
import { Testbench } from '../testbench/testbench.ts';
import { catchSubscriberErrors } from './subscriber-errors.ts';

/** What a component belongs to: the test itself, or an environment. */
export type Host = Testbench | { readonly tb: Testbench; readonly path: string; readonly active: boolean };

/** What a request rejects with when a reset comes before its response. */
export class ResetError extends Failure {}

/** @internal */
export interface Clocked {
  /** Just before each rising edge outside reset. */
  sample?(): void;
  /** Once in each cycle outside reset. */
  drive?(): void;
  /** Once, as a reset begins. */
  reset?(): void;
}

/** @internal A wait of a task for a component. Only the first outcome counts. */
export interface Pending<Value> {
  readonly promise: Promise<Value>;
  resolve(value: Value): void;
  reject(error: unknown): void;
}

const runtimes = new WeakMap<Testbench, Runtime>();

/** @internal */
export class Runtime {
  readonly session: Session;
  readonly kernel: Kernel;
  /** From the write that applies a reset to the first edge after it. */
  resetting = false;
  private readonly owner = new Owner('a component');
  private readonly waits = { checks: CHECKED_WAITS };
  private parts: Clocked[] = [];
  private onFirstClock: Clocked[] = [];
  private attached = false;

  private constructor(readonly tb: Testbench) {
    this.session = tb['session'];
    this.kernel = this.session.kernel;
    catchSubscriberErrors(this.kernel);
  }

  static of(caller: string, host: Host): Runtime {
    const tb = host instanceof Testbench ? host : host?.tb;
    if (!(tb instanceof Testbench))
      throw new Diagnostic(`${caller} takes the testbench or an environment first, not ${show(host)}`);
    tb['live']();
    if (!runtimes.has(tb)) runtimes.set(tb, new Runtime(tb));
    return runtimes.get(tb)!;
  }

  /** Such as `cycle 12 (120 ns)`. */
  when(cycle = this.kernel.cycle, ticks = this.kernel.time): string {
    const time = formatTime(ticks, this.kernel.simulation.precision);
    return this.session.clock ? `cycle ${cycle.toLocaleString('en-US')} (${time})` : time;
  }

  stream(name: string): Stream {
    return streamOf(this.session.seed, this.session.uniqueName(`component ${name}`));
  }

  /** Runs a part in each cycle of a clock, the first by default, until the result is called. */
  attach(part: Clocked, clock?: Signal): () => void {
    if (clock !== undefined && !(clock instanceof LiveSignal))
      throw new Diagnostic(`clock takes a signal, such as tb.dut.rd_clk, not ${show(clock)}`);
    this.start(part.sample !== undefined);
    this.parts = [...this.parts, part];
    if (clock && clock !== this.session.clock) {
      this.detached(() => this.follow(part, clock));
    } else {
      this.onFirstClock = [...this.onFirstClock, part];
    }
    return () => {
      this.parts = this.parts.filter((other) => other !== part);
      this.onFirstClock = this.onFirstClock.filter((other) => other !== part);
    };
  }

  /** Starts work that outlives the task that asked for it. An error in it fails the test. */
  detached(work: () => Promise<void>): void {
    runAs(this.owner, work).catch((error: unknown) => this.kernel.fail(error));
  }

  /** Resolves, with no time passing, once every promise that can settle has. */
  turn(): Promise<void> {
    const trigger = new Trigger();
    const promise = runAs(this.owner, () => trigger.wait());
    this.kernel.notify(trigger);
    return promise;
  }

  /** Keeps time still until plain promises have settled, such as that of `firstValueFrom`. */
  yield(): void {
    const { ready } = this.kernel;
    if (!ready.armed) void runAs(this.owner, () => ready.wait());
  }

  /** A wait that is reported if nobody awaits it or if it never ends, and that ends with a cancelled task. */
  pending<Value>(what: string, onCancel?: () => void): Pending<Value> {
    const { kernel } = this;
    this.tb['live']();
    const trigger = new Trigger();
    let outcome: (() => Value) | undefined;
    const settle = (result: () => Value): void => {
      outcome ??= result;
      kernel.notify(trigger);
    };
    const promise = kernel.book.wait(what, trigger, onCancel).then(() => outcome!());
    const offered = kernel.offer(what, promise, this.waits);
    return {
      promise: offered,
      resolve: (value) => settle(() => value),
      reject: (error) => {
        // A reset rejects many requests before the test comes to await each, and a checked wait is reported anyway.
        if (error instanceof ResetError || offered !== promise) promise.catch(() => undefined);
        settle(() => {
          throw error;
        });
      },
    };
  }

  /** Notices a reset that the test has just written, so that nothing is driven at its first edge. */
  lookForReset(): void {
    const { resets } = this.session;
    for (let i = 0; i < resets.length; i++) {
      if (!resets[i].signal.written) continue;
      resets[i].signal.written = false;
      if (this.isReset(this.kernel.queue.preview(this.kernel.simulation.memory))) this.beginReset();
    }
  }

  private start(needsClock: boolean): void {
    const { kernel } = this;
    if (needsClock) this.tb['clocked']('a monitor or an agent');
    if (this.attached || !this.session.clock) return;
    this.attached = true;
    this.resetting = this.isReset(kernel.view);
    this.lookForReset();
    kernel.keepRunning(() => this.sample(kernel.view));
    kernel.addDriver({ reactive: false, drive: () => this.drive(), repair: () => undefined });
  }

  private sample(memory: Int32Array): void {
    if (this.isReset(memory)) return this.beginReset();
    this.resetting = false;
    const parts = this.onFirstClock;
    for (let i = 0; i < parts.length; i++) parts[i].sample?.();
  }

  private drive(): void {
    this.lookForReset();
    if (this.resetting) return;
    const parts = this.onFirstClock;
    for (let i = 0; i < parts.length; i++) parts[i].drive?.();
  }

  private async follow(part: Clocked, clock: Signal): Promise<void> {
    for (;;) {
      await clock.rise();
      if (!this.parts.includes(part)) return;
      if (this.isReset(this.kernel.view)) {
        this.beginReset();
        continue;
      }
      part.sample?.();
      await this.turn();
      this.lookForReset();
      if (!this.resetting && this.parts.includes(part)) part.drive?.();
    }
  }

  private beginReset(): void {
    if (this.resetting) return;
    this.resetting = true;
    for (const part of this.parts) part.reset?.();
  }

  private isReset(memory: Int32Array): boolean {
    const { resets } = this.session;
    for (let i = 0; i < resets.length; i++) {
      const { word, shift } = resets[i].signal.slot;
      if ((((memory[word] >>> shift) & 1) === 0) === resets[i].activeLow) return true;
    }
    return false;
  }
}

/** @internal A component's name, after that of its environment. */
export function pathIn(host: Host, name: string): string {
  if (typeof name !== 'string') throw new Diagnostic(`a name must be a string, not ${show(name)}`);
  return host instanceof Testbench ? name : `${host.path}.${name}`;
}

/** @internal */
export function isActive(host: Host): boolean {
  return host instanceof Testbench || host.active;
}
