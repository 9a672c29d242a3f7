/** Counts a point's bins. Values that no bin tells apart are one class, so a sample costs a look-up and one increment. */
import type { PointBins } from './bins.ts';
import { addTransition, START, type Place } from './transitions.ts';
import { has, type Domain, type ValueSet } from './value-set.ts';

/** What some samples do. */
export interface Outcome {
  /** The bins that count towards coverage. */
  readonly bins: readonly number[];
  /** Their only member; -1 for none, and -2 for several. */
  readonly only: number;
  readonly defaults: readonly number[];
  readonly isIllegal: boolean;
  /** The places of transitions that are reached. */
  readonly reached: readonly number[];
  /** By the class of the next value. It is used only where there are transitions. */
  readonly next: Outcome[];
  count: number;
  firstCycle: number;
}

/** A wider value is looked up by this many of its top bits, where those settle its class. */
const TABLE_BITS = 12;
const WIDEST_TABLE = 16;
const UNKNOWN = 0;

export class PointCounter {
  readonly places: Place[] = [];
  /** For each bin, and last for the illegal ones, the places at which a transition is complete. */
  readonly ends: readonly (readonly number[])[];
  /** Of the last sample. */
  last: Outcome;
  private readonly idle: Outcome;
  private readonly outcomes = new Map<string, Outcome>();
  private readonly byBin: Outcome[][];
  /** The first value of each stretch within which no range starts or ends. */
  private readonly starts: readonly bigint[];
  private readonly roughStarts: Float64Array;
  private readonly patterns: ValueSet['patterns'];
  private readonly table: Int32Array;
  private readonly shift: number;
  private readonly classes = new Map<string, number>();
  private readonly classOfStretch: Int32Array;
  /** A value of each class. */
  private readonly examples: (bigint | undefined)[] = [undefined];

  /** `onIllegal` must throw, or end the test. */
  constructor(
    readonly bins: PointBins,
    readonly domain: Domain,
    private readonly onIllegal: (value: bigint) => void,
  ) {
    this.ends = [...bins.bins, bins.illegal].map(({ transitions }) =>
      transitions.flatMap((steps) => addTransition(this.places, steps)),
    );
    const sets = [bins.removed, ...[...bins.bins, ...this.places].map(({ values }) => values)];
    const starts = sets.flatMap(({ ranges }) => ranges.flatMap(([low, high]) => [low, high + 1n]));
    this.starts = [...new Set(starts)].sort((a, b) => Number(a - b));
    this.roughStarts = Float64Array.from(this.starts, Number);
    this.classOfStretch = new Int32Array(this.starts.length + 1);
    this.patterns = sets.flatMap(({ patterns }) => patterns);
    this.shift = domain.width <= WIDEST_TABLE ? 0 : Math.min(domain.width, 32) - TABLE_BITS;
    this.table = new Int32Array(2 ** (this.shift ? TABLE_BITS : domain.width));
    this.byBin = bins.bins.map(() => []);
    this.last = this.idle = this.outcomeOf(undefined, []);
  }

  /** `bits` is the value of a point of up to 32 bits, as an int32 that holds only those. */
  sampleBits(bits: number, cycle: number): void {
    this.take(this.table[bits >>> this.shift] || this.classOfBits(bits), cycle);
    if (this.last.isIllegal) this.onIllegal(BigInt(this.valueOf(bits)));
  }

  /** `undefined` is a value with an X, which is in no bin and ends every transition. */
  sample(value: bigint | undefined, cycle: number): void {
    this.take(value === undefined ? UNKNOWN : this.classOf(value), cycle);
    if (this.last.isIllegal) this.onIllegal(value!);
  }

  count(bin: number): number {
    return this.byBin[bin].reduce((sum, { count }) => sum + count, 0);
  }

  firstCycle(bin: number): number {
    return this.byBin[bin].reduce(
      (first, { count, firstCycle }) => (count > 0 ? Math.min(first, firstCycle) : first),
      Infinity,
    );
  }

  private take(kind: number, cycle: number): void {
    const from = this.places.length > 0 ? this.last : this.idle;
    const outcome = (this.last =
      from.next[kind] ?? (from.next[kind] = this.outcomeOf(this.examples[kind], from.reached)));
    if (outcome.count++ === 0) outcome.firstCycle = cycle;
  }

  private valueOf(bits: number): number {
    const spare = 32 - this.domain.width;
    return this.domain.signed ? (bits << spare) >> spare : bits >>> 0;
  }

  private classOfBits(bits: number): number {
    const stretchAt = (some: number): number => this.stretchOf(this.valueOf(some), this.roughStarts);
    const kind = this.classOfStretch[stretchAt(bits)] || this.classOf(BigInt(this.valueOf(bits)));
    const rest = 2 ** this.shift - 1;
    if (rest === 0 || (this.patterns.length === 0 && stretchAt(bits & ~rest) === stretchAt(bits | rest)))
      this.table[bits >>> this.shift] = kind;
    return kind;
  }

  private stretchOf<Value extends number | bigint>(value: Value, starts: ArrayLike<Value>): number {
    let low = 0;
    for (let high = starts.length; low < high;) {
      const middle = (low + high) >>> 1;
      if (starts[middle] <= value) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  private classOf(value: bigint): number {
    const stretch = this.stretchOf(value, this.starts);
    if (this.patterns.length === 0) return (this.classOfStretch[stretch] ||= this.examples.push(value) - 1);
    const key = `${stretch} ${this.patterns.map(({ mask, bits }) => Number((value & mask) === bits)).join('')}`;
    if (!this.classes.has(key)) this.classes.set(key, this.examples.push(value) - 1);
    return this.classes.get(key)!;
  }

  private outcomeOf(value: bigint | undefined, before: readonly number[]): Outcome {
    const { bins, removed, illegal } = this.bins;
    const isIn = (values: ValueSet): boolean => value !== undefined && has(values, value);
    const reached = [...this.places.keys()].filter((place) => {
      const { values, outside, after } = this.places[place];
      return (
        value !== undefined && isIn(values) !== outside && after.some((each) => each === START || before.includes(each))
      );
    });
    const completes = (bin: number): boolean => this.ends[bin].some((place) => reached.includes(place));
    const isKept = value !== undefined && !isIn(removed);
    const hit: number[] = [];
    for (let bin = 0; bin < bins.length; bin++) if ((isKept && isIn(bins[bin].values)) || completes(bin)) hit.push(bin);
    const isOther = isKept && hit.every((bin) => bins[bin].transitions.length > 0);
    const defaults = isOther ? [...bins.keys()].filter((bin) => bins[bin].isDefault) : [];
    const isIllegal = isIn(illegal.values) || completes(bins.length) || (isOther && illegal.isDefault);
    const key = [hit, defaults, reached, isIllegal].join(';');
    if (!this.outcomes.has(key)) {
      const outcome = {
        bins: hit,
        only: hit.length > 1 ? -2 : (hit[0] ?? -1),
        defaults,
        isIllegal,
        reached,
        next: [],
        count: 0,
        firstCycle: 0,
      };
      this.outcomes.set(key, outcome);
      for (const bin of [...hit, ...defaults]) this.byBin[bin].push(outcome);
    }
    return this.outcomes.get(key)!;
  }
}
