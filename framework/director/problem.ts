/** What the director is asked: a design, the rules that bound its inputs, and targets. */
import { mapSystem, type System } from '../formal/from-system.ts';
import * as t from '../logic/operators.ts';
import { signalOf } from '../logic/signal-variables.ts';
import { support, type Term } from '../logic/term.ts';
import type { SynchronousDesign } from '../netlist/synchronous.ts';
import type { MachineRegister } from '../temporal/machine.ts';

export interface Assumption {
  readonly name: string;
  readonly holds: Term;
  /** The inputs that the rule's role drives, if it has one. In reset they may all be 0, even if that breaks the rule. */
  readonly drives?: readonly Term[];
}

/** The terms are over the machines' registers, and over variables that are named by the paths of signals. */
export interface Rules {
  readonly registers: readonly MachineRegister[];
  readonly assumptions: readonly Assumption[];
  /** 1 while reset is applied. */
  /** What each proof relies on beside the assumptions, in words. */
  readonly premises?: readonly string[];
  readonly inReset: Term;
  /** How long reset is applied after power-up. */
  readonly resetCycles: number;
  /** What holds for that long, where it is more than `inReset`: with several resets, that each is applied. */
  readonly atPowerUp?: Term;
}

/** A function that puts the netlist's own terms in place of signals. */
export function wiredTo(design: SynchronousDesign): (term: Term) => Term {
  return t.rewriter((term) => {
    if (term.op !== 'var') return undefined;
    return signalOf(term).unknown ? t.constant(0, term.width) : design.signals.get(term.name);
  });
}

/** Why the terms cannot be wired to this netlist, if they cannot. */
export function missingSignal(design: SynchronousDesign, rules: Rules, terms: readonly Term[]): string | undefined {
  const own = new Set(rules.registers.map(({ current }) => current));
  const roots = [...terms, ...rules.assumptions.map(({ holds }) => holds), ...rules.registers.map(({ next }) => next)];
  const missing = support(roots).find(
    (term) => !own.has(term) && design.signals.get(signalOf(term).path)?.width !== term.width,
  );
  return missing && `the netlist has no ${missing.width}-bit signal ${missing.name}`;
}

/** The design and the rules' machines as one system. */
export function joined(
  design: SynchronousDesign,
  registers: readonly MachineRegister[],
  wire: (term: Term) => Term,
): System {
  return {
    registers: [...design.registers, ...mapSystem({ registers, memories: [] }, wire).registers],
    memories: design.memories,
  };
}
