/** Who waits for what, and where: for the reports of a test that is stuck and of a missing `await`. */
import { Failure } from '../../bridges/host/diagnostic.ts';
import { CallSite, formatLocation } from '../../bridges/host/location.ts';
import { running, type Owner } from './owner.ts';
import { Waiter, type Trigger } from './trigger.ts';

/** A test that cannot go on. Its report lists who waits where. */
export class Stuck extends Failure {}

interface OpenWait {
  readonly what: string;
  readonly waiter: Waiter;
  site?: CallSite | undefined;
}

interface Check {
  readonly what: string;
  readonly site: CallSite;
  readonly owner: Owner | undefined;
}

export const never = (): Promise<never> => new Promise(() => undefined);
const ready = Promise.resolve();

/** A promise that tells when someone takes an interest in it. `await` calls `then` on a subclass. */
class CheckedPromise<Value> extends Promise<Value> {
  static override get [Symbol.species](): PromiseConstructor {
    return Promise;
  }

  constructor(
    private readonly inner: Promise<Value>,
    private readonly onThen: () => void,
  ) {
    super(() => undefined);
  }

  override then<Fulfilled = Value, Rejected = never>(
    onFulfilled?: ((value: Value) => Fulfilled | PromiseLike<Fulfilled>) | null,
    onRejected?: ((reason: unknown) => Rejected | PromiseLike<Rejected>) | null,
  ): Promise<Fulfilled | Rejected> {
    this.onThen();
    return this.inner.then(onFulfilled, onRejected);
  }
}

function deepSite(): CallSite {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 40;
  const site = new CallSite();
  Error.stackTraceLimit = stackTraceLimit;
  return site;
}

/** The file that has called into this one. */
function callerFile(): string {
  const [, own, ...outer] = deepSite().frames;
  return outer.find(({ file }) => file !== own?.file)?.file ?? '';
}

export class WaitBook {
  /** The waits that need never end. */
  readonly open = new Set<OpenWait>();
  /** The forked tasks that have neither ended nor been cancelled. */
  readonly tasks = new Set<Owner>();
  private readonly unawaited = new Set<Check>();
  /** The waits that the body has made within the last two microtasks. */
  private readonly fresh = new Set<Check>();
  private latestOpen: OpenWait | undefined;
  private closed = false;

  /** Waits for a trigger that may never fire, or not for long. A cancel takes the wait back, and calls `onCancel`. */
  wait(what: string, trigger: Trigger, onCancel?: () => void): Promise<void> {
    if (running.owner?.cancelled) return never();
    const waiter = new Waiter();
    const promise = trigger.wait(waiter);
    const wait: OpenWait = (this.latestOpen = { what, waiter });
    const undo = (): void => {
      trigger.remove(waiter);
      this.open.delete(wait);
      onCancel?.();
    };
    this.open.add(wait);
    waiter.owner?.undo.add(undo);
    return promise.then(() => {
      this.open.delete(wait);
      waiter.owner?.undo.delete(undo);
      if (!this.closed) return undefined;
      // The stack of a continuation lists the `await`s that wait for it, so no wait need record its place.
      const site = new CallSite();
      if (site.location) wait.site = site;
      return never();
    });
  }

  /** The promise, to be reported if nobody ever awaits it. */
  checked<Value>(what: string, promise: Promise<Value>): Promise<Value> {
    const check = { what, site: deepSite(), owner: running.owner };
    if (this.latestOpen?.what === what) this.latestOpen.site ??= check.site;
    this.unawaited.add(check);
    if (!check.owner) {
      this.fresh.add(check);
      void ready.then().then(() => this.fresh.delete(check));
    }
    return new CheckedPromise(promise, () => this.unawaited.delete(check));
  }

  /** To be called by the function that awaits the body, as soon as that has ended. */
  missingAwaits(): string[] {
    // A task that is still running may yet await one promise that it keeps, but not one after another.
    const counts = new Map<Owner | undefined, number>();
    for (const { owner } of this.unawaited) counts.set(owner, (counts.get(owner) ?? 0) + 1);
    const dropped = [...this.unawaited].filter(
      ({ owner }) => !owner || (!owner.cancelled && !this.tasks.has(owner)) || counts.get(owner)! > 16,
    );
    // The body itself was running when these began, and it returned without waiting again.
    const caller = this.fresh.size > 0 ? callerFile() : undefined;
    const abandoned = [...this.fresh].filter(
      ({ site }) => site.frames.find(({ file, awaits }) => awaits || file === caller)?.file === caller,
    );
    const lines = [...dropped, ...abandoned].map(
      ({ what, site }) => `nothing waited for ${what}    ${formatLocation(site.location)}`,
    );
    return [...new Set(lines)];
  }

  /** One line for each open wait. None of them ends after this. */
  async describe(): Promise<string[]> {
    const waits = [...this.open];
    this.closed = true;
    for (const { waiter } of waits) waiter.resolve();
    await new Promise(setImmediate);
    const lines = waits.map(({ what, waiter: { owner }, site }) =>
      `${owner ? (owner.name ?? 'a task') : 'the test'} waits for ${what}    ${formatLocation(site?.location)}`.trimEnd(),
    );
    return [...new Set(lines)].slice(0, 20);
  }
}
