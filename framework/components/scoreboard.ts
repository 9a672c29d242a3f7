import type { Observable } from 'rxjs';
import { isObservable } from 'rxjs/internal/util/isObservable';
import { checkKeys, Diagnostic, Failure, show } from '../../bridges/host/diagnostic.ts';
import { CallSite, formatLocation } from '../../bridges/host/location.ts';
import { aligned } from '../testbench/recent-samples.ts';
import { differences, isRecord, printed, snapshot } from './differences.ts';
import { Environment } from './environment.ts';
import { pathIn, Runtime, type Host } from './runtime.ts';

/** An expected transaction may leave out the fields that do not matter, and may give bytes as an array. */
export type Expected<Actual> = Actual extends readonly unknown[] | Uint8Array
  ? ArrayLike<Actual[number]>
  : Actual extends object
    ? { readonly [Field in keyof Actual]?: Actual[Field] extends Uint8Array ? ArrayLike<number> : Actual[Field] }
    : Actual;

export interface ScoreboardOptions<Actual, Input = Expected<Actual>> {
  readonly name?: string;
  /** What the design puts out. Without it, call `observe`. */
  readonly actual?: Observable<Actual>;
  /** What it should put out or, given a `model`, what goes in. Without it, call `expect`. */
  readonly expected?: Observable<Input>;
  /** A reference model: gives the transaction that an input should lead to, or `undefined` for none. */
  readonly model?: (input: Input) => NoInfer<Expected<Actual>> | undefined;
  /** Transactions with different keys may overtake each other. By default all are in order. */
  readonly key?: (transaction: NoInfer<Actual>) => string | number | bigint | boolean;
  /** A reset drops what is still expected. Off by default. */
  readonly flushOnReset?: boolean;
  /** It may end with nothing compared. Off by default. */
  readonly allowEmpty?: boolean;
}

export interface Scoreboard<Actual> {
  /** How many pairs have matched. */
  readonly matched: number;
  /** How many transactions, of either side, wait for their partner. */
  readonly pending: number;
  /** Adds an expected transaction. It does not go through the model. */
  expect(transaction: Expected<Actual>): void;
  observe(transaction: Actual): void;
  /** Waits until nothing is pending. It fails once `cycles` pass with no match; 10,000 by default. */
  drained(cycles?: number): Promise<void>;
}

interface Arrival {
  readonly transaction: unknown;
  readonly isExpected: boolean;
  readonly cycle: number;
  readonly ticks: number;
}

const MOST_SHOWN = 8;

class Board<Actual, Input> implements Scoreboard<Actual> {
  matched = 0;
  pending = 0;
  /** By key. All in one line are of the same side. */
  private readonly lines = new Map<unknown, Arrival[]>();
  private readonly site = new CallSite();

  constructor(
    private readonly runtime: Runtime,
    private readonly name: string,
    private readonly options: ScoreboardOptions<Actual, Input>,
  ) {}

  expect(transaction: Expected<Actual>): void {
    if (transaction === undefined || transaction instanceof Promise || (isRecord(transaction) && isEmpty(transaction)))
      throw new Diagnostic(
        `${this.name} cannot expect ${show(transaction)}, which has nothing to compare`,
        this.site.location,
      );
    this.arrive(transaction, true);
  }

  observe(transaction: Actual): void {
    this.arrive(transaction, false);
  }

  drained(cycles = 10_000): Promise<void> {
    if (!(cycles > 0)) throw new Diagnostic(`drained takes a number of cycles above 0, not ${show(cycles)}`);
    const { tb } = this.runtime;
    if (this.pending === 0) return Promise.resolve();
    let [matched, since] = [this.matched, tb.cycle];
    return tb.until(() => {
      if (matched !== this.matched) [matched, since] = [this.matched, tb.cycle];
      if (this.pending > 0 && tb.cycle - since >= cycles)
        throw this.leftovers(`after ${cycles.toLocaleString('en-US')} cycles with no match`);
      return this.pending === 0;
    });
  }

  flush(): void {
    for (const [key, line] of this.lines) {
      if (!line[0]?.isExpected) continue;
      this.pending -= line.length;
      this.lines.delete(key);
    }
  }

  finish(): void {
    if (this.pending > 0) throw this.leftovers('at the end of the test');
    if (this.matched === 0 && !this.options.allowEmpty) throw this.failure('compared nothing', []);
  }

  private arrive(transaction: unknown, isExpected: boolean): void {
    const { kernel } = this.runtime;
    const arrival = { transaction, isExpected, cycle: kernel.cycle, ticks: kernel.time };
    const key = this.keyOf(transaction);
    const line = this.lines.get(key);
    if (line === undefined || line.length === 0 || line[0].isExpected === isExpected) {
      // A monitor's transaction, which has a hidden stamp, is new each time.
      const isStamped = isRecord(transaction) && 'cycle' in transaction && !Object.keys(transaction).includes('cycle');
      if (!isStamped) arrival.transaction = snapshot(transaction);
      if (line) line.push(arrival);
      else this.lines.set(key, [arrival]);
      this.pending++;
      return;
    }
    const other = line.shift()!;
    if (line.length === 0 && key !== undefined) this.lines.delete(key);
    this.pending--;
    this.compare(isExpected ? arrival : other, isExpected ? other : arrival, key);
  }

  private keyOf(transaction: unknown): unknown {
    if (!this.options.key) return undefined;
    const key = this.options.key(transaction as Actual);
    if (typeof key === 'bigint') return Number.isSafeInteger(Number(key)) ? Number(key) : key;
    if (key !== undefined && typeof key !== 'object') return key;
    const problem = `the key of ${printed(transaction)} must be a number or a string, not ${show(key)}`;
    throw new Diagnostic(problem, this.site.location);
  }

  private compare(expected: Arrival, actual: Arrival, key: unknown): void {
    const found = differences(expected.transaction, actual.transaction, true);
    if (found.length === 0) return void this.matched++;
    const rows = found.slice(0, MOST_SHOWN).map((each) => [each.path, printed(each.expected), printed(each.actual)]);
    const failure = this.failure(
      `found a mismatch in transaction ${this.matched + 1}${key === undefined ? '' : `, with key ${printed(key)}`}`,
      [
        ...aligned([['field', 'expected', 'actual'], ...rows]),
        ...(found.length > MOST_SHOWN ? [`and ${found.length - MOST_SHOWN} more`] : []),
        this.describe(expected),
        this.describe(actual),
      ],
    );
    // No catch in the test or in a pipeline may hide it.
    this.runtime.kernel.fail(failure);
  }

  private describe({ transaction, isExpected, cycle, ticks }: Arrival): string {
    return `${isExpected ? 'expected' : 'observed'} at ${this.runtime.when(cycle, ticks)}: ${printed(transaction)}`;
  }

  private leftovers(when: string): Failure {
    const left = [...this.lines.values()].flat().sort((a, b) => a.ticks - b.ticks);
    const missing = left.filter(({ isExpected }) => isExpected).length;
    const counts = [
      missing && `${missing} expected that never came`,
      left.length - missing && `${left.length - missing} that nobody expected`,
    ];
    return this.failure(
      `has leftovers ${when}: ${counts.filter(Boolean).join(', and ')}`,
      left.slice(0, MOST_SHOWN).map((arrival) => this.describe(arrival)),
    );
  }

  private failure(problem: string, lines: readonly string[]): Failure {
    return new Failure([`${this.name} ${problem}    ${formatLocation(this.site.location)}`, ...lines].join('\n  '));
  }
}

function isEmpty(record: object): boolean {
  for (const key in record) if (Object.hasOwn(record, key)) return false;
  return true;
}

/**
 * Compares what a design puts out with what it should. A mismatch fails the test at once. So do, at its end,
 * leftovers and having compared nothing. In an environment, it holds the drain phase open.
 * @example scoreboard(tb, { expected: source.transactions, actual: sink.transactions })
 */
export function scoreboard<Actual, Input = Expected<Actual>>(
  host: Host,
  options: ScoreboardOptions<Actual, Input> = {},
): Scoreboard<Actual> {
  const runtime = Runtime.of('scoreboard', host);
  checkKeys('scoreboard', options, ['name', 'actual', 'expected', 'model', 'key', 'flushOnReset', 'allowEmpty']);
  const { actual, expected, model, key } = options;
  for (const [option, value] of Object.entries({ actual, expected }))
    if (option in options && !isObservable(value))
      throw new Diagnostic(`${option} takes an observable, such as sink.transactions, not ${show(value)}`);
  for (const [option, value] of Object.entries({ model, key }))
    if (value !== undefined && typeof value !== 'function')
      throw new Diagnostic(`${option} takes a function, not ${show(value)}`);
  if (model && !expected) throw new Diagnostic('a model needs its inputs: give them as expected');
  if (actual && (actual as unknown) === expected && !model)
    throw new Diagnostic('expected and actual are the same observable, so the scoreboard could never fail');

  const board = new Board(runtime, pathIn(host, options.name ?? 'scoreboard'), options);
  expected?.subscribe((input) => {
    const transaction = model ? model(input) : (input as Expected<Actual>);
    if (transaction !== undefined || !model) board.expect(transaction!);
  });
  actual?.subscribe((transaction) => board.observe(transaction));
  if (options.flushOnReset) runtime.attach({ reset: () => board.flush() });
  if (host instanceof Environment) host.afterDrain(() => board.drained());
  runtime.session.finishers.push(() => board.finish());
  return board;
}
