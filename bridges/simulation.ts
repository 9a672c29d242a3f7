/**
 * The one interface over all simulators.
 *
 * A simulator shows its signals in `memory`, so a read is an array access. Writes are queued in
 * `writes` and applied by `settle` or `cycle`, so a whole clock cycle is one call.
 */
import { Failure } from './host/diagnostic.ts';
import { formatLocation, type Location } from './host/location.ts';

/**
 * Where a value lies in `memory`: `width` bits from bit `shift` of `word`. A whole signal lies in one word or has
 * a `shift` of 0. A part of one can lie anywhere, so it may touch one word more than its width needs.
 */
export interface Slot {
  readonly word: number;
  readonly shift: number;
  readonly width: number;
}

interface Declared {
  /** From the top module down, as in `['gen', '3', 'u', 'q']` for `gen[3].u.q`. */
  readonly segments: readonly string[];
  readonly path: string;
  /** Whether its name may be written in any case, as in VHDL. It is then in lower case here. */
  readonly caseless?: boolean;
}

/** `[left:right]`, as declared. */
export interface Range {
  readonly left: number;
  readonly right: number;
}

/** A packed type. */
export interface Shape extends Range {
  readonly width: number;
  readonly signed: boolean;
  /** Of a struct or a union. */
  readonly members?: readonly { readonly name: string; readonly low: number; readonly shape: Shape }[];
  /** Of a packed array: its first dimension, and what an index in that selects. */
  readonly elements?: Range & { readonly shape: Shape };
  /** Of an enum. */
  readonly names?: ReadonlyMap<string, bigint>;
  /** Set when the type could not be read, so that what an index selects is not known. */
  readonly opaque?: boolean;
}

interface Vector extends Declared, Shape {}

export type Direction = 'input' | 'output' | 'inout';

export interface SignalDeclaration extends Vector {
  readonly kind: 'signal';
  /** Set on the ports of the top module alone. */
  readonly direction?: Direction;
  readonly writable: boolean;
  /** Of a VHDL integer or enum: the least and the greatest value of its type. */
  readonly bounds?: readonly [bigint, bigint] | undefined;
  /** Of a word of an unpacked array. `index` counts from the lowest index of each dimension, the last fastest. */
  readonly word?: { readonly array: ArrayDeclaration; readonly index: number };
  /** Of a member or a select. Simulators never see these. */
  readonly part?: { readonly whole: SignalDeclaration; readonly low: number };
}

/** A double, in a slot of 64 bits. */
export interface RealDeclaration extends Declared {
  readonly kind: 'real';
  readonly direction?: Direction;
  readonly writable: boolean;
}

/** An unpacked array. */
export interface ArrayDeclaration extends Declared {
  readonly kind: 'array';
  readonly dimensions: readonly Range[];
  readonly element: Shape;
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

export type Declaration =
  SignalDeclaration | RealDeclaration | ArrayDeclaration | ConstantDeclaration | UnsupportedDeclaration;

/** A second driver of a signal: it has `value` in each bit that is 1 in `enable`. */
export interface Override {
  readonly value: Slot;
  readonly enable: Slot;
  /** Of a force that lies over a register: the register, which must be given the forced value on release. */
  readonly beneath?: Slot | undefined;
}

/** What one run adds to the sources. */
export interface Launch {
  /** The inputs that are clocks. They are 0 before anything runs, so that none starts with an edge. */
  readonly clocks: readonly string[];
  /** Each with its `+`. */
  readonly plusargs: readonly string[];
  /** The FST file for the simulator to write. */
  readonly fst: string | undefined;
  /** Whether every signal will be read from the start, as for waves. */
  readonly showAll: boolean;
  /** For `$urandom`, where the simulator takes one. */
  readonly seed: number;
  /** Whether to count lines and toggles, where the simulator can. */
  readonly codeCoverage?: boolean;
}

/** How often a block or a branch has run, or a bit has changed. */
export interface CodeCount {
  readonly instance: string;
  readonly module: string;
  readonly kind: 'line' | 'toggle';
  readonly file: string;
  readonly line: number;
  readonly name: string;
  readonly count: number;
}

/** Each queued write is three words: the index in `memory`, the mask of bits to change, and their value. */
export const WRITE_WORDS = 3;
export const WRITE_CAPACITY = WRITE_WORDS << 14;

export interface Simulation {
  readonly declarations: readonly Declaration[];
  /** One tick of simulated time is 10 to this power, in seconds. */
  readonly precision: number;
  readonly memory: Int32Array;
  readonly writes: Int32Array;
  /** Why what is not `writable` may not be written, where that is a limit of the simulator. */
  readonly writeLimit?: string | undefined;
  locate(signal: SignalDeclaration | RealDeclaration): Slot;
  /** On a simulator with four states: a slot with 1 in each bit that is X or Z. */
  locateUnknown?(signal: SignalDeclaration): Slot;
  /** Likewise, with 1 in each bit that is Z. A write to a value clears both, so write these after it. */
  locateFloating?(signal: SignalDeclaration): Slot;
  /** The test's driver of an inout port, or why it has none. */
  locateDriver(port: SignalDeclaration): Override | string;
  /** What forces a signal, or why nothing can. */
  locateForce(signal: SignalDeclaration): Override | string;
  /** A copy of `memory` as it is now. Each call fills the same array again. */
  remember(): Int32Array;
  /** Whether that copy holds this. Of a large array it holds only the words that had been located. */
  remembers(what: SignalDeclaration | ArrayDeclaration): boolean;
  /** The slot of a word of an array, which need not be kept up to date. */
  locateWord(array: ArrayDeclaration, index: number): Slot;
  /** Brings these words of an array up to date, and returns how many words after each word its X and Z bits lie. */
  fetch?(array: ArrayDeclaration, first: number, count: number): number;
  /** Set where the HDL can have delays: the time of its next event, or `limit` if that is sooner. Settle there next.
   * `watched` says that `remember` comes between. */
  nextEvent?: ((limit: number, watched: boolean) => number) | undefined;
  /** At `time`, applies `writes[from..to)` together and lets the design settle. Throws when the HDL stops. */
  settle(time: number, from: number, to: number): void;
  /** Names the clock that `cycle` drives. */
  setClock(clock: Slot, highTicks: number): void;
  /** Raises the clock at `time`, then applies `writes[0..to)`, lowers the clock, and runs up to the next rise. */
  cycle(time: number, to: number): void;
  /** The counts so far, if the launch asked for them. */
  codeCoverage?(): CodeCount[];
  /** Ends the simulation at `time`, and frees the simulator. `memory` and `writes` must not be touched afterwards. */
  close(time: number): void | Promise<unknown>;
}

/** Joins the names in the plain port that stands for a signal of an interface port, as in `bus$valid`. */
export const MEMBER_MARK = '$';

/** The failure for `$error`, `$fatal`, `$finish` and their like. */
export function stoppedBy(message: string, at: Location | undefined): Failure {
  return new Failure(`the design stopped the simulation: ${message}    ${formatLocation(at)}`.trimEnd());
}

/** `gen[3].u.q` from its segments. A name that is no plain identifier is written escaped. */
export function joinPath(segments: readonly string[]): string {
  return segments
    .map((segment, index) => {
      if (/^-?\d+$/.test(segment) && index > 0) return `[${segment}]`;
      if (/^\[-?\d+:-?\d+\]$/.test(segment) && index > 0) return segment;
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

/** The number of words that a slot touches. */
export function spanOf({ shift, width }: Slot): number {
  return wordsOf(shift + width);
}

export function partOf({ word, shift }: Slot, low: number, width: number): Slot {
  return { word: word + ((shift + low) >>> 5), shift: (shift + low) & 31, width };
}

export function lengthOf({ left, right }: Range): number {
  return Math.abs(left - right) + 1;
}

export function sizeOf(dimensions: readonly Range[]): number {
  return dimensions.reduce((size, range) => size * lengthOf(range), 1);
}

export function vectorShape(width: number, signed = false): Shape {
  return { width, signed, left: width - 1, right: 0 };
}

/** A struct from its members, the highest first. In a union each starts at bit 0. */
export function structShape(fields: readonly { name: string; shape: Shape }[], union: boolean, signed: boolean): Shape {
  const widths = fields.map(({ shape }) => shape.width);
  const after = (index: number): number => widths.slice(index + 1).reduce((sum, width) => sum + width, 0);
  const members = fields.map((field, index) => ({ ...field, low: union ? 0 : after(index) }));
  return { ...vectorShape(union ? Math.max(...widths) : after(-1), signed), members };
}

/** Arrays of up to this many words are shown in waves. */
export const SMALL_ARRAY = 256;

/** The unsigned value in a slot. */
export function readSlot(memory: Int32Array, slot: Slot): bigint {
  let value = 0n;
  for (let i = spanOf(slot) - 1; i >= 0; i--) value = (value << 32n) | BigInt(memory[slot.word + i] >>> 0);
  return BigInt.asUintN(slot.width, value >> BigInt(slot.shift));
}

/** Stores a value in a slot that has its words to itself. */
export function writeSlot(memory: Int32Array, slot: Slot, value: bigint): void {
  let mask = ((1n << BigInt(slot.width)) - 1n) << BigInt(slot.shift);
  let rest = (value << BigInt(slot.shift)) & mask;
  for (let i = slot.word; i < slot.word + spanOf(slot); i++, mask >>= 32n, rest >>= 32n)
    memory[i] = (memory[i] & ~Number(BigInt.asIntN(32, mask))) | Number(BigInt.asIntN(32, rest));
}
