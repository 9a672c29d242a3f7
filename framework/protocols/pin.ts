/** One signal of a port as an agent uses it: straight on the simulator's memory, and a constant if it is missing. */
import { Diagnostic, Failure, show } from '../../bridges/host/diagnostic.ts';
import { readSlot, type Slot } from '../../bridges/simulation.ts';
import type { Kernel } from '../kernel/kernel.ts';
import type { LiveSignal } from '../kernel/signal.ts';
import { lowMask } from '../logic/program.ts';

export class Pin {
  readonly width: number;
  readonly present: boolean;
  private readonly word: number;
  private readonly shift: number;
  private readonly mask: number;
  /** Whether it lies in one word. */
  private readonly narrow: boolean;
  private readonly unknown: Slot | undefined;
  private last = -1;

  /** `label` names it in errors. */
  constructor(
    private readonly kernel: Kernel,
    private readonly signal: LiveSignal | undefined,
    private readonly label: string,
    private readonly otherwise: number,
  ) {
    ({ word: this.word, shift: this.shift, width: this.width } = signal?.slot ?? { word: 0, shift: 0, width: 0 });
    this.present = signal !== undefined;
    this.narrow = this.shift + this.width <= 32;
    this.mask = lowMask(Math.min(this.width, 32));
    this.unknown = signal?.unknown;
  }

  get(): number {
    if (!this.present) return this.otherwise;
    const { view } = this.kernel;
    if (this.narrow && (this.unknown === undefined || ((view[this.unknown.word] >>> this.shift) & this.mask) === 0))
      return ((view[this.word] >>> this.shift) & this.mask) >>> 0;
    const value = this.wide();
    if (value <= Number.MAX_SAFE_INTEGER) return Number(value);
    throw new Failure(`${this.signal!.path} is 0x${value.toString(16)}, and agents follow it only up to 2^53`);
  }

  get isKnown(): boolean {
    return this.unknown === undefined || readSlot(this.kernel.view, this.unknown) === 0n;
  }

  /** As `signal.value` gives it. */
  value(): number | bigint {
    if (this.signal?.signed) return this.signal.value;
    return this.width > 32 ? this.wide() : this.get();
  }

  byte(lane: number): number {
    return this.byteAt(this.word, lane);
  }

  isUnknown(lane: number): boolean {
    return this.unknown !== undefined && this.byteAt(this.unknown.word, lane) !== 0;
  }

  /** Of a strobe. A missing one has every bit set. */
  bit(index: number): boolean {
    const at = this.shift + index;
    return !this.present || ((this.kernel.view[this.word + (at >>> 5)] >>> (at & 31)) & 1) === 1;
  }

  /** Refuses a value of the test's that the port cannot carry. */
  fit<Value extends number | bigint>(value: Value): Value {
    if (typeof value !== 'bigint' && !Number.isSafeInteger(value))
      throw new Diagnostic(`${this.label} takes a whole number or a bigint, not ${show(value)}`);
    if (!this.present && Number(value) !== this.otherwise)
      throw new Diagnostic(`there is no ${this.label}, so it cannot be ${value}`);
    if (
      this.present &&
      (value >= (this.width > 1000 ? 1n << BigInt(this.width) : 2 ** this.width) ||
        value < (this.signal!.signed ? -(2 ** (this.width - 1)) : 0))
    )
      throw new Diagnostic(`${value} does not fit ${this.signal!.path}, which has ${this.width} bits`);
    return value;
  }

  set(value: number | bigint): void {
    if (!this.present) return;
    if (!this.narrow || typeof value !== 'number') {
      this.last = -1;
      this.kernel.queue.pushValue(this.signal!.slot, BigInt(value));
    } else if (value !== this.last || value < 0) {
      this.last = value;
      this.kernel.queue.push(this.word, this.mask << this.shift, value << this.shift);
    }
  }

  /** Puts `count` of the items, from `from`, into the fields of `size` bits that start at `lane`. The others are 0. */
  setLanes(
    items: ArrayLike<number | boolean> | undefined,
    from: number,
    lane: number,
    count: number,
    size: 1 | 8,
  ): void {
    if (!this.present) return;
    const perWord = 32 / size;
    let whole = 0n;
    this.last = -1;
    for (let word = 0; 32 * word < this.width; word++) {
      let value = 0;
      for (let i = Math.max(lane, word * perWord); i < Math.min(lane + count, (word + 1) * perWord); i++)
        value |= (items ? +items[from + i - lane] : 1) << (size * (i - word * perWord));
      if (this.narrow) this.kernel.queue.push(this.word, this.mask << this.shift, value << this.shift);
      else if (this.shift === 0)
        this.kernel.queue.push(this.word + word, lowMask(Math.min(32, this.width - 32 * word)), value);
      else whole |= BigInt(value >>> 0) << BigInt(32 * word);
    }
    if (!this.narrow && this.shift > 0) this.set(whole);
  }

  private wide(): bigint {
    const { view } = this.kernel;
    if (!this.isKnown) throw new Failure(`${this.signal!.path} is ${this.signal!.bits} where an agent needs its value`);
    return readSlot(view, this.signal!.slot);
  }

  private byteAt(word: number, lane: number): number {
    const { view } = this.kernel;
    const at = this.shift + 8 * lane;
    const [index, shift] = [word + (at >>> 5), at & 31];
    return ((view[index] >>> shift) | (shift > 24 ? view[index + 1] << (32 - shift) : 0)) & 255;
  }
}
