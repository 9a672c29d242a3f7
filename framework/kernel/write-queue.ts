import { spanOf, WRITE_CAPACITY, WRITE_WORDS, type Slot } from '../../bridges/simulation.ts';

/** The kernel keeps room for the writes that move the clocks. */
export const MOST_CLOCKS = 256;
const RESERVED_WORDS = MOST_CLOCKS * WRITE_WORDS;

/** The writes that have not yet reached the design, in the simulator's own buffer. */
export class WriteQueue {
  /** In words of the buffer. */
  length = 0;
  /** Earlier writes that did not fit the buffer, as a memory load makes them, the oldest first. */
  readonly overflow: Int32Array[] = [];

  constructor(private buffer: Int32Array) {}

  /** Changes the bits of `mask` in one word of the simulator's memory. */
  push(word: number, mask: number, value: number): void {
    if (this.length >= WRITE_CAPACITY - RESERVED_WORDS) this.spill();
    this.pushReserved(word, mask, value);
  }

  pushReserved(word: number, mask: number, value: number): void {
    const { buffer, length } = this;
    buffer[length] = word;
    buffer[length + 1] = mask;
    buffer[length + 2] = value & mask;
    this.length = length + WRITE_WORDS;
  }

  pushValue(slot: Slot, value: bigint): void {
    const { word, shift, width } = slot;
    let mask = ((1n << BigInt(width)) - 1n) << BigInt(shift);
    let rest = value << BigInt(shift);
    for (let i = 0; i < spanOf(slot); i++, mask >>= 32n, rest >>= 32n)
      this.push(word + i, Number(BigInt.asIntN(32, mask)), Number(BigInt.asIntN(32, rest)));
  }

  /** `memory` as it will be once the queue is applied, before the design reacts. */
  preview(memory: Int32Array): Int32Array {
    const result = memory.slice();
    for (const writes of [...this.overflow, this.buffer.subarray(0, this.length)]) {
      for (let i = 0; i < writes.length; i += WRITE_WORDS)
        result[writes[i]] = (result[writes[i]] & ~writes[i + 1]) | writes[i + 2];
    }
    return result;
  }

  /** Passes the overflow through the buffer, and then puts the newest writes back. */
  drainOverflow(apply: (length: number) => void): void {
    const newest = this.buffer.slice(0, this.length);
    for (const writes of this.overflow.splice(0)) {
      this.buffer.set(writes);
      apply(writes.length);
    }
    this.buffer.set(newest);
  }

  private spill(): void {
    this.overflow.push(this.buffer.slice(0, this.length));
    this.length = 0;
  }

  /** Lets go of the simulator's buffer, which is about to be freed. */
  detach(): void {
    this.buffer = new Int32Array(0);
    this.length = this.overflow.length = 0;
  }
}
