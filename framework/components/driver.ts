import type { Observable } from 'rxjs';
import { checkKeys, Diagnostic, show } from '../../bridges/host/diagnostic.ts';
import { startTask, type Task } from '../kernel/task.ts';
import { isActive, pathIn, Runtime, type Host } from './runtime.ts';
import { Sequencer, type Sequence, type SequenceOptions } from './sequencer.ts';

/** Takes items from any number of sequences. A reset rejects all that are under way with a `ResetError`. */
export interface Driver<Item, Response> {
  /** Resolves to the response, once the item has been driven. */
  send(item: Item, options?: SequenceOptions): Promise<Response>;
  /** Drives an array, and resolves to the responses. */
  run(items: readonly Item[], options?: SequenceOptions): Promise<Response[]>;
  /** Drives what an observable emits, until it completes. */
  run(items: Observable<Item>, options?: SequenceOptions): Promise<void>;
  /** Drives a generator, asking for each item once the last has its response, and resolves to what it returns. */
  run<Result>(sequence: Sequence<Item, Response, Result>, options?: SequenceOptions): Promise<Result>;
}

export interface DriverOptions {
  readonly name?: string;
  /** Puts the signals at rest. It is called at once, and again when a reset cuts an item short. */
  readonly idle?: () => void;
}

/**
 * A driver that calls `drive` for one item after another. What that returns is the item's response.
 * @example
 * const adder = driver(tb, async ({ a, b }: Operands) => {
 *   [dut.a.value, dut.b.value] = [a, b];
 *   await tb.cycles(2);
 *   return dut.sum.value;
 * });
 */
export function driver<Item, Response = void>(
  host: Host,
  drive: (item: Item) => PromiseLike<Response> | Response,
  options: DriverOptions = {},
): Driver<Item, Response> {
  const runtime = Runtime.of('driver', host);
  checkKeys('driver', options, ['name', 'idle']);
  if (typeof drive !== 'function')
    throw new Diagnostic(`driver takes a function, as in async (item) => ..., not ${show(drive)}`);
  const name = pathIn(host, options.name ?? 'driver');
  const sequencer = new Sequencer<Item, Item, Response>(runtime, name, (item) => item);
  const face = { send: sequencer.send.bind(sequencer), run: sequencer.run.bind(sequencer) } as Driver<Item, Response>;
  if (!isActive(host)) {
    sequencer.refusal = 'its environment is passive';
    return face;
  }

  let worker: Task<void> | undefined;
  const work = async (): Promise<void> => {
    for (;;) {
      // The sequence that has just had a response gets to offer its next item before the choice is made.
      await runtime.turn();
      while (runtime.resetting) await runtime.tb.cycles(1);
      const job = sequencer.take();
      if (!job) return void (worker = undefined);
      job.finish(await drive(job.item));
    }
  };
  sequencer.onOffer = () => {
    if (worker) return;
    runtime.detached(async () => {
      worker = startTask(runtime.kernel, work, name, (error) => runtime.kernel.fail(error));
    });
  };
  runtime.attach({
    reset() {
      worker?.cancel();
      worker = undefined;
      sequencer.abort();
      options.idle?.();
    },
  });
  options.idle?.();
  return face;
}
