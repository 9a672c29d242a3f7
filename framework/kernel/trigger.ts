/** A point that tasks wait for. All who wait share one promise, made for the first of them. */
export class Trigger {
  private promise: Promise<void> | undefined;
  private resolve: (() => void) | undefined;
  private readonly keep = (resolve: () => void): void => {
    this.resolve = resolve;
  };

  get armed(): boolean {
    return this.promise !== undefined;
  }

  wait(): Promise<void> {
    return (this.promise ??= new Promise(this.keep));
  }

  /** Returns whether anyone was waiting. */
  fire(): boolean {
    if (this.promise === undefined) return false;
    this.promise = undefined;
    this.resolve!();
    return true;
  }
}

/** Triggers that are due at a count: of ticks, or of cycles. */
export class Agenda {
  /** The earliest count that someone waits for. */
  next = Infinity;
  /** The latest first. */
  private readonly entries: { due: number; trigger: Trigger }[] = [];

  wait(due: number): Promise<void> {
    const { entries } = this;
    let index = entries.length;
    while (index > 0 && entries[index - 1].due < due) index--;
    if (entries[index - 1]?.due !== due) entries.splice(index++, 0, { due, trigger: new Trigger() });
    this.next = Math.min(this.next, due);
    return entries[index - 1].trigger.wait();
  }

  /** Returns whether anyone was waiting for `now`. */
  fire(now: number): boolean {
    if (now < this.next) return false;
    this.entries.pop()!.trigger.fire();
    this.next = this.entries.at(-1)?.due ?? Infinity;
    return true;
  }
}
