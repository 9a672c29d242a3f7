/** Tells a voyage that gets somewhere from one that goes round in circles. */
import type { Chain } from './chain.ts';
import { isChoice } from './chart.ts';

/** The least distance so far of each lighthouse, and since then of those that it needs. */
type Marks = Map<string, { least: bigint; beyond: Marks }>;

/** A voyage ends after this much work with no gain, or after a quarter of all the work so far. */
const PATIENCE = 5e7;
const MOST_SETBACKS = 8;
const DEEPEST = 12;

export class Headway {
  setbacks = 0;
  private readonly marks: Marks = new Map();
  private readonly situations = new Set<string>();
  private lastGain: number;

  constructor(private readonly spent: () => number) {
    this.lastGain = spent();
  }

  get isLost(): boolean {
    return this.setbacks >= MOST_SETBACKS || this.spent() - this.lastGain > Math.max(PATIENCE, this.lastGain / 4);
  }

  renew(): void {
    this.lastGain = this.spent();
  }

  /** Whether this is the first time. */
  isNew(situation: string): boolean {
    return this.situations.size < this.situations.add(situation).size;
  }

  /** A gain on the chain renews the patience, and lets the lighthouses beyond it gain the same ground again. */
  note(chain: Chain, state: Uint8Array): void {
    let { marks } = this;
    for (const { lighthouse, measure, bound } of chain.slice(0, DEEPEST)) {
      const [key, left] = [lighthouse.key + measure, lighthouse.distance(measure, state)];
      if (left <= bound && left < (marks.get(key)?.least ?? Infinity)) {
        marks.set(key, { least: left, beyond: new Map() });
        // Data that is wanted for the sake of other data can be shuffled for ever.
        if (chain.filter((link) => isChoice(link.lighthouse.word)).length <= 1) this.renew();
        return;
      }
      if (!marks.has(key)) marks.set(key, { least: bound + 1n, beyond: new Map() });
      marks = marks.get(key)!.beyond;
    }
  }
}
