import { inspect } from 'node:util';
import { Diagnostic, didYouMean, Failure, show } from '../../bridges/host/diagnostic.ts';
import { CallSite, formatLocation } from '../../bridges/host/location.ts';
import { partOf, readSlot, type Override, type SignalDeclaration, type Slot } from '../../bridges/simulation.ts';
import { lowMask } from '../logic/program.ts';
import { EdgeWatch } from './edge-watch.ts';
import type { Kernel } from './kernel.ts';
import { bitsAt, checkedBits, checkedInteger, checkRemembered, lateUse } from './values.ts';
import { MOST_USES } from './watchdog.ts';

/**
 * A signal of the design. At an edge you read the values from just before it, and what you write
 * takes effect after it. After `tb.settled()` you read the result.
 * @example
 * tb.dut.in_data.value = 0xcafe;
 * await tb.dut.done.rise();
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- without port types, the width is not known
export interface Signal<Value = any> {
  /** From the top module down, as in `gen[3].u.q`. */
  readonly path: string;
  readonly width: number;
  readonly signed: boolean;
  /**
   * Reads a `number` up to 32 bits and a `bigint` above, negative where the signal is signed.
   * Takes either, from the most negative signed value of its width to the largest unsigned one.
   * Reading X or Z throws. A `real` reads and takes any `number`.
   */
  get value(): Value;
  set value(value: number | bigint | boolean);
  /** The value as a string of `0`, `1`, `x` and `z`, the highest bit first. Write `z` to let go of an inout port. */
  bits: string;
  /** The value of an enum by its name. Reads `undefined` when the value has none. */
  enumName: string | undefined;
  /**
   * The part `[left:right]`, by the declared indices. For one bit or one element, write `signal[3]`.
   * @example tb.dut.addr.slice(11, 0).value = 0x40;
   */
  slice(left: number, right: number): Signal;
  /** Holds the signal at a value, whatever drives it, from when a write would take effect until `release`. */
  force(value: number | bigint | boolean): void;
  /** Ends a force. A net goes back to its driver, and a register keeps the value until it is next assigned. */
  release(): void;
  /** Waits until the lowest bit goes from 0 to 1. */
  rise(): Promise<void>;
  /** Waits until the lowest bit goes from 1 to 0. */
  fall(): Promise<void>;
  /** Waits until any bit changes. */
  change(): Promise<void>;
}

/** @internal */
export class LiveSignal implements Signal {
  readonly path: string;
  readonly width: number;
  readonly signed: boolean;
  readonly slot: Slot;
  /** Marks the bits that are X or Z, where the simulator has those. */
  readonly unknown: Slot | undefined;
  /** Why the test may not write it now, if it may not. */
  refusal: string | undefined = undefined;
  /** Whether the test has written it, or forced it. */
  written = false;
  readonly watch: EdgeWatch;
  private readonly floating: Slot | undefined;
  /** Where a write goes, which for a register that can be forced is not where its value shows. */
  private readonly target: Slot;
  private forced: bigint | undefined = undefined;
  private readonly word: number;
  /** The shifts that put the value at the top of a word, and then at the bottom. */
  private readonly up: number;
  private readonly down: number;
  private readonly mask: number;
  private readonly shift: number;
  /** 0, or more than the kernel ever has where a read must take the long way. */
  private readonly leastPatience: number;
  /** Whole numbers below this take the short way into the queue. */
  private readonly limit: number;

  /** `whole` is the signal that this is a part of, and `select` finds a part of this. */
  constructor(
    private readonly kernel: Kernel,
    readonly declaration: SignalDeclaration,
    private readonly whole: LiveSignal | undefined,
    private readonly select: (range: string) => Signal,
  ) {
    const { simulation } = kernel;
    ({ path: this.path, width: this.width, signed: this.signed } = declaration);
    this.slot = whole ? this.within(whole.slot) : simulation.locate(declaration);
    this.unknown = whole ? whole.unknown && this.within(whole.unknown) : simulation.locateUnknown?.(declaration);
    this.floating = whole ? whole.floating && this.within(whole.floating) : simulation.locateFloating?.(declaration);
    const force = whole || declaration.word ? '' : simulation.locateForce(declaration);
    const beneath = typeof force === 'string' ? undefined : force.beneath;
    this.target = whole ? this.within(whole.target) : (beneath ?? this.slot);
    this.word = this.slot.word;
    this.down = 32 - this.width;
    this.up = this.down - this.slot.shift;
    this.mask = lowMask(this.width) << this.slot.shift;
    this.shift = this.slot.shift;
    const plain = this.up >= 0 && !this.signed && !this.unknown && !(whole ?? this).declaration.word;
    this.leastPatience = plain ? 0 : MOST_USES + 1;
    this.limit =
      this.up >= 0 && !whole && !beneath && !declaration.bounds && declaration.direction !== 'inout'
        ? 2 ** this.width
        : 0;
    const clock = kernel.clocks.find(({ watch }) => watch.path === this.path);
    this.watch = clock?.watch ?? new EdgeWatch(this.path, this.slot, this.unknown && [this.unknown, this.floating!]);
    if (clock) this.refusal = 'it is the clock, which Seamark drives';
    else if (declaration.direction === 'output') this.refusal = 'it is an output';
    else if (!whole && !declaration.writable && declaration.direction !== 'inout')
      this.refusal = simulation.writeLimit ?? 'the design drives it; force it instead';
  }

  // Both are kept small enough for V8 to inline a dozen of them into one task.
  get value(): number | bigint {
    const { kernel } = this;
    if (--kernel.patience < this.leastPatience) return this.readInFull();
    return (kernel.view[this.word] << this.up) >>> this.down;
  }

  set value(value: number | bigint | boolean) {
    if (typeof value !== 'number' || value >>> 0 !== value || value >= this.limit) this.writeInFull(value);
    else this.writeWord(value | 0);
  }

  get bits(): string {
    const { kernel } = this;
    if (--kernel.patience < 0) lateUse(kernel, this.path);
    this.checkKept();
    return bitsAt(kernel.view, this.slot, this.unknown, this.floating);
  }

  set bits(text: string) {
    this.checkWritable();
    const bits = checkedBits(this, text);
    const where = (pattern: RegExp): bigint => BigInt(`0b${[...bits].map((bit) => +pattern.test(bit)).join('')}`);
    const inout = (this.whole ?? this).declaration.direction === 'inout';
    if (inout ? bits.includes('x') : !this.unknown && /[xz]/.test(bits)) {
      const why = inout ? 'an inout port takes 0, 1 and z' : 'this simulator has no X or Z';
      throw new Diagnostic(`cannot write '${text}' to ${this.path}: ${why}`);
    }
    this.write(where(/1/), where(/[xz]/), where(/z/));
  }

  get enumName(): string | undefined {
    const value = BigInt.asUintN(this.width, BigInt(this.value));
    return [...this.names()].find(([, member]) => member === value)?.[0];
  }

  set enumName(name: string | undefined) {
    const names = this.names();
    const value = names.get(name!);
    if (value === undefined)
      throw new Diagnostic(`${this.path} has no value ${show(name)}${didYouMean(String(name), names.keys())}`);
    this.value = value;
  }

  slice(left: number, right: number): Signal {
    return this.select(`[${left}:${right}]`);
  }

  force(value: number | bigint | boolean): void {
    const integer = checkedInteger(this, value);
    const force = this.override('force');
    this.kernel.queue.pushValue(force.value, integer);
    this.kernel.queue.pushValue(force.enable, -1n);
    this.forced = integer;
  }

  release(): void {
    const { enable, beneath } = this.override('release');
    if (this.forced === undefined) return;
    if (beneath) this.kernel.queue.pushValue(beneath, this.forced);
    this.kernel.queue.pushValue(enable, 0n);
    this.forced = undefined;
  }

  rise(): Promise<void> {
    return this.kernel.waitForEdge(this.watch, 'rise');
  }

  fall(): Promise<void> {
    return this.kernel.waitForEdge(this.watch, 'fall');
  }

  change(): Promise<void> {
    return this.kernel.waitForEdge(this.watch, 'change');
  }

  toString(): string {
    return this.path;
  }

  /** `signal == 1` and `signal + 1` would quietly use the name. */
  valueOf(): never {
    throw new Diagnostic(`${this.path} is a signal, not a number; write ${this.path}.value`);
  }

  [inspect.custom](): string {
    if (this.kernel.ended) return `Signal ${this.path}`;
    return `Signal ${this.path} = ${/[xz]/.test(this.bits) ? this.bits : this.value}`;
  }

  private writeWord(value: number): void {
    const { kernel } = this;
    if (--kernel.patience < 0 || this.refusal !== undefined) this.checkWritable();
    this.written = true;
    kernel.queue.push(this.word, this.mask, value << this.shift);
  }

  private writeInFull(value: unknown): void {
    this.checkWritable();
    const integer = checkedInteger(this, value);
    const [least, most] = this.declaration.bounds ?? [integer, integer];
    if (integer < least || integer > most)
      throw new Diagnostic(`${integer} does not fit ${this.path}, whose type runs from ${least} to ${most}`);
    this.write(integer, 0n, 0n);
  }

  private readInFull(): number | bigint {
    const { view, patience } = this.kernel;
    if (patience < 0) lateUse(this.kernel, this.path);
    this.checkKept();
    if (this.up >= 0 && (this.unknown === undefined || (view[this.unknown.word] & this.mask) === 0)) {
      const top = view[this.word] << this.up;
      return this.signed ? top >> this.down : top >>> this.down;
    }
    if (this.unknown && readSlot(view, this.unknown) !== 0n) {
      const place = formatLocation(new CallSite().location);
      throw new Failure(`${this.path} is ${this.bits}, which is no number; read .bits to see X and Z    ${place}`);
    }
    const bits = readSlot(view, this.slot);
    const value = this.signed ? BigInt.asIntN(this.width, bits) : bits;
    return this.width > 32 ? value : Number(value);
  }

  private checkKept(): void {
    const { declaration } = this.whole ?? this;
    if (declaration.word) checkRemembered(this.kernel, declaration);
  }

  private checkWritable(): void {
    if (--this.kernel.patience < 0) lateUse(this.kernel, this.path);
    const refusal = this.refusal ?? this.whole?.refusal;
    if (refusal !== undefined) throw new Diagnostic(`cannot write ${this.path}: ${refusal}`);
  }

  private write(value: bigint, unknown: bigint, floating: bigint): void {
    const { queue } = this.kernel;
    const whole = this.whole ?? this;
    whole.written = true;
    if (whole.declaration.direction === 'inout') {
      const driver = this.override('write');
      queue.pushValue(driver.value, value);
      return queue.pushValue(driver.enable, ~floating);
    }
    queue.pushValue(this.target, value);
    if (unknown === 0n) return;
    queue.pushValue(this.unknown!, unknown);
    queue.pushValue(this.floating!, floating);
  }

  private override(use: 'write' | 'force' | 'release'): Override {
    const { kernel } = this;
    if (kernel.ended) lateUse(kernel, this.path);
    const whole = this.whole ?? this;
    const { declaration } = whole;
    let found: Override | string;
    if (use === 'write') found = kernel.simulation.locateDriver(declaration);
    else if (declaration.direction === 'input') found = 'it is an input, which keeps the value that you write';
    else if (this.whole || declaration.word) found = 'only a whole signal can be forced';
    else found = kernel.simulation.locateForce(declaration);
    if (typeof found === 'string') throw new Diagnostic(`cannot ${use} ${this.path}: ${found}`);
    whole.written = true;
    return { ...found, value: this.within(found.value), enable: this.within(found.enable) };
  }

  /** This signal's bits in a slot that is laid out as its whole is. */
  private within(slot: Slot): Slot {
    return partOf(slot, this.declaration.part?.low ?? 0, this.width);
  }

  private names(): ReadonlyMap<string, bigint> {
    if (!this.declaration.names)
      throw new Diagnostic(`${this.path} is not of an enum type, as far as this simulator tells`);
    return this.declaration.names;
  }
}
