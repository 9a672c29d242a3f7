/** State over terms. Designs and compiled rules are both made of it, so the director can join them. */
import type { Term } from './term.ts';

export interface Register {
  /** The variable that stands for the present value. */
  readonly current: Term;
  readonly next: Term;
  /** The value at power-up, in the bits that `initMask` has set. Proofs leave the others free; simulation takes 0. */
  readonly init: bigint;
  readonly initMask: bigint;
}

export interface MemoryWrite {
  readonly index: Term;
  readonly data: Term;
  /** The bits of the word that are written. */
  readonly mask: Term;
}

/** `read` terms refer to it by name. Of two writes to one bit in a cycle, the later in `writes` wins. */
export interface Memory<Write extends MemoryWrite = MemoryWrite> {
  readonly name: string;
  readonly width: number;
  readonly size: number;
  /** Every word at power-up, the last first, as one string of `0`, `1` and `x`. */
  readonly init: string;
  readonly writes: readonly Write[];
}

export function initialWord({ init, width }: Memory, index: number): { init: bigint; initMask: bigint } {
  return parseInitial(init.slice(init.length - (index + 1) * width, init.length - index * width));
}

/** From a string of `0`, `1` and `x`, highest bit first. */
export function parseInitial(bits: string): { init: bigint; initMask: bigint } {
  if (!/[01]/.test(bits)) return { init: 0n, initMask: 0n };
  return {
    init: BigInt(`0b${bits.replace(/[^1]/g, '0')}`),
    initMask: BigInt(`0b${bits.replaceAll('0', '1').replace(/[^1]/g, '0')}`),
  };
}
