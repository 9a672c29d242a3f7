import { checkKeys, Diagnostic, show } from '../../bridges/host/diagnostic.ts';
import { checkedBytes, checkedCount, type Bytes } from '../components/bus.ts';

const PAGE = 256;

/**
 * Bytes at any address below 2^53. Only the pages that have been written take room.
 * @example const memory = new SparseMemory({ fill: (address) => address % 251 });
 */
export class SparseMemory {
  readonly #pages = new Map<number, Uint8Array>();
  readonly #fill: (address: number) => number;

  /** `fill` is the byte that an address holds until it is written; 0 by default. */
  constructor(options: { readonly fill?: number | ((address: number) => number) } = {}) {
    checkKeys('SparseMemory', options, ['fill']);
    const { fill = 0 } = options;
    if (typeof fill !== 'function' && (fill & 255) !== fill)
      throw new Diagnostic(`fill takes a byte or a function of the address, not ${show(fill)}`);
    this.#fill = typeof fill === 'function' ? fill : () => fill;
  }

  read(address: number, length: number): Uint8Array {
    checkedCount('an address', address);
    const bytes = new Uint8Array(checkedCount('a length', length));
    for (let i = 0; i < length; i++) bytes[i] = this.get(address + i);
    return bytes;
  }

  write(address: number, data: Bytes): void {
    checkedCount('an address', address);
    checkedBytes(data).forEach((byte, i) => this.set(address + i, byte));
  }

  /** @internal */
  get(address: number): number {
    return this.#pages.get(Math.floor(address / PAGE))?.[address % PAGE] ?? this.#fill(address) & 255;
  }

  /** @internal */
  set(address: number, byte: number): void {
    const number = Math.floor(address / PAGE);
    if (!this.#pages.has(number)) this.#pages.set(number, this.read(number * PAGE, PAGE));
    this.#pages.get(number)![address % PAGE] = byte;
  }
}
