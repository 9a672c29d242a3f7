import { running, type Owner } from './owner.ts';

/** One task's wait for one trigger. */
export class Waiter {
  owner: Owner | undefined = undefined;
  resolve: () => void = () => undefined;
  next: Waiter | undefined = undefined;
  /** Whether it is in no trigger's line. */
  free = true;
  private readonly keep = (resolve: () => void): void => {
    this.resolve = resolve;
  };

  begin(): Promise<void> {
    this.owner = running.owner;
    this.next = undefined;
    this.free = false;
    return new Promise(this.keep);
  }
}

/** How many waits of one kind are checked for a missing `await`. A check costs as much as many cycles. */
export const CHECKED_WAITS = 200;

/** Those who wait for one thing, in the order in which they came. */
export class Trigger {
  checks = CHECKED_WAITS;
  private first: Waiter | undefined = undefined;
  private last: Waiter | undefined = undefined;
  private spare: Waiter | undefined = undefined;

  get armed(): boolean {
    return this.first !== undefined;
  }

  /** With no `waiter` it reuses one, since to link a new object from an old one costs more than to make it. */
  wait(waiter = this.spare?.free ? this.spare : (this.spare = new Waiter())): Promise<void> {
    const promise = waiter.begin();
    this.append(waiter, waiter);
    return promise;
  }

  /** Moves all who wait to the end of `ready`. */
  fire(ready: Trigger): void {
    if (this.first === undefined) return;
    ready.append(this.first, this.last!);
    this.first = this.last = undefined;
  }

  /** Wakes the first task that waits. Each runs up to its next wait before another wakes, so a cancel is in time. */
  wakeFirst(): Owner | undefined {
    const { owner } = this.first!;
    let waiter = this.first;
    for (; waiter !== undefined && waiter.owner === owner; waiter = waiter.next) {
      waiter.free = true;
      if (owner === undefined || !owner.cancelled) waiter.resolve();
    }
    this.first = waiter;
    if (waiter === undefined) this.last = undefined;
    return owner;
  }

  remove(waiter: Waiter): void {
    let previous: Waiter | undefined;
    let found = this.first;
    for (; found && found !== waiter; found = found.next) previous = found;
    if (!found) return;
    if (previous) previous.next = waiter.next;
    else this.first = waiter.next;
    if (this.last === waiter) this.last = previous;
  }

  private append(first: Waiter, last: Waiter): void {
    if (this.last === undefined) this.first = first;
    else this.last.next = first;
    this.last = last;
  }
}

/** Triggers that are due at a count: of ticks, or of cycles. */
export class Agenda {
  checks = CHECKED_WAITS;
  /** The earliest count that someone waits for. */
  next = Infinity;
  /** The latest first. */
  private entries: { due: number; trigger: Trigger }[] = [];

  at(due: number): Trigger {
    const { entries } = this;
    let index = entries.length;
    while (index > 0 && entries[index - 1].due < due) index--;
    if (index === 0 || entries[index - 1].due !== due) entries.splice(index++, 0, { due, trigger: new Trigger() });
    this.next = Math.min(this.next, due);
    return entries[index - 1].trigger;
  }

  fire(now: number, ready: Trigger): void {
    if (now < this.next) return;
    this.entries.pop()!.trigger.fire(ready);
    this.next = this.entries.at(-1)?.due ?? Infinity;
  }

  /** Forgets the counts that nobody waits for any more. */
  prune(): void {
    this.entries = this.entries.filter(({ trigger }) => trigger.armed);
    this.next = this.entries.at(-1)?.due ?? Infinity;
  }
}
