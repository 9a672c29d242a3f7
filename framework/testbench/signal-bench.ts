import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { checkKeys, Diagnostic, show } from '../../bridges/host/diagnostic.ts';
import { CallSite } from '../../bridges/host/location.ts';
import { sizeOf } from '../../bridges/simulation.ts';
import { readImage } from '../../bridges/memory-image.ts';
import { dumpWords, loadWords, lowestAddress } from '../kernel/memory.ts';
import type { Scope } from '../kernel/scope.ts';
import { LiveSignal, type Signal } from '../kernel/signal.ts';
import { toNanoseconds, toTicks, type Duration } from '../kernel/time.ts';
import { CHECKED_WAITS } from '../kernel/trigger.ts';
import type { Session } from './session.ts';
import type { SimulatorName } from './simulators.ts';

export interface LoadOptions {
  /** The address of the first word; the lowest by default. Several dimensions count as one from 0, the last fastest. */
  readonly start?: number;
  /** 2 reads a file as `$readmemb` does; 16 by default. */
  readonly radix?: 2 | 16;
}

/** The part of `Testbench` that is about signals and time. */
export class SignalBench {
  /** The top module. */
  readonly dut: Scope;
  readonly seed: number;
  readonly simulator: SimulatorName;
  /** @internal */
  protected readonly session: Session;
  readonly #waits = { checks: CHECKED_WAITS };

  /** @internal */
  constructor(session: Session) {
    this.session = session;
    this.dut = session.handles.scope(session.handles.root);
    this.seed = session.seed;
    this.simulator = session.simulator;
  }

  /** The first clock that the design names. */
  get clock(): Signal<number> {
    return (this.session.clock ?? this.clocked('tb.clock').clock) as Signal;
  }

  /** The number of rising edges of the first clock since power-up, those of reset included. */
  get cycle(): number {
    return this.session.kernel.cycle;
  }

  /** Simulated time in nanoseconds. */
  get time(): number {
    const { kernel } = this.session;
    return toNanoseconds(kernel.time, kernel.simulation.precision);
  }

  /** @example tb.signal('gen[3].u.q') */
  signal(path: string): Signal {
    return this.live().handles.named(path);
  }

  /** Waits for `count` rising edges of the first clock, or of any other signal. */
  cycles(count: number, clock?: Signal): Promise<void> {
    if (!Number.isSafeInteger(count) || count < 0)
      throw new Diagnostic(`tb.cycles takes a whole number from 0 up, not ${show(count)}`);
    const { kernel } = clock === undefined ? this.clocked('tb.cycles') : this.live();
    if (count === 0) return Promise.resolve();
    if (clock === undefined) return kernel.waitCycles(count);
    if (!(clock instanceof LiveSignal))
      throw new Diagnostic(`tb.cycles counts the edges of a signal, not of ${show(clock)}`);
    const driven = kernel.clocks.find(({ watch }) => watch.path === clock.path);
    if (driven) return kernel.waitCycles(count, driven);
    return this.offer(`tb.cycles(${count}, ${clock.path})`, async () => {
      for (let i = 0; i < count; i++) await clock.rise();
    });
  }

  /**
   * Waits for the next rising edge of the first clock at which the condition holds. With no clock, it is asked
   * each time that the design has settled.
   * @example await tb.until(() => dut.level.value === 3);
   */
  until(condition: () => boolean | number | bigint): Promise<void> {
    if (typeof condition !== 'function')
      throw new Diagnostic(`tb.until takes a function, as in tb.until(() => dut.done.value), not ${show(condition)}`);
    const holds = (): boolean => {
      const answer: unknown = condition();
      if (typeof answer === 'boolean' || typeof answer === 'number' || typeof answer === 'bigint')
        return Boolean(answer);
      throw new Diagnostic(
        `the condition of tb.until must give a boolean or a number, not ${show(answer)}`,
        site?.location,
      );
    };
    const site = this.#waits.checks > 0 ? new CallSite() : undefined;
    return this.offer('tb.until(...)', () => this.session.kernel.waitFor(holds));
  }

  /** Applies the design's reset again, as at the start. Tasks keep running, and rules rest while it lasts. */
  reset(): Promise<void> {
    if (!this.session.reset) throw new Diagnostic("tb.reset needs a reset: name one, as in design({ reset: 'rst' })");
    return this.offer('tb.reset()', () => this.session.applyReset());
  }

  /** Waits for a span of simulated time. If that ends on a clock edge, you are at that edge. */
  wait(duration: Duration): Promise<void> {
    const { kernel } = this.session;
    return kernel.waitTicks(toTicks(duration, kernel.simulation.precision));
  }

  /** Waits, with no time passing, until the present edge and all writes have taken effect. */
  settled(): Promise<void> {
    return this.session.kernel.waitSettled();
  }

  /**
   * Writes many words of an unpacked array at once: from a list, or from a file as `$readmemh` reads it.
   * They take effect as any write does.
   * @example tb.load(tb.dut.ram, 'boot.hex');
   */
  load(memory: Scope, words: ArrayLike<number | bigint> | string | URL, options: LoadOptions = {}): void {
    checkKeys('tb.load', options, ['start', 'radix']);
    const { kernel, handles } = this.live();
    const array = handles.arrayOf('tb.load', memory);
    const low = lowestAddress(array);
    const { start = low, radix = 16 } = options;
    if (radix !== 2 && radix !== 16) throw new Diagnostic(`the radix must be 2 or 16, not ${show(radix)}`);
    if (typeof words === 'string' || words instanceof URL) {
      const limits = { path: array.path, width: array.element.width, low, high: low + sizeOf(array.dimensions) - 1 };
      const file = words instanceof URL ? fileURLToPath(words) : resolve(words);
      for (const run of readImage(file, radix, start, limits)) loadWords(kernel, array, run.start, run.words);
    } else if (typeof words?.length === 'number') {
      loadWords(kernel, array, start, words);
    } else {
      throw new Diagnostic(`tb.load takes a list of words or the name of a file, not ${show(words)}`);
    }
    handles.noteWritten(array);
  }

  /** Reads many words of an unpacked array at once, from the lowest address up; all of them by default. */
  dump(memory: Scope, options: { readonly start?: number; readonly count?: number } = {}): Signal['value'][] {
    checkKeys('tb.dump', options, ['start', 'count']);
    const { kernel, handles } = this.live();
    const array = handles.arrayOf('tb.dump', memory);
    const { start = lowestAddress(array), count = lowestAddress(array) + sizeOf(array.dimensions) - start } = options;
    return dumpWords(kernel, array, start, count);
  }

  /**
   * Stops simulated time until the promise settles.
   * @example const image = await tb.hold(readFile('boot.hex'));
   */
  hold<Result>(promise: PromiseLike<Result>): Promise<Result> {
    return this.session.kernel.hold(promise);
  }

  /** @internal Hands over a wait that is made of others, to be reported if nobody awaits it. */
  protected offer<Result>(what: string, wait: () => Promise<Result>): Promise<Result> {
    return this.live().kernel.offer(what, wait(), this.#waits);
  }

  /** @internal */
  protected live(): Session {
    if (this.session.kernel.ended)
      throw new Diagnostic('the testbench was used after its simulation ended', undefined, ['is an await missing?']);
    return this.session;
  }

  /** @internal */
  protected clocked(caller: string): Session {
    if (!this.session.clock) throw new Diagnostic(`${caller} needs a clock: name one, as in design({ clock: 'clk' })`);
    return this.live();
  }
}
