import type { Time } from '../../../bridges/vcd/changes.ts';

/** Distinct rising times. They are kept as differences of seven bits to the byte, since a rule may fail in every cycle of a long wave. */
export class TimeList implements Iterable<Time> {
  length = 0;
  private last = 0n;
  private bytes = new Uint8Array(64);
  private size = 0;

  add(time: Time): void {
    let gap = BigInt(time) - this.last;
    if (gap === 0n && this.length > 0) return;
    this.last += gap;
    this.length++;
    do {
      if (this.size === this.bytes.length) {
        const larger = new Uint8Array(2 * this.size);
        larger.set(this.bytes);
        this.bytes = larger;
      }
      this.bytes[this.size++] = Number(gap & 127n) | (gap > 127n ? 128 : 0);
    } while ((gap >>= 7n) > 0n);
  }

  *[Symbol.iterator](): Iterator<bigint> {
    for (let at = 0, time = 0n, shift = 0n; at < this.size; at++) {
      time += BigInt(this.bytes[at] & 127) << shift;
      shift = this.bytes[at] > 127 ? shift + 7n : 0n;
      if (shift === 0n) yield time;
    }
  }
}
