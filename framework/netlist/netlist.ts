/** A flat design as terms, with its clocks as they are. `synchronous.ts` reduces it to one step a cycle. */
import type { Location } from '../../bridges/host/location.ts';
import type { Declaration } from '../../bridges/simulation.ts';
import type { Quirks } from '../../bridges/verilog/quirks.ts';
import type { Memory, MemoryWrite, Register } from '../logic/system.ts';
import type { Term } from '../logic/term.ts';

/** A flip-flop, or a latch when it has no clock. */
export interface StorageCell extends Register {
  /** It takes `next` when this rises. */
  readonly clock: Term | undefined;
  /** While `when` is 1 it holds `value`, whatever the clock does. */
  readonly force: { readonly when: Term; readonly value: Term } | undefined;
  readonly name: string;
  readonly location: Location | undefined;
}

export interface ClockedWrite extends MemoryWrite {
  readonly clock: Term;
}

export interface Netlist {
  readonly declarations: readonly Declaration[];
  /** The value of each signal, member and word of a small array, by path. A top-level input is the variable named by its path. */
  readonly signals: ReadonlyMap<string, Term>;
  readonly inputs: readonly Term[];
  readonly storage: readonly StorageCell[];
  readonly memories: readonly Memory<ClockedWrite>[];
  /** Variables for what the HDL leaves X. Simulation takes 0, and a proof any value in each cycle. */
  readonly unknowns: ReadonlySet<Term>;
  readonly effects: readonly Effect[];
  /** Where the words of each array are, by its path. */
  readonly arrays: ReadonlyMap<string, ArrayWords>;
  /** For each signal that the test may force: the variables that do so, and its value beneath them. */
  readonly forces: ReadonlyMap<string, { readonly value: Term; readonly enable: Term; readonly beneath: Term }>;
  /** One tick is 10 to this power, in seconds. */
  readonly precision: number;
  /** The first `#` delay in the text. The netlist has none. */
  readonly delay: Location | undefined;
  readonly quirks: Quirks;
}

/** `index` counts as in a declaration's `word`. Yosys makes some arrays into separate signals. */
export type ArrayWords =
  { readonly memory: string; address(index: number): number } | { readonly paths: readonly string[] };

/** A statement that prints or checks, which is not part of the logic. */
export interface Effect {
  readonly kind: 'print' | 'assert' | 'assume' | 'cover';
  /** Its label, if it has one. */
  readonly name: string | undefined;
  /** It runs at a rise of any of these terms; or once at the start; or whenever what it reads changes. */
  readonly trigger: readonly Term[] | 'initial' | 'change';
  /** Whether the process reaches it. */
  readonly when: Term;
  /** Its condition; 1 for a print. */
  readonly holds: Term;
  /** Of a print: its text in Yosys's notation, and the values for that, the first lowest. */
  readonly format: string;
  readonly values: Term;
  readonly location: Location | undefined;
}
