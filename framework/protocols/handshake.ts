/** The agents of a one-way valid/ready link, whatever its beats carry. */
import type { Stamped } from '../components/monitor.ts';
import type { Job } from '../components/sequencer.ts';
import { Sender, Sink } from './agent.ts';
import type { Link } from './link.ts';

export interface Codec<Item, Prepared, Transaction> {
  readonly valid: string;
  readonly ready: string;
  prepare(item: Item): Prepared;
  /** Drives the payload of one beat, and says whether it is the item's last. */
  put(item: Prepared, beat: number): boolean;
  /** Takes the beat that is being transferred, and gives the transaction that it ends. */
  take(): Transaction | undefined;
  reset(): void;
}

export function sourceOf<Item, Prepared, Transaction extends object>(
  link: Link,
  codec: Codec<Item, Prepared, Transaction>,
): Sender<Item, Transaction> {
  const [valid, ready] = [link.pin(codec.valid), link.pin(codec.ready)];
  const source = new Sender<Item, Transaction>(link, codec.prepare);
  const waitsFor = (): string => codec.ready;
  let job: Job<Prepared, Stamped<Transaction>> | undefined;
  let [beat, offered, isLast] = [0, false, false];
  link.attach({
    sample() {
      const moves = valid.get() === 1 && ready.get() === 1;
      link.checkProgress(offered && !moves && link.active, waitsFor);
      if (!moves) return;
      offered = false;
      const transaction = codec.take();
      const stamped = transaction && source.emitter.emit(transaction);
      if (!job || !isLast) return;
      const done = job;
      [job, beat] = [undefined, 0];
      done.finish(stamped!);
    },
    drive() {
      if (offered) return;
      if (!link.stalls()) offered = (job ??= source.sequencer.take() as typeof job) !== undefined;
      valid.set(+offered);
      if (offered) isLast = codec.put(job!.item, beat++);
    },
    reset() {
      [job, beat, offered] = [undefined, 0, false];
      codec.reset();
      source.sequencer.abort();
    },
  });
  return source;
}

export function sinkOf<Transaction extends object>(
  link: Link,
  codec: Codec<never, unknown, Transaction>,
): Sink<Transaction> {
  const [valid, ready] = [link.pin(codec.valid), link.pin(codec.ready)];
  const sink = new Sink<Transaction>(link);
  if (!ready.present && link.stall !== 0) ready.fit(0);
  link.attach({
    sample() {
      const transaction = valid.get() === 1 && ready.get() === 1 && codec.take();
      if (transaction) sink.deliver(transaction);
    },
    drive: () => ready.set(+!link.stalls()),
    reset: () => (codec.reset(), sink.reset()),
  });
  return sink;
}
