/** Values on their way between the test and the simulator's memory. */
import { Diagnostic, show } from '../../bridges/host/diagnostic.ts';
import { readSlot, type ArrayDeclaration, type SignalDeclaration, type Slot } from '../../bridges/simulation.ts';
import { lowMask } from '../logic/program.ts';
import type { Kernel } from './kernel.ts';

interface Sized {
  readonly path: string;
  readonly width: number;
}

export function checkedInteger({ path, width }: Sized, value: unknown): bigint {
  if (typeof value !== 'bigint' && typeof value !== 'boolean' && !Number.isSafeInteger(value)) {
    const hint = Number.isInteger(value) ? '; a number is not exact above 2^53, so use a bigint' : '';
    throw new Diagnostic(`${path} takes a whole number or a bigint, not ${show(value)}${hint}`);
  }
  const integer = BigInt(value as number);
  const size = 1n << BigInt(width);
  if (integer >= size || integer < -size / 2n) {
    throw new Diagnostic(
      `${integer} does not fit ${path}, which has ${width} bit${width > 1 ? 's' : ''} (${-size / 2n} to ${size - 1n})`,
    );
  }
  return integer;
}

export function checkedBits({ path, width }: Sized, text: unknown): string {
  const bits = typeof text === 'string' ? text.replaceAll('_', '').toLowerCase() : '';
  if (bits.length === width && /^[01xz]+$/.test(bits)) return bits;
  throw new Diagnostic(`${path}.bits takes a string of ${width} bits, not ${show(text)}`);
}

function binary(memory: Int32Array, slot: Slot): string {
  const { word, shift, width } = slot;
  const value = shift + width > 32 ? readSlot(memory, slot) : ((memory[word] >>> shift) & lowMask(width)) >>> 0;
  return value.toString(2).padStart(width, '0');
}

export function bitsAt(memory: Int32Array, slot: Slot, unknown?: Slot, floating?: Slot): string {
  const bits = binary(memory, slot);
  const x = unknown && binary(memory, unknown);
  if (!x?.includes('1')) return bits;
  const z = binary(memory, floating!);
  return bits.replace(/./g, (bit, i: number) => (z[i] === '1' ? 'z' : x[i] === '1' ? 'x' : bit));
}

export function realAt(memory: Int32Array, { word }: Slot): number {
  return new Float64Array(memory.slice(word, word + 2).buffer)[0];
}

/** For when the kernel's patience has run out. */
export function lateUse(kernel: Kernel, path: string): never {
  if (!kernel.ended) kernel.outOfPatience();
  kernel.patience = 0;
  throw new Diagnostic(`${path} was used after its simulation ended`, undefined, ['is an await missing?']);
}

/** At the edge of a signal, reads see a copy of the memory, which lacks most of a large array. */
export function checkRemembered({ view, simulation }: Kernel, what: SignalDeclaration | ArrayDeclaration): void {
  if (view === simulation.memory || simulation.remembers(what)) return;
  throw new Diagnostic(
    `the value that ${what.path} had before this edge was not kept, since the array is large`,
    undefined,
    ['await tb.settled() first, or name the word once before the wait'],
  );
}
