import { format } from 'node:util';
import { Diagnostic, Failure, show } from '../../bridges/host/diagnostic.ts';
import { CallSite, formatLocation } from '../../bridges/host/location.ts';
import { running } from '../kernel/owner.ts';
import { makeEvent, makeLock, makeQueue, type TaskEvent, type TaskLock, type TaskQueue } from '../kernel/sync.ts';
import { startTask, withBranches, type Branch, type Task } from '../kernel/task.ts';
import { formatTime, toTicks, type Duration } from '../kernel/time.ts';
import { refuseGenerator } from '../kernel/work.ts';
import { SignalBench } from './signal-bench.ts';

type ResultOf<Given> = Awaited<Given extends () => infer Result ? Result : Given>;

/** The part of `Testbench` that is about tasks. */
export class SimulationBench extends SignalBench {
  /**
   * Starts a task beside the body. An error in it fails the test, and it is dropped when the body ends.
   * Its `name` stamps its log, and those of the tasks that it forks.
   */
  fork<Result>(task: () => PromiseLike<Result> | Result, name?: string): Task<Result> {
    if (typeof task !== 'function')
      throw new Diagnostic(`tb.fork takes a function, as in tb.fork(async () => ...), not ${show(task)}`);
    refuseGenerator('tb.fork', task);
    const { kernel } = this.live();
    return startTask(kernel, task, name, (error) => kernel.fail(error));
  }

  /**
   * Waits for the first branch to end, and gives its result. Branches that are functions run as tasks, and the
   * others among those are cancelled.
   * @example await tb.first(() => dut.done.rise(), () => dut.error.rise());
   */
  first<Branches extends Branch<unknown>[]>(...branches: Branches): Promise<ResultOf<Branches[number]>> {
    if (branches.length === 0) throw new Diagnostic('tb.first needs a branch or more');
    const race = (promises: PromiseLike<unknown>[]): Promise<unknown> => Promise.race(promises);
    return this.offer('tb.first(...)', () => withBranches(this.session.kernel, 'tb.first', branches, race)) as never;
  }

  /** Waits for every branch to end, and gives their results. If one throws, the others are cancelled. */
  all<Branches extends Branch<unknown>[]>(
    ...branches: Branches
  ): Promise<{ [Index in keyof Branches]: ResultOf<Branches[Index]> }> {
    const all = (promises: PromiseLike<unknown>[]): Promise<unknown> => Promise.all(promises);
    return this.offer('tb.all(...)', () => withBranches(this.session.kernel, 'tb.all', branches, all)) as never;
  }

  /**
   * Gives the result of the branch, or rejects if that takes more than `limit`: simulated time, or a number of cycles.
   * @example await tb.timeout('1us', () => dut.done.rise());
   */
  timeout<Result>(limit: Duration | number, branch: Branch<Result>): Promise<Result> {
    const { kernel } = typeof limit === 'number' ? this.clocked('tb.timeout in cycles') : this.live();
    if (typeof limit !== 'number') toTicks(limit, kernel.simulation.precision);
    const site = new CallSite();
    const expire = async (): Promise<never> => {
      await (typeof limit === 'number' ? this.cycles(limit) : this.wait(limit));
      // What ends at the very moment of the limit is in time.
      await this.settled();
      const span = typeof limit === 'number' ? `${limit} cycles` : limit;
      throw new Failure(`timed out after ${span}    ${formatLocation(site.location)}`);
    };
    const race = (promises: PromiseLike<unknown>[]): Promise<unknown> => Promise.race(promises);
    return this.offer('tb.timeout(...)', () => withBranches(kernel, 'tb.timeout', [branch, expire], race)) as never;
  }

  /** A flag that tasks can wait for. The name is for the report of a test that is stuck. */
  event(name?: string): TaskEvent {
    return makeEvent(this.live().kernel, name ? `the event ${name}` : 'an event');
  }

  /** A queue between tasks, with no limit by default. */
  queue<Item>(capacity = Infinity, name?: string): TaskQueue<Item> {
    if (capacity !== Infinity && !(Number.isInteger(capacity) && capacity >= 1))
      throw new Diagnostic(`the capacity of a queue must be a whole number from 1 up, not ${show(capacity)}`);
    return makeQueue(this.live().kernel, name ? `the queue ${name}` : 'a queue', capacity);
  }

  /** A lock that tasks get in the order in which they ask. */
  lock(name?: string): TaskLock {
    return makeLock(this.live().kernel, name ? `the lock ${name}` : 'a lock');
  }

  /** Prints as `console.log` does, after the simulated time and the name of the task, or else of the top module. */
  log(...values: unknown[]): void {
    this.logger(running.owner?.name ?? this.session.setup.sources.top)(...values);
  }

  /**
   * A log for a component with this name.
   * @example const log = tb.logger('scoreboard'); log('matched %d words', count);
   */
  logger(name: string): (...values: unknown[]) => void {
    const { kernel, isTrial } = this.session;
    if (isTrial) return () => undefined;
    return (...values) =>
      console.log(
        '%s  %s  %s',
        formatTime(kernel.time, kernel.simulation.precision).padStart(12),
        name,
        format(...values),
      );
  }
}
