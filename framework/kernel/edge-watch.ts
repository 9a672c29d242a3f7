import { spanOf, type Slot } from '../../bridges/simulation.ts';
import { lowMask } from '../logic/program.ts';
import { Trigger } from './trigger.ts';

export type EdgeKind = 'rise' | 'fall' | 'change';

export function differs(before: Int32Array, after: Int32Array, slot: Slot): boolean {
  const { word, shift, width } = slot;
  let bits = (before[word] ^ after[word]) & (lowMask(width) << shift);
  for (let i = spanOf(slot) - 1; i > 0; i--)
    bits |= (before[word + i] ^ after[word + i]) & lowMask(shift + width - 32 * i);
  return bits !== 0;
}

/** The tasks that wait for one signal. */
export class EdgeWatch {
  readonly rise = new Trigger();
  readonly fall = new Trigger();
  readonly change = new Trigger();
  /** Whether the kernel drives it as a clock, and so knows its edges in advance. */
  driven = false;

  /** `unknowns` are its X-or-Z bits and its Z bits, where the simulator has those. */
  constructor(
    readonly path: string,
    readonly slot: Slot,
    private readonly unknowns: readonly Slot[] = [],
  ) {}

  get armed(): boolean {
    return this.rise.armed || this.fall.armed || this.change.armed;
  }

  describe(kind: EdgeKind): string {
    return `${this.path}.${kind}()`;
  }

  /** Readies those who wait for the change from `before` to `after`. */
  compare(before: Int32Array, after: Int32Array, ready: Trigger): void {
    const { slot, unknowns } = this;
    if (differs(before, after, slot)) {
      // As in Verilog, a vector rises and falls with its lowest bit. X has a value bit of 0, as on two states.
      const { word, shift } = slot;
      const known = unknowns.length === 0 || ((after[unknowns[0].word] >>> shift) & 1) === 0;
      if (known && ((before[word] ^ after[word]) >>> shift) & 1)
        ((after[word] >>> shift) & 1 ? this.rise : this.fall).fire(ready);
    } else if (!unknowns.some((plane) => differs(before, after, plane))) {
      return;
    }
    this.change.fire(ready);
  }
}
