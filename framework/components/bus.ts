/** What every memory-mapped bus has in common, whatever its signals. */
import { Diagnostic, show } from '../../bridges/host/diagnostic.ts';

export type Bytes = Uint8Array | readonly number[];

/** APB's and Wishbone's errors are `SLVERR`, and `RETRY` is Wishbone's alone. */
export type BusResponse = 'OKAY' | 'EXOKAY' | 'SLVERR' | 'DECERR' | 'RETRY';

export interface BusTransaction {
  readonly kind: 'read' | 'write';
  /** Of the first byte of `data`. */
  readonly address: number;
  /** Every byte that the transfer addresses, in the order of the beats. One that carries nothing is 0. */
  readonly data: Uint8Array;
  /** For each byte, whether it is written or asked for. */
  readonly strobes: readonly boolean[];
  readonly response: BusResponse;
  /** Of AXI4. */
  readonly burst?: 'FIXED' | 'INCR' | 'WRAP';
  /** Of AXI4: the bytes in a beat. */
  readonly size?: number;
}

/** @internal The address of one byte of a transaction's data. */
export function addressOf(
  { address, burst, size, data }: Omit<BusTransaction, 'response' | 'strobes'>,
  index: number,
): number {
  if (burst === 'FIXED') return address + (index % (size! - (address % size!)));
  if (burst !== 'WRAP') return address + index;
  const offset = address % data.length;
  return address - offset + ((offset + index) % data.length);
}

/** @internal */
export const isError = (response: BusResponse): boolean => response !== 'OKAY' && response !== 'EXOKAY';

/** @internal */
export const hex = (value: number | bigint): string => `0x${value.toString(16)}`;

/** @internal A copy, so that the test may reuse its buffer. */
export function checkedBytes(bytes: Bytes): Uint8Array {
  if (bytes instanceof Uint8Array) {
    const copy = new Uint8Array(bytes.length);
    for (let i = 0; i < copy.length; i++) copy[i] = bytes[i];
    return copy;
  }
  if (!Array.isArray(bytes))
    throw new Diagnostic(`expected bytes, as a Uint8Array, a Buffer or an array, not ${show(bytes)}`);
  const bad = bytes.findIndex((byte) => (byte & 255) !== byte);
  if (bad >= 0) throw new Diagnostic(`byte ${bad} is ${show(bytes[bad])}, which is not from 0 to 255`);
  return new Uint8Array(bytes);
}

/** @internal */
export function checkedCount(what: string, value: number): number {
  if (Number.isSafeInteger(value) && value >= 0) return value;
  throw new Diagnostic(`${what} must be a whole number from 0 to 2^53, not ${show(value)}`);
}

/** @internal The lowest byte first. */
export function bytesOf(value: number | bigint, count: number): Uint8Array {
  const whole = typeof value === 'bigint' || Number.isSafeInteger(value);
  if (!whole || value < 0 || BigInt(value) >> BigInt(8 * count) > 0n)
    throw new Diagnostic(`${show(value)} does not fit an unsigned word of ${8 * count} bits`);
  return Uint8Array.from({ length: count }, (_, i) => Number((BigInt(value) >> BigInt(8 * i)) & 255n));
}

/** @internal */
export function wordOf(bytes: Uint8Array): bigint {
  return bytes.reduceRight((word, byte) => (word << 8n) | BigInt(byte), 0n);
}
