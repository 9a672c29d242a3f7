/** Keeps the accounts of a dear kind of move: its failures are held to a share of all the work. */
import type { Effort } from './effort.ts';

const FIRST_ALLOWANCE = 3e6;

export class Ventures {
  wasted = 0;
  private readonly records = new Map<string, { allowance: number; succeeded: boolean }>();

  /** `grant` may be wasted before the share counts. */
  constructor(
    private readonly effort: Effort,
    private readonly share: number,
    private readonly grant = 3 * FIRST_ALLOWANCE,
  ) {}

  succeeded(key: string): boolean {
    return this.records.get(key)?.succeeded ?? false;
  }

  affords(work: number): boolean {
    return this.wasted + work <= this.grant + this.share * this.effort.work;
  }

  /** Makes the attempt if it can be afforded. It gets the work that it may take, which doubles after a failure. */
  attempt<Result>(key: string, attempt: (allowance: number) => { result?: Result; work: number }): Result | undefined {
    const { allowance, succeeded } = this.records.get(key) ?? { allowance: FIRST_ALLOWANCE, succeeded: false };
    if (!succeeded && !this.affords(allowance)) return undefined;
    const { result, work } = attempt(allowance);
    if (result === undefined) this.wasted += work;
    this.records.set(
      key,
      result === undefined
        ? { allowance: 2 * Math.max(allowance, work), succeeded: false }
        : { allowance: Math.max(allowance, 3 * work), succeeded: true },
    );
    return result;
  }
}
