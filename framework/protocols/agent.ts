import type { Observable } from 'rxjs';
import { Diagnostic } from '../../bridges/host/diagnostic.ts';
import type { Driver } from '../components/driver.ts';
import { Emitter, type Stamped } from '../components/monitor.ts';
import { ResetError, type Pending } from '../components/runtime.ts';
import { Sequencer, type Sequence, type SequenceOptions } from '../components/sequencer.ts';
import { checkedStall, type Link } from './link.ts';

/** The chance of holding back in a cycle, or a function that is asked with the cycle's number. */
export type Stall = number | ((cycle: number) => boolean);

export interface AgentOptions {
  readonly name?: string;
  /** A passive agent checks and reports, and drives nothing. By default it is as its environment, or else active. */
  readonly active?: boolean;
  /** 0 by default. */
  readonly stall?: Stall;
}

export interface SenderOptions extends AgentOptions {
  /** The test fails if the design keeps a request waiting for more cycles than this; 100,000 by default. */
  readonly timeout?: number;
}

/** One side of a port. It checks the port's rules and counts its cover points, as `tb.watch` does. */
export class Agent<Transaction extends object> {
  /** Each transaction on the port, at the edge at which it ends. */
  readonly transactions: Observable<Stamped<Transaction>>;
  /** @internal */
  readonly emitter: Emitter<Transaction>;

  /** @internal */
  constructor(/** @internal */ readonly link: Link) {
    this.emitter = new Emitter(link.runtime);
    this.transactions = this.emitter.observable;
  }

  get active(): boolean {
    return this.link.active;
  }

  get stall(): Stall {
    return this.link.stall;
  }

  set stall(stall: Stall) {
    this.link.stall = checkedStall(stall);
  }

  /** Becomes passive, with its signals at 0, so that the test or `tb.play` may drive them. */
  stop(): void {
    this.link.release();
  }
}

/** An agent that starts transactions. The response to each item is the transaction that the port saw. */
export class Sender<Item, Transaction extends object>
  extends Agent<Transaction>
  implements Driver<Item, Stamped<Transaction>>
{
  /** @internal */
  readonly sequencer: Sequencer<Item, unknown, Stamped<Transaction>>;

  /** @internal `prepare` checks an item, and gives what the protocol's driver takes. */
  constructor(link: Link, prepare: (item: Item) => unknown) {
    super(link);
    this.sequencer = new Sequencer(link.runtime, link.name, prepare);
    if (!link.active) this.sequencer.refusal = 'it is passive';
  }

  send(item: Item, options?: SequenceOptions): Promise<Stamped<Transaction>> {
    return this.sequencer.send(item, options);
  }

  run(items: readonly Item[], options?: SequenceOptions): Promise<Stamped<Transaction>[]>;
  run(items: Observable<Item>, options?: SequenceOptions): Promise<void>;
  run<Result>(sequence: Sequence<Item, Stamped<Transaction>, Result>, options?: SequenceOptions): Promise<Result>;
  run(sequence: Sequence<Item, Stamped<Transaction>>, options?: SequenceOptions): Promise<unknown> {
    return this.sequencer.run(sequence, options);
  }

  override stop(): void {
    if (this.sequencer.busy)
      throw new Diagnostic(`${this.link.name} cannot stop while it is sending; await that first`);
    this.sequencer.refusal = 'it has been stopped';
    super.stop();
  }
}

/** How many transactions are kept for `receive` while a subscriber is getting them too. */
const MOST_KEPT = 1024;

/** The end of a stream. */
export class Sink<Transaction extends object> extends Agent<Transaction> {
  #kept: Stamped<Transaction>[] | undefined = [];
  #receivers: Pending<Stamped<Transaction>>[] = [];

  /** The oldest transaction that no call has returned yet. A reset drops those, and rejects a call that waits. */
  receive(): Promise<Stamped<Transaction>> {
    const { runtime, name } = this.link;
    if (!this.#kept)
      throw new Diagnostic(`${name} stopped keeping transactions once ${MOST_KEPT} had gone to its subscribers alone`);
    runtime.lookForReset();
    if (this.#kept.length > 0) return Promise.resolve(this.#kept.shift()!);
    const pending = runtime.pending<Stamped<Transaction>>(`${name}.receive()`, () => {
      this.#receivers = this.#receivers.filter((other) => other !== pending);
    });
    this.#receivers.push(pending);
    return pending.promise;
  }

  /** @internal */
  deliver(transaction: Transaction): void {
    const stamped = this.emitter.emit(transaction);
    if (this.#receivers.length > 0) this.#receivers.shift()!.resolve(stamped);
    else if (this.#kept && this.#kept.push(stamped) > MOST_KEPT && this.emitter.observed) this.#kept = undefined;
  }

  /** @internal */
  reset(): void {
    this.#kept = [];
    for (const each of this.#receivers.splice(0))
      each.reject(new ResetError(`${this.link.name} was reset before anything came`));
  }
}
