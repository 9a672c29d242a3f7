/** Loads and dumps a whole unpacked array, with no handle for each word. */
import { Diagnostic, Failure } from '../../bridges/host/diagnostic.ts';
import { firstWordOf } from '../../bridges/parts.ts';
import { readSlot, sizeOf, type ArrayDeclaration } from '../../bridges/simulation.ts';
import { lowMask } from '../logic/program.ts';
import type { Kernel } from './kernel.ts';
import { checkedInteger, checkRemembered } from './values.ts';

/** The address of the first word: the lowest index, or 0 where there are several dimensions. */
export function lowestAddress({ dimensions: [{ left, right }, ...more] }: ArrayDeclaration): number {
  return more.length > 0 ? 0 : Math.min(left, right);
}

function checkRange(memory: ArrayDeclaration, start: number, count: number): void {
  const [low, size] = [lowestAddress(memory), sizeOf(memory.dimensions)];
  if (Number.isInteger(start) && Number.isInteger(count) && count >= 0 && start >= low && start + count <= low + size)
    return;
  throw new Diagnostic(
    `${memory.path} has the addresses ${low} to ${low + size - 1}, which do not hold ${count} words from ${start} on`,
  );
}

/** Queues the words as any write is queued. */
export function loadWords(kernel: Kernel, memory: ArrayDeclaration, start: number, words: ArrayLike<unknown>): void {
  const { simulation, queue } = kernel;
  if (!memory.writable)
    throw new Diagnostic(`cannot write ${memory.path}: ${simulation.writeLimit ?? 'the design drives it'}`);
  checkRange(memory, start, words.length);
  const { array, index } = firstWordOf(memory);
  const { width } = memory.element;
  const first = index + start - lowestAddress(memory);
  for (let i = 0; i < words.length; i++) {
    const slot = simulation.locateWord(array, first + i);
    const value = words[i];
    if (width <= 32 && typeof value === 'number' && value >>> 0 === value && value < 2 ** width)
      queue.push(slot.word, lowMask(width) << slot.shift, value << slot.shift);
    else queue.pushValue(slot, checkedInteger({ path: `${memory.path}[${start + i}]`, width }, value));
  }
}

export function dumpWords(kernel: Kernel, memory: ArrayDeclaration, start: number, count: number): (number | bigint)[] {
  const { simulation, view } = kernel;
  checkRange(memory, start, count);
  const { array, index } = firstWordOf(memory);
  checkRemembered(kernel, array);
  const { width, signed } = memory.element;
  const first = index + start - lowestAddress(memory);
  const toUnknown = simulation.fetch?.(array, first, count);
  return Array.from({ length: count }, (_, i) => {
    const slot = simulation.locateWord(array, first + i);
    if (toUnknown && readSlot(view, { ...slot, word: slot.word + toUnknown }) !== 0n)
      throw new Failure(
        `${memory.path}[${start + i}] holds X or Z, which is no number; dump only what has been written`,
      );
    const bits = readSlot(view, slot);
    const value = signed ? BigInt.asIntN(width, bits) : bits;
    return width > 32 ? value : Number(value);
  });
}
