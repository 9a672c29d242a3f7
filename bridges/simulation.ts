/**
 * The one interface over all simulators.
 *
 * A simulator shows its signals in `memory`, so a read is an array access. Writes are queued in
 * `writes` and applied by `settle` or `cycle`, so a whole clock cycle is one call.
 */

/** Where a value lies in `memory`: `width` bits from bit `shift` of `word`. Above 32 bits, `shift` is 0. */
export interface Slot {
  readonly word: number;
  readonly shift: number;
  readonly width: number;
}

interface Declared {
  /** From the top module down, as in `['gen', '3', 'u', 'q']` for `gen[3].u.q`. */
  readonly segments: readonly string[];
  readonly path: string;
}

interface Vector extends Declared {
  readonly width: number;
  readonly signed: boolean;
  /** The declared range, `[left:right]`. */
  readonly left: number;
  readonly right: number;
}

export interface SignalDeclaration extends Vector {
  readonly kind: 'signal';
  /** Set on the ports of the top module alone. */
  readonly direction?: 'input' | 'output' | 'inout';
  readonly writable: boolean;
}

/** A parameter or an enum member. */
export interface ConstantDeclaration extends Vector {
  readonly kind: 'constant';
  readonly value: bigint;
}

/** Something that exists in the design, but that this simulator cannot show. */
export interface UnsupportedDeclaration extends Declared {
  readonly kind: 'unsupported';
  readonly what: string;
}

export type Declaration = SignalDeclaration | ConstantDeclaration | UnsupportedDeclaration;

/** Each queued write is three words: the index in `memory`, the mask of bits to change, and their value. */
export const WRITE_WORDS = 3;
export const WRITE_CAPACITY = WRITE_WORDS << 14;

export interface Simulation {
  readonly declarations: readonly Declaration[];
  /** One tick of simulated time is 10 to this power, in seconds. */
  readonly precision: number;
  readonly memory: Int32Array;
  readonly writes: Int32Array;
  locate(signal: SignalDeclaration): Slot;
  /** On a simulator with four states: a slot with 1 in each bit that is X or Z. */
  locateUnknown?(signal: SignalDeclaration): Slot;
  /** At `time`, applies `writes[from..to)` together and lets the design settle. Throws when the HDL stops. */
  settle(time: number, from: number, to: number): void;
  /** Names the clock that `cycle` drives. */
  setClock(clock: Slot, highTicks: number): void;
  /** Raises the clock at `time`, then applies `writes[0..to)`, then lowers the clock; it settles after each. */
  cycle(time: number, to: number): void;
  /** Frees the simulator. `memory` and `writes` must not be touched afterwards. */
  close(): void;
}

/** `gen[3].u.q` from its segments. A name that is no plain identifier is written escaped. */
export function joinPath(segments: readonly string[]): string {
  return segments
    .map((segment, index) => {
      if (/^-?\d+$/.test(segment) && index > 0) return `[${segment}]`;
      return (index > 0 ? '.' : '') + (/^[A-Za-z_][\w$]*$/.test(segment) ? segment : `\\${segment} `);
    })
    .join('')
    .trimEnd();
}

/** The inverse of `joinPath`. */
export function splitPath(path: string): string[] {
  return [...path.matchAll(/\\(\S+)|\[\s*(-?\d+)\s*\]|(\[[^\]]*\]?|[^.[\s]+)/g)].map((m) => m[1] ?? m[2] ?? m[3]);
}

export function declared(segments: readonly string[]): Declared {
  return { segments, path: joinPath(segments) };
}

export function wordsOf(width: number): number {
  return (width + 31) >>> 5;
}

/** The unsigned value in a slot. */
export function readSlot(memory: Int32Array, { word, shift, width }: Slot): bigint {
  let value = 0n;
  for (let i = wordsOf(width) - 1; i >= 0; i--) value = (value << 32n) | BigInt(memory[word + i] >>> shift);
  return BigInt.asUintN(width, value);
}

/** Stores a value in a slot that has its words to itself. */
export function writeSlot(memory: Int32Array, { word, width }: Slot, value: bigint): void {
  let rest = BigInt.asUintN(width, value);
  for (let i = 0; i < wordsOf(width); i++, rest >>= 32n) memory[word + i] = Number(BigInt.asIntN(32, rest));
}
