/** Counts the combinations of some points' bins. Only those that are hit take memory. */
import { didYouMean, show } from '../../bridges/host/diagnostic.ts';
import type { Bin } from './bins.ts';
import { digitsOf } from './model.ts';
import type { PointCounter } from './point-counter.ts';

/** A bin of one of the crossed points. `low` and `high` are its least and greatest value, if it is made of ranges. */
export interface CrossedBin {
  readonly name: string;
  readonly low: number | undefined;
  readonly high: number | undefined;
}

/**
 * Some combinations: those in which each named point is in one of the named bins, those that a function picks, or
 * those of any member of a list. The name of an array stands for all its bins.
 */
export type Selection =
  | Readonly<Record<string, string | readonly string[]>>
  | ((bins: Readonly<Record<string, CrossedBin>>) => boolean)
  | readonly Selection[];

export interface CrossSelections {
  /** Each takes the place of the combinations that it selects. Every other combination is a bin of its own. */
  readonly bins?: Readonly<Record<string, Selection>>;
  readonly ignore?: Selection;
  /** They fail the test. */
  readonly illegal?: Selection;
}

type Picker = (bins: readonly number[]) => boolean;

/** With selections, each combination is looked at once. */
const MOST_SELECTED = 2 ** 24;
const MOST_DENSE = 4096;

/** A combination's number has a digit for each point, the last the lowest. The named bins are numbered after them. */
export class CrossCounter {
  readonly size: number;
  /** For each point, the bins that take part. */
  readonly axes: readonly (readonly Bin[])[];
  readonly named: readonly string[];
  /** The combinations that are no bins, as pairs of a first number and one past the last. */
  readonly uncounted: number[] = [];
  private readonly pickers: { named: Picker[]; ignore: Picker; illegal: Picker };
  /** For each point, the digit of each of its bins. */
  private readonly digits: readonly Int32Array[];
  /** Open addressing: number plus 1, count and first cycle of each combination that is hit. */
  private table: Float64Array;
  /** A small cross has a place for each combination, and needs no hashing. */
  private readonly isDense: boolean;
  private used = 0;

  constructor(
    private readonly points: readonly PointCounter[],
    names: readonly string[],
    { bins = {}, ignore, illegal }: CrossSelections,
    error: (problem: string) => Error,
    private readonly onIllegal: (combination: number) => void,
  ) {
    this.axes = points.map((point) => point.bins.bins.filter(({ isDefault }) => !isDefault));
    this.digits = points.map((point) => {
      let digit = 0;
      return Int32Array.from(point.bins.bins, ({ isDefault }) => (isDefault ? -1 : digit++));
    });
    this.size = this.axes.reduce((product, { length }) => product * length, 1);
    this.isDense = this.size <= MOST_DENSE;
    this.table = new Float64Array(3 * (this.isDense ? this.size : 64));
    this.named = Object.keys(bins);
    const selects = ignore !== undefined || illegal !== undefined || this.named.length > 0;
    const most = selects ? MOST_SELECTED : 2 ** 48;
    if (this.size > most) throw error(`it has ${this.size} combinations, and the limit is ${most}`);
    const picker = (selection: Selection = []): Picker => pickerOf(selection, names, this.axes, error);
    this.pickers = { named: Object.values(bins).map(picker), ignore: picker(ignore), illegal: picker(illegal) };

    const empty = new Set(this.named.keys());
    const leaveOut = (bin: number): void => {
      if (this.uncounted.at(-1) === bin) this.uncounted[this.uncounted.length - 1]++;
      else this.uncounted.push(bin, bin + 1);
    };
    for (let combination = 0; selects && combination < this.size; combination++) {
      const owners = this.binsOf(combination);
      if (owners[0] !== combination) leaveOut(combination);
      for (const owner of owners) empty.delete(owner - this.size);
    }
    for (const index of empty) leaveOut(this.size + index);
  }

  /** Call it when each of its points has just been sampled. */
  sample(cycle: number): void {
    const { points, digits, axes } = this;
    let combination = 0;
    for (let i = 0; i < points.length; i++) {
      const { only } = points[i].last;
      if (only === -1) return;
      if (only === -2) return this.sampleAll(cycle);
      combination = combination * axes[i].length + digits[i][only];
    }
    this.add(combination, cycle);
  }

  /** For each bin that is hit, its count and its first cycle. */
  hits(): Map<number, { count: number; firstCycle: number }> {
    const { table } = this;
    const hits = new Map<number, { count: number; firstCycle: number }>();
    for (let at = 0; at < table.length; at += 3) {
      for (const bin of table[at] ? this.binsOf(table[at] - 1) : []) {
        const { count, firstCycle } = hits.get(bin) ?? { count: 0, firstCycle: Infinity };
        hits.set(bin, { count: count + table[at + 1], firstCycle: Math.min(firstCycle, table[at + 2]) });
      }
    }
    return hits;
  }

  /** The combinations that make a bin. */
  combinationsOf(bin: number): number[] {
    return bin < this.size ? [bin] : [...Array(this.size).keys()].filter((each) => this.binsOf(each).includes(bin));
  }

  /** The count and the first cycle of one combination. */
  standing(combination: number): [number, number] {
    const at = this.placeOf(combination);
    return this.table[at] ? [this.table[at + 1], this.table[at + 2]] : [0, Infinity];
  }

  private binsOf(combination: number): number[] {
    const { named, ignore, illegal } = this.pickers;
    const digits = digitsOf(this, combination);
    if (ignore(digits) || illegal(digits)) return [];
    const owners = named.flatMap((picks, i) => (picks(digits) ? [this.size + i] : []));
    return owners.length > 0 ? owners : [combination];
  }

  private sampleAll(cycle: number): void {
    const all = this.points.reduce(
      (so, { last }, i) =>
        so.flatMap((high) => last.bins.map((bin) => high * this.axes[i].length + this.digits[i][bin])),
      [0],
    );
    for (const combination of all) this.add(combination, cycle);
  }

  private placeOf(combination: number): number {
    if (this.isDense) return 3 * combination;
    const { table } = this;
    const mask = table.length / 3 - 1;
    let slot = (Math.imul((combination | 0) ^ (combination / 2 ** 32), 0x9e3779b1) >>> 7) & mask;
    while (table[3 * slot] !== 0 && table[3 * slot] !== combination + 1) slot = (slot + 1) & mask;
    return 3 * slot;
  }

  private add(combination: number, cycle: number): void {
    const at = this.placeOf(combination);
    if (this.table[at + 1]++ === 0) this.enter(combination, at, cycle);
  }

  private enter(combination: number, at: number, cycle: number): void {
    this.table[at] = combination + 1;
    this.table[at + 2] = cycle;
    if (!this.isDense && 6 * ++this.used > this.table.length) {
      const old = this.table;
      this.table = new Float64Array(2 * old.length);
      for (let from = 0; from < old.length; from += 3)
        if (old[from]) this.table.set(old.subarray(from, from + 3), this.placeOf(old[from] - 1));
    }
    if (this.pickers.illegal(digitsOf(this, combination))) this.onIllegal(combination);
  }
}

function pickerOf(
  selection: Selection,
  names: readonly string[],
  axes: readonly (readonly Bin[])[],
  error: (problem: string) => Error,
): Picker {
  if (Array.isArray(selection)) {
    const pickers = (selection as readonly Selection[]).map((each) => pickerOf(each, names, axes, error));
    return (digits) => pickers.some((picks) => picks(digits));
  }
  if (typeof selection === 'function') {
    const views = axes.map((bins) =>
      bins.map(({ name, values }): CrossedBin => {
        const ends = values.ranges
          .flat()
          .sort((a, b) => Number(a - b))
          .map(Number);
        return { name, low: ends.at(0), high: ends.at(-1) };
      }),
    );
    return (digits) => selection(Object.fromEntries(names.map((name, i) => [name, views[i][digits[i]]])));
  }
  if (typeof selection !== 'object' || selection === null)
    throw error(`${show(selection)} is no selection: give bins by point, a function or a list`);
  const tests = Object.entries(selection as Record<string, string | string[]>).map(([point, given]) => {
    const axis = names.indexOf(point);
    if (axis < 0) throw error(`it does not cross '${point}'${didYouMean(point, names)}`);
    const chosen = [given].flat().flatMap((wanted) => {
      const digits = [...axes[axis].keys()].filter(
        (i) => axes[axis][i].name === wanted || axes[axis][i].name.startsWith(`${wanted}[`),
      );
      if (digits.length > 0) return digits;
      throw error(
        `${point} has no bin '${wanted}'${didYouMean(
          String(wanted),
          axes[axis].map(({ name }) => name),
        )}`,
      );
    });
    return { axis, chosen: new Set(chosen) };
  });
  return (digits) => tests.every(({ axis, chosen }) => chosen.has(digits[axis]));
}
