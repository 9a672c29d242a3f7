import { Diagnostic } from '../../bridges/host/diagnostic.ts';
import { WRITE_WORDS, wordsOf, type Slot } from '../../bridges/simulation.ts';
import { lowMask } from '../logic/program.ts';

/** The writes that have not yet reached the design, in the simulator's own buffer. */
export class WriteQueue {
  /** In words of the buffer. */
  length = 0;

  constructor(private buffer: Int32Array) {}

  /** Changes the bits of `mask` in one word of the simulator's memory. */
  push(word: number, mask: number, value: number): void {
    // The kernel keeps room for the write that moves the clock.
    if (this.length + 2 * WRITE_WORDS > this.buffer.length) this.compact();
    this.pushReserved(word, mask, value);
  }

  pushReserved(word: number, mask: number, value: number): void {
    const { buffer, length } = this;
    buffer[length] = word;
    buffer[length + 1] = mask;
    buffer[length + 2] = value & mask;
    this.length = length + WRITE_WORDS;
  }

  pushValue({ word, shift, width }: Slot, value: bigint): void {
    for (let i = 0; i < wordsOf(width); i++) {
      this.push(
        word + i,
        lowMask(width - 32 * i) << shift,
        Number(BigInt.asIntN(32, value >> BigInt(32 * i))) << shift,
      );
    }
  }

  /** `memory` as it will be once the queue is applied, before the design reacts. */
  preview(memory: Int32Array): Int32Array {
    const { buffer } = this;
    const result = memory.slice();
    for (let i = 0; i < this.length; i += WRITE_WORDS)
      result[buffer[i]] = (result[buffer[i]] & ~buffer[i + 1]) | buffer[i + 2];
    return result;
  }

  /** Lets go of the simulator's buffer, which is about to be freed. */
  detach(): void {
    this.buffer = new Int32Array(0);
    this.length = 0;
  }

  private compact(): void {
    const { buffer } = this;
    const merged = new Map<number, [mask: number, value: number]>();
    for (let i = 0; i < this.length; i += WRITE_WORDS) {
      const [mask, value] = merged.get(buffer[i]) ?? [0, 0];
      merged.set(buffer[i], [mask | buffer[i + 1], (value & ~buffer[i + 1]) | buffer[i + 2]]);
    }
    this.length = 0;
    for (const [word, [mask, value]] of merged) this.pushReserved(word, mask, value);
    if (this.length + 2 * WRITE_WORDS > buffer.length) {
      throw new Diagnostic(
        `more than ${merged.size} words were written with no wait between them; await tb.settled() first`,
      );
    }
  }
}
