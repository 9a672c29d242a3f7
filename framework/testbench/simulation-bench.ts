import { Diagnostic, show } from '../../bridges/host/diagnostic.ts';
import type { Scope } from '../kernel/scope.ts';
import type { Signal } from '../kernel/signal.ts';
import { toNanoseconds, toTicks, type Duration } from '../kernel/time.ts';
import type { Session } from './session.ts';
import type { SimulatorName } from './simulators.ts';

/** A forked task. Await it for its result. */
export type Task<Result> = Promise<Result>;

/** The part of `Testbench` that is about signals, time and tasks. */
export class SimulationBench {
  /** The top module. */
  readonly dut: Scope;
  readonly seed: number;
  readonly simulator: SimulatorName;
  /** @internal */
  protected readonly session: Session;

  /** @internal */
  constructor(session: Session) {
    this.session = session;
    this.dut = session.handles.scope(session.handles.root);
    this.seed = session.seed;
    this.simulator = session.simulator;
  }

  /** The clock that the design names. */
  get clock(): Signal<number> {
    return this.clocked('tb.clock').clock as Signal;
  }

  /** The number of rising clock edges since power-up, those of reset included. */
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

  /** Waits for `count` rising edges of the clock. */
  cycles(count: number): Promise<void> {
    if (!Number.isSafeInteger(count) || count < 0)
      throw new Diagnostic(`tb.cycles takes a whole number from 0 up, not ${show(count)}`);
    const { kernel } = this.clocked('tb.cycles');
    return count === 0 ? Promise.resolve() : kernel.waitCycles(count);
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

  /** Starts a task beside the body. An error in it fails the test, and it is dropped when the body ends. */
  fork<Result>(task: () => Promise<Result> | Result): Task<Result> {
    if (typeof task !== 'function')
      throw new Diagnostic(`tb.fork takes a function, as in tb.fork(async () => ...), not ${show(task)}`);
    const { kernel } = this.live();
    const result = (async () => task())();
    result.catch((error: unknown) => kernel.fail(error));
    return result;
  }

  /**
   * Stops simulated time until the promise settles.
   * @example const image = await tb.hold(readFile('boot.hex'));
   */
  hold<Result>(promise: PromiseLike<Result>): Promise<Result> {
    return this.session.kernel.hold(promise);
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
