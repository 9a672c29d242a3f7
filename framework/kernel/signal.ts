import { inspect } from 'node:util';
import { Diagnostic, show } from '../../bridges/host/diagnostic.ts';
import { readSlot, type SignalDeclaration, type Slot } from '../../bridges/simulation.ts';
import { lowMask } from '../logic/program.ts';
import { EdgeWatch } from './edge-watch.ts';
import type { Kernel } from './kernel.ts';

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
   */
  get value(): Value;
  set value(value: number | bigint | boolean);
  /** The value as a string of bits, the highest first. */
  bits: string;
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
  refusal: string | undefined;
  /** Whether the test has written it. */
  written = false;
  private readonly watch: EdgeWatch;
  private readonly word: number;
  /** The shifts that put the value at the top of a word, and then at the bottom. */
  private readonly up: number;
  private readonly down: number;
  private readonly limit: number;

  constructor(
    private readonly kernel: Kernel,
    readonly declaration: SignalDeclaration,
  ) {
    ({ path: this.path, width: this.width, signed: this.signed } = declaration);
    this.slot = kernel.simulation.locate(declaration);
    this.unknown = kernel.simulation.locateUnknown?.(declaration);
    this.word = this.slot.word;
    this.down = 32 - this.width;
    this.up = this.down - this.slot.shift;
    this.limit = this.width <= 32 ? 2 ** this.width : 0;
    const isClock = kernel.clock?.watch.path === this.path;
    this.watch = isClock ? kernel.clock!.watch : new EdgeWatch(this.path, this.slot);
    if (isClock) this.refusal = 'it is the clock, which Seamark drives';
    else if (!declaration.writable)
      this.refusal = declaration.direction ? `it is an ${declaration.direction}` : 'the design drives it';
  }

  get value(): number | bigint {
    const { kernel } = this;
    if (kernel.ended) throw this.afterEnd();
    if (this.width > 32) {
      const value = readSlot(kernel.view, this.slot);
      return this.signed ? BigInt.asIntN(this.width, value) : value;
    }
    const top = kernel.view[this.word] << this.up;
    return this.signed ? top >> this.down : top >>> this.down;
  }

  set value(value: number | bigint | boolean) {
    const { kernel } = this;
    if (kernel.ended) throw this.afterEnd();
    if (this.refusal !== undefined) throw new Diagnostic(`cannot write ${this.path}: ${this.refusal}`);
    this.written = true;
    if (typeof value === 'number' && value >>> 0 === value && value < this.limit) {
      kernel.queue.push(this.word, lowMask(this.width) << this.slot.shift, value << this.slot.shift);
    } else {
      kernel.queue.pushValue(this.slot, this.checked(value));
    }
  }

  get bits(): string {
    return BigInt.asUintN(this.width, BigInt(this.value)).toString(2).padStart(this.width, '0');
  }

  set bits(text: string) {
    const bits = typeof text === 'string' ? text.replaceAll('_', '') : '';
    if (bits.length !== this.width || !/^[01xz]+$/i.test(bits)) {
      throw new Diagnostic(`${this.path}.bits takes a string of ${this.width} bits, not ${show(text)}`);
    }
    if (/[xz]/i.test(bits))
      throw new Diagnostic(`cannot write '${text}' to ${this.path}: this simulator has no X or Z`);
    this.value = BigInt(`0b${bits}`);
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
    return `Signal ${this.path}${this.kernel.ended ? '' : ` = ${this.value}`}`;
  }

  private checked(value: unknown): bigint {
    if (typeof value !== 'bigint' && typeof value !== 'boolean' && !Number.isSafeInteger(value)) {
      const hint = Number.isInteger(value) ? '; a number is not exact above 2^53, so use a bigint' : '';
      throw new Diagnostic(`${this.path} takes a whole number or a bigint, not ${show(value)}${hint}`);
    }
    const integer = BigInt(value as number);
    const size = 1n << BigInt(this.width);
    if (integer >= size || integer < -size / 2n) {
      throw new Diagnostic(
        `${integer} does not fit ${this.path}, which has ${this.width} bit${this.width > 1 ? 's' : ''} (${-size / 2n} to ${size - 1n})`,
      );
    }
    return integer;
  }

  private afterEnd(): Diagnostic {
    return new Diagnostic(`${this.path} was used after its simulation ended`, undefined, ['is an await missing?']);
  }
}
