/** Pulls items from sequences, and chooses among those that have one on offer. */
import type { Observable } from 'rxjs';
import { isObservable } from 'rxjs/internal/util/isObservable';
import { checkKeys, Diagnostic, show } from '../../bridges/host/diagnostic.ts';
import { CallSite } from '../../bridges/host/location.ts';
import type { Stream } from '../random/stream.ts';
import { ResetError, type Runtime } from './runtime.ts';

/** A generator gets the response to each item as the value of its `yield`. */
export type Sequence<Item, Response = unknown, Result = unknown> =
  | Iterable<Item, Result, Response>
  | AsyncIterable<Item, Result, Response>
  | Observable<Item>
  | (() => Iterable<Item, Result, Response> | AsyncIterable<Item, Result, Response>);

export interface SequenceOptions {
  /** Of the sequences that offer an item, one with the highest goes first; 0 by default. */
  readonly priority?: number;
  /** Equal priorities take turns. If one of them has a weight, they are drawn in proportion; 1 by default. */
  readonly weight?: number;
  /** From its first item to its end, no other sequence gets an item in. */
  readonly lock?: boolean;
}

/** @internal An item that a driver has taken. */
export interface Job<Item, Response> {
  readonly item: Item;
  finish(response: Response): void;
}

/** An item of a sequence. Its response is dropped if the sequence has been stopped since. */
class Offer<Item, Response> implements Job<Item, Response> {
  constructor(
    readonly item: Item,
    private readonly onResponse: (response: Response) => void,
    private readonly isOpen: () => boolean,
  ) {}

  finish(response: Response): void {
    if (this.isOpen()) this.onResponse(response);
  }
}

/** One sequence, with the items that it has on offer. */
interface Lane<Item, Response> extends SequenceOptions {
  readonly offered: Job<Item, Response>[];
}

/** @internal `Given` is what the test writes, and `Item` the same once it has been checked. */
export class Sequencer<Given, Item, Response> {
  /** Called when an item comes on offer. */
  onOffer: () => void = () => undefined;
  /** Why no item may be sent, if none may. */
  refusal: string | undefined;
  /** Those with an item on offer, the one that has waited longest first. */
  private readonly waiting: Lane<Item, Response>[] = [];
  private readonly singles: Lane<Item, Response> = { offered: [] };
  private readonly aborts = new Set<(error: unknown) => void>();
  private holder: Lane<Item, Response> | undefined;
  private readonly random: Stream;

  constructor(
    private readonly runtime: Runtime,
    private readonly name: string,
    private readonly prepare: (given: Given) => Item,
  ) {
    this.random = runtime.stream(`${name}/sequencer`);
  }

  get locked(): boolean {
    return this.holder !== undefined;
  }

  get busy(): boolean {
    return this.aborts.size > 0;
  }

  take(): Job<Item, Response> | undefined {
    const { waiting } = this;
    const index = this.holder ? waiting.indexOf(this.holder) : waiting.length > 1 ? this.choose() : waiting.length - 1;
    if (index < 0) return undefined;
    const lane = waiting[index];
    const job = lane.offered.shift()!;
    if (lane.lock) this.holder = lane;
    if (waiting.length > 1 || lane.offered.length === 0) {
      waiting.splice(index, 1);
      if (lane.offered.length > 0) waiting.push(lane);
    }
    return job;
  }

  /** Rejects every request and sequence that is under way. */
  abort(error: unknown = new ResetError(`${this.name} was reset before the request ended`)): void {
    for (const abort of [...this.aborts]) abort(error);
  }

  send(given: Given, options?: SequenceOptions): Promise<Response> {
    if (options) return this.runAll([given], options, 'send', ([response]) => response);
    this.checkOpen();
    const item = this.prepare(given);
    const withdraw = (): void => {
      this.aborts.delete(fail);
      const { offered } = this.singles;
      if (offered.includes(job)) offered.splice(offered.indexOf(job), 1);
      if (offered.length === 0) this.close(this.singles);
    };
    const pending = this.runtime.pending<Response>(`${this.name}.send(...)`, withdraw);
    const fail = (error: unknown): void => (withdraw(), pending.reject(error));
    const job = { item, finish: (response: Response) => (this.aborts.delete(fail), pending.resolve(response)) };
    this.aborts.add(fail);
    this.offer(this.singles, job);
    return pending.promise;
  }

  run(sequence: Sequence<Given, Response>, options: SequenceOptions = {}): Promise<unknown> {
    if (Array.isArray(sequence)) return this.runAll(sequence as Given[], options, 'run', (responses) => responses);
    const source = typeof sequence === 'function' ? sequence() : sequence;
    if (isObservable(source)) return this.runObservable(source as Observable<Given>, options);
    const iterable = Object(source) as Partial<Iterable<Given> & AsyncIterable<Given>>;
    const iterator = iterable[Symbol.asyncIterator]?.() ?? iterable[Symbol.iterator]?.();
    if (!iterator || typeof source === 'string')
      throw new Diagnostic(`run takes an array, a generator or an observable, not ${show(source)}`);
    const run = this.open('run', options, () => void iterator.return?.());
    const step = (next: IteratorResult<Given>): void => (next.done ? run.end(next.value) : run.offer(next.value, pull));
    const pull = (response?: Response): void => {
      try {
        const next = iterator.next(response);
        if (next instanceof Promise) next.then(step).catch(run.fail);
        else step(next);
      } catch (error) {
        run.fail(error);
      }
    };
    pull();
    return run.promise;
  }

  /** Offers all the items at once, so that a driver that can have several in flight does. */
  runAll<Result>(
    all: readonly Given[],
    options: SequenceOptions,
    what: string,
    combine: (responses: Response[]) => Result,
  ): Promise<Result> {
    this.checkOpen();
    const items = all.map((given) => this.prepare(given));
    const run = this.open<Result>(what, options);
    const responses = new Array<Response>(items.length);
    let left = items.length;
    const end = (): void => {
      try {
        run.end(combine(responses));
      } catch (error) {
        run.fail(error);
      }
    };
    for (const [i, item] of items.entries())
      run.offerItem(item, (response) => {
        responses[i] = response;
        if (--left === 0) end();
      });
    if (left === 0) end();
    return run.promise;
  }

  private runObservable(source: Observable<Given>, options: SequenceOptions): Promise<unknown> {
    let unsubscribe = (): void => undefined;
    const run = this.open('run', options, () => unsubscribe());
    let left = 1;
    const done = (): void => void (--left === 0 && run.end(undefined));
    const subscription = source.subscribe({
      next: (given) => (left++, run.offer(given, done)),
      error: run.fail,
      complete: done,
    });
    unsubscribe = () => subscription.unsubscribe();
    return run.promise;
  }

  private open<Result = unknown>(
    what: string,
    options: SequenceOptions,
    onStop?: () => void,
  ): Run<Given, Item, Response, Result> {
    this.checkOpen();
    checkSequenceOptions(what, options);
    const site = onStop && new CallSite();
    const lane: Lane<Item, Response> = { ...options, offered: [] };
    const leave = (): boolean => this.aborts.delete(fail) && (this.close(lane), true);
    const pending = this.runtime.pending<Result>(`${this.name}.${what}(...)`, () => leave() && onStop?.());
    const fail = (error: unknown): void => {
      if (!leave()) return;
      pending.reject(error);
      onStop?.();
    };
    this.aborts.add(fail);
    const isOpen = (): boolean => this.aborts.has(fail);
    const offerItem = (item: Item, then: (response: Response) => void): void => {
      if (this.aborts.has(fail)) this.offer(lane, new Offer(item, then, isOpen));
    };
    const offer = (given: Given, then: (response: Response) => void): void => {
      try {
        offerItem(this.prepare(given), then);
      } catch (error) {
        fail(error instanceof Diagnostic ? new Diagnostic(error.problem, site?.location, error.notes) : error);
      }
    };
    return {
      promise: pending.promise,
      offer,
      offerItem,
      fail,
      end: (result) => void (leave() && pending.resolve(result)),
    };
  }

  private checkOpen(): void {
    if (this.refusal) throw new Diagnostic(`${this.name} cannot send: ${this.refusal}`);
    this.runtime.lookForReset();
  }

  private offer(lane: Lane<Item, Response>, job: Job<Item, Response>): void {
    if (lane.offered.push(job) === 1) this.waiting.push(lane);
    this.onOffer();
  }

  private close(lane: Lane<Item, Response>): void {
    if (this.waiting.includes(lane)) this.waiting.splice(this.waiting.indexOf(lane), 1);
    if (this.holder !== lane) return;
    this.holder = undefined;
    this.onOffer();
  }

  private choose(): number {
    const { waiting } = this;
    const top = waiting.reduce((most, { priority = 0 }) => Math.max(most, priority), -Infinity);
    const rivals = waiting.filter(({ priority = 0 }) => priority === top);
    if (rivals.every(({ weight }) => weight === undefined)) return waiting.indexOf(rivals[0]);
    let rest = this.random.quick() * rivals.reduce((sum, { weight = 1 }) => sum + weight, 0);
    return waiting.indexOf(rivals.find(({ weight = 1 }) => (rest -= weight) < 0) ?? rivals[0]);
  }
}

interface Run<Given, Item, Response, Result> {
  readonly promise: Promise<Result>;
  offer(given: Given, then: (response: Response) => void): void;
  offerItem(item: Item, then: (response: Response) => void): void;
  readonly fail: (error: unknown) => void;
  end(result: Result): void;
}

function checkSequenceOptions(caller: string, options: SequenceOptions): void {
  checkKeys(caller, options, ['priority', 'weight', 'lock']);
  const { priority = 0, weight = 1, lock = false } = options;
  if (!Number.isFinite(priority)) throw new Diagnostic(`priority must be a number, not ${show(priority)}`);
  if (!Number.isFinite(weight) || weight <= 0) throw new Diagnostic(`weight must be above 0, not ${show(weight)}`);
  if (typeof lock !== 'boolean') throw new Diagnostic(`lock takes true or false, not ${show(lock)}`);
}
