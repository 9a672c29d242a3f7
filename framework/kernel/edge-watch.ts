import { wordsOf, type Slot } from '../../bridges/simulation.ts';
import { lowMask } from '../logic/program.ts';
import { Trigger } from './trigger.ts';

export type EdgeKind = 'rise' | 'fall' | 'change';

/** The tasks that wait for one signal. */
export class EdgeWatch {
  readonly rise = new Trigger();
  readonly fall = new Trigger();
  readonly change = new Trigger();

  constructor(
    readonly path: string,
    readonly slot: Slot,
  ) {}

  get armed(): boolean {
    return this.rise.armed || this.fall.armed || this.change.armed;
  }

  /** Wakes those who wait for the change from `before` to `after`, and returns whether there were any. */
  compare(before: Int32Array, after: Int32Array): boolean {
    const { word, shift, width } = this.slot;
    let differs = 0;
    for (let i = 0; i < wordsOf(width); i++)
      differs |= ((before[word + i] ^ after[word + i]) >>> shift) & lowMask(width - 32 * i);
    if (differs === 0) return false;
    // As in Verilog, a vector rises and falls with its lowest bit.
    const lowestChanged = ((before[word] ^ after[word]) >>> shift) & 1;
    const woke = lowestChanged === 1 && ((after[word] >>> shift) & 1 ? this.rise : this.fall).fire();
    return this.change.fire() || woke;
  }
}
