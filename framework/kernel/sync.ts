/** What tasks use to wait for each other. None of it takes simulated time. */
import { Diagnostic } from '../../bridges/host/diagnostic.ts';
import { running } from './owner.ts';
import type { Scheduler } from './scheduler.ts';
import { Trigger } from './trigger.ts';

/** A flag that tasks can wait for. */
export interface TaskEvent {
  readonly isSet: boolean;
  /** Wakes all who wait. It stays set until `clear`. */
  set(): void;
  clear(): void;
  /** Returns at once if it is set. */
  wait(): Promise<void>;
}

/** A first-in, first-out queue between tasks. */
export interface TaskQueue<Item> {
  readonly length: number;
  /** Adds an item, once there is room. A queue with no capacity adds it at once, and needs no `await`. */
  put(item: Item): Promise<void>;
  /** Takes the oldest item, once there is one. */
  get(): Promise<Item>;
}

/** A lock that tasks get in the order in which they ask. */
export interface TaskLock {
  readonly locked: boolean;
  acquire(): Promise<void>;
  release(): void;
  /** Runs `action` with the lock held, and releases it whatever happens. */
  run<Result>(action: () => PromiseLike<Result> | Result): Promise<Result>;
}

export function makeEvent(kernel: Scheduler, what: string): TaskEvent {
  const trigger = new Trigger();
  let isSet = false;
  return {
    get isSet() {
      return isSet;
    },
    set() {
      isSet = true;
      kernel.notify(trigger);
    },
    clear() {
      isSet = false;
    },
    wait: () => kernel.offer(what, isSet ? Promise.resolve() : kernel.book.wait(what, trigger), trigger),
  };
}

/** Tasks that take turns. Each acts only when it is first in line and `may` holds, so a cancel loses nothing. */
class Line {
  checks = new Trigger().checks;
  private readonly turns = new Set<Trigger>();

  constructor(
    private readonly kernel: Scheduler,
    private readonly what: string,
    private readonly may: () => boolean,
  ) {}

  join<Result>(act: () => Result): Promise<Result> {
    const free = this.turns.size === 0 && this.may() && !running.owner?.cancelled;
    return this.kernel.offer(this.what, free ? Promise.resolve(act()) : this.waitThen(act), this);
  }

  /** To be called when `may` might have become true. */
  advance(): void {
    const [first] = this.turns;
    if (first && this.may()) this.kernel.notify(first);
  }

  private waitThen<Result>(act: () => Result): Promise<Result> {
    const turn = new Trigger();
    const leave = (): void => {
      this.turns.delete(turn);
      this.advance();
    };
    if (!running.owner?.cancelled) this.turns.add(turn);
    return this.kernel.book.wait(this.what, turn, leave).then(() => {
      const result = act();
      leave();
      return result;
    });
  }
}

export function makeQueue<Item>(kernel: Scheduler, what: string, capacity: number): TaskQueue<Item> {
  const items: Item[] = [];
  const getters = new Line(kernel, `an item from ${what}`, () => items.length > 0);
  const putters = new Line(kernel, `room in ${what}`, () => items.length < capacity);
  const add = (item: Item): void => {
    items.push(item);
    getters.advance();
  };
  const take = (): Item => {
    const item = items.shift()!;
    putters.advance();
    return item;
  };
  return {
    get length() {
      return items.length;
    },
    put: (item) => (capacity === Infinity ? Promise.resolve(add(item)) : putters.join(() => add(item))),
    get: () => getters.join(take),
  };
}

export function makeLock(kernel: Scheduler, what: string): TaskLock {
  let holder: { undo: Set<() => void> | undefined } | undefined;
  const line = new Line(kernel, what, () => holder === undefined);
  const release = (): void => {
    if (!holder) throw new Diagnostic(`${what} was released, but nobody holds it`);
    holder.undo?.delete(release);
    holder = undefined;
    line.advance();
  };
  const acquire = (): Promise<void> =>
    line.join(() => {
      holder = { undo: running.owner?.undo.add(release) };
    });
  return {
    get locked() {
      return holder !== undefined;
    },
    acquire,
    release,
    async run(action) {
      await acquire();
      try {
        return await action();
      } finally {
        release();
      }
    },
  };
}
