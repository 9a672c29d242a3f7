/** A flat design as terms, with its clocks as they are. `synchronous.ts` reduces it to one step a cycle. */
import type { Location } from '../../bridges/host/location.ts';
import type { Declaration } from '../../bridges/simulation.ts';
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
  /** Each signal's value, by path. A top-level input is the variable named by its path. */
  readonly signals: ReadonlyMap<string, Term>;
  readonly inputs: readonly Term[];
  readonly storage: readonly StorageCell[];
  readonly memories: readonly Memory<ClockedWrite>[];
  /** Variables for what the HDL leaves X. Simulation takes 0, and a proof any value in each cycle. */
  readonly unknowns: ReadonlySet<Term>;
  /** Statements that print or check, which are not part of the logic. */
  readonly effects: readonly { readonly what: string; readonly location: Location | undefined }[];
}
