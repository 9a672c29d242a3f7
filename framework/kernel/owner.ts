/**
 * Which forked task the running code belongs to, through any depth of plain `async` helpers.
 * The hooks slow every promise down, so they are on only while a simulation that has forked is running.
 */
import { promiseHooks } from 'node:v8';

export class Owner {
  cancelled = false;
  /** What a cancel must undo: waits, locks, and the tasks that this one forked. */
  readonly undo = new Set<() => void>();

  constructor(readonly name: string | undefined) {}

  cancel(): void {
    this.cancelled = true;
    for (const undo of this.undo) undo();
    this.undo.clear();
  }
}

/** No owner means the body of the test. */
export const running: { owner: Owner | undefined } = { owner: undefined };

const OWNER = Symbol('owner');
type Owned = Promise<unknown> & { [OWNER]?: Owner };
let followers = 0;
let stops = 0;
let stopHooks: (() => void) | undefined;

/** Keeps `running` up to date until the result is called. */
export function followOwners(): () => void {
  followers++;
  stopHooks ??= promiseHooks.createHook({
    init(promise: Owned) {
      promise[OWNER] = running.owner;
    },
    before(promise: Owned) {
      running.owner = promise[OWNER];
    },
    after() {
      running.owner = undefined;
    },
  }) as () => void;
  return () => {
    if (--followers > 0) return;
    stops++;
    stopHooks!();
    stopHooks = running.owner = undefined;
  };
}

export function runAs<Result>(owner: Owner | undefined, action: () => Result): Result {
  const [outer, stopsBefore] = [running.owner, stops];
  running.owner = owner;
  try {
    return action();
  } finally {
    // If the action ended the simulation, no hook is left to clear the outer owner, and the next test would inherit it.
    running.owner = stops === stopsBefore ? outer : undefined;
  }
}
