/** Each control state as it was first entered. SAT looks ever further ahead from each, the newest most often. */
import type { Stored } from './archive.ts';
import type { Chart } from './chart.ts';

export interface Outpost {
  readonly from: Stored;
  /** Of its next window. */
  length: number;
  work: number;
}

const LENGTHS = { first: 10, most: 200 };
const LEAST_WORK = 3e5;

export class Frontier {
  private readonly outposts = new Map<string, Outpost>();

  constructor(private readonly chart: Chart) {}

  /** Returns whether its control state is new. */
  add(from: Stored): boolean {
    const key = this.chart.words
      .filter(({ kind, holds }) => kind === 'control' && holds)
      .map(({ first, bits }) => from.state.subarray(first, first + bits.length).join(''))
      .join('');
    if (this.outposts.has(key)) return false;
    this.outposts.set(key, { from, length: LENGTHS.first, work: 0 });
    return true;
  }

  choose(): Outpost | undefined {
    const open = [...this.outposts.values()].filter(({ length }) => length <= LENGTHS.most);
    const costs = open.map(({ work }, index) => (work + LEAST_WORK) * (2 + open.length - index));
    return open[costs.indexOf(Math.min(...costs))];
  }

  /** Notes an attempt that found nothing. */
  extend(outpost: Outpost, work: number): void {
    outpost.work += work;
    outpost.length = Math.ceil(1.7 * outpost.length);
  }
}
