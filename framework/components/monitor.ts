import type { Observable } from 'rxjs';
// The whole of rxjs takes long to load, and every test would pay for that.
import { Subject } from 'rxjs/internal/Subject';
import { checkKeys, Diagnostic, show } from '../../bridges/host/diagnostic.ts';
import type { Signal } from '../kernel/signal.ts';
import { Runtime, type Host } from './runtime.ts';
import { emitting } from './subscriber-errors.ts';

/** A transaction with the moment at which it ended. The stamps are not enumerable, so comparisons pass over them. */
export type Stamped<Transaction> = Transaction & {
  /** In nanoseconds. */
  readonly time: number;
  readonly cycle: number;
};

/** @internal Stamps transactions, and gives them to subscribers at once. */
export class Emitter<Transaction extends object> {
  private readonly subject = new Subject<Stamped<Transaction>>();
  readonly observable: Observable<Stamped<Transaction>> = this.subject.asObservable();

  constructor(private readonly runtime: Runtime) {}

  get observed(): boolean {
    return this.subject.observed;
  }

  /** A field of the transaction's own that has a stamp's name is left as it is. */
  emit(transaction: Transaction): Stamped<Transaction> {
    const { runtime } = this;
    const stamped = transaction as Stamped<Transaction>;
    if (!('time' in transaction)) Object.defineProperty(stamped, 'time', { value: runtime.tb.time });
    if (!('cycle' in transaction)) Object.defineProperty(stamped, 'cycle', { value: runtime.kernel.cycle });
    const outer = emitting.kernel;
    emitting.kernel = runtime.kernel;
    try {
      this.subject.next(stamped);
    } finally {
      emitting.kernel = outer;
    }
    runtime.yield();
    return stamped;
  }
}

/**
 * Calls `sample` just before each rising edge outside reset, and emits each object that it returns.
 * @example const results = monitor(tb, () => dut.done.value && { sum: dut.sum.value });
 */
export function monitor<Transaction extends object>(
  host: Host,
  sample: () => Transaction | undefined | null | false | 0,
  options: { /** The design's first by default. */ readonly clock?: Signal } = {},
): Observable<Stamped<Transaction>> {
  const runtime = Runtime.of('monitor', host);
  checkKeys('monitor', options, ['clock']);
  const usage = 'as in () => dut.valid.value && { data: dut.data.value }';
  if (typeof sample !== 'function') throw new Diagnostic(`monitor takes a function, ${usage}, not ${show(sample)}`);
  const misuse = new Diagnostic(`the function of a monitor must return a plain object or nothing, ${usage}`);
  const emitter = new Emitter<Transaction>(runtime);
  const step = (): void => {
    const found: unknown = sample();
    if (!found) return;
    if (typeof found !== 'object' || Symbol.iterator in found || 'then' in found) throw misuse;
    emitter.emit({ ...found } as Transaction);
  };
  runtime.attach({ sample: step }, options.clock);
  return emitter.observable;
}
