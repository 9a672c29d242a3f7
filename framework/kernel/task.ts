import { Diagnostic, Failure } from '../../bridges/host/diagnostic.ts';
import { Owner, runAs, running } from './owner.ts';
import type { Scheduler } from './scheduler.ts';
import { never } from './wait-book.ts';

/** A forked task. Await it, or its `join()`, for its result. */
export interface Task<Result> extends Promise<Result> {
  /** Whether it has returned, thrown or been cancelled. */
  readonly done: boolean;
  /** Waits for its result. Rejects if it was cancelled. */
  join(): Promise<Result>;
  /**
   * Stops it, and the tasks that it has forked, where they wait. No more of their code runs, `finally` blocks
   * included, and their locks are released.
   */
  cancel(): void;
}

/** A function to run as a task, or a promise that is under way. */
export type Branch<Result> = (() => PromiseLike<Result> | Result) | PromiseLike<Result>;

/** Runs `body` as a task. `onError` hears what it throws, even if nobody joins it. */
export function startTask<Result>(
  kernel: Scheduler,
  body: () => PromiseLike<Result> | Result,
  name: string | undefined,
  onError: (error: unknown) => void,
): Task<Result> {
  kernel.followTasks();
  const parent = running.owner;
  const owner = new Owner(name ?? parent?.name);
  const { tasks } = kernel.book;
  const cancel = (): void => {
    if (tasks.has(owner)) owner.cancel();
  };
  const cancelWithParent = (): void => owner.cancel();
  const result = new Promise<Result>((resolve, reject) => {
    const leave = (): void => {
      tasks.delete(owner);
      owner.undo.delete(onCancel);
      if (owner.undo.size === 0) parent?.undo.delete(cancelWithParent);
    };
    const onCancel = (): void => {
      tasks.delete(owner);
      parent?.undo.delete(cancelWithParent);
      // A parent that is being cancelled must not go on to handle this.
      if (!parent?.cancelled) reject(new Failure(`${name ?? 'the task'} was cancelled, so it has no result`));
    };
    if (parent?.cancelled) return;
    tasks.add(owner);
    owner.undo.add(onCancel);
    parent?.undo.add(cancelWithParent);
    runAs(owner, async () => body()).then(
      (value) => {
        leave();
        resolve(value);
      },
      (error: unknown) => {
        leave();
        onError(error);
        reject(error);
      },
    );
  });
  result.catch(() => undefined);
  return Object.defineProperties(result, {
    done: { get: () => !tasks.has(owner) },
    join: { value: () => result.then() },
    cancel: { value: cancel },
  }) as Task<Result>;
}

/** Starts the branches that are functions, and cancels them once `combine` has settled. */
export async function withBranches<Result>(
  kernel: Scheduler,
  caller: string,
  branches: readonly Branch<unknown>[],
  combine: (promises: PromiseLike<unknown>[]) => Promise<Result>,
): Promise<Result> {
  const { owner } = running;
  const tasks: Task<unknown>[] = [];
  let decided = false;
  const promises = branches.map((branch) => {
    if (typeof branch === 'function') {
      tasks.push(startTask(kernel, branch, undefined, (error) => decided && kernel.fail(error)));
      return tasks.at(-1)!;
    }
    if (typeof branch?.then === 'function') return branch;
    throw new Diagnostic(`${caller} takes functions and promises, as in () => dut.done.rise()`);
  });
  try {
    return await combine(promises);
  } finally {
    decided = true;
    for (const task of tasks) task.cancel();
    if (owner?.cancelled) await never();
  }
}
