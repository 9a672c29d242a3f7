/** What a user gives to `equivalence`. */
import type { Expr, Value } from '../logic/builder.ts';
import type { SimulatorName } from '../testbench/simulators.ts';

/** A function of some inputs, on exact integers. */
export interface Reference<Input extends string = string> {
  /** The width of each input. They are unsigned; `wrap(width, { signed: true })` gives one a sign. */
  readonly inputs: Readonly<Record<Input, number>>;
  /** The values by name. A list stands for `name[0]`, `name[1]` and so on. */
  readonly outputs: (inputs: Record<Input, Expr>) => Readonly<Record<string, Value | readonly Value[]>>;
}

/** A number, an input of the reference such as `'a'` or `'word[7:0]'`, or `null` for any value. */
export type Driven = number | bigint | string | null;

export interface Schedule {
  /** The clock edges that the design takes. Cycle 0 is the first after reset, and its results are read in this cycle. */
  readonly cycles?: number;
  /**
   * For an input of the design, its value in each cycle. The last of a list stays. An input that is not here holds the
   * reference's input of its name, or with none is free.
   */
  readonly drive?: Readonly<Record<string, Driven | readonly Driven[]>>;
  /** For a value of the reference, the signal that holds it, and in which cycle. By default it is that of its name, at the end. */
  readonly points?: Readonly<Record<string, string | { readonly signal?: string; readonly cycle?: number }>>;
  /** A signal that must be 1 in some cycle from 1 to `cycles`. The first such cycle is then the end. */
  readonly done?: string;
}

export interface EquivalenceOptions extends Schedule {
  /** The most seconds, 120 by default. */
  readonly time?: number;
  /** Fixes the random runs that look for differences and compare points; 1 by default. */
  readonly seed?: number;
  /** The simulator that replays a difference; `'embedded'` by default. */
  readonly simulator?: SimulatorName;
  /** A folder for the witness; `.seamark/equiv` by default. */
  readonly out?: string;
  /** Whether to look for a reset if no design names one; true by default. */
  readonly findReset?: boolean;
}
