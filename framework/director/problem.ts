/** What the director is asked: a design, the rules that bound its inputs, and targets. */
import type { System } from '../formal/from-system.ts';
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
  readonly inReset: Term;
  /** How long reset is applied after power-up. */
  readonly resetCycles: number;
  /** What holds for that long, where it is more than `inReset`: with several resets, that each is applied. */
  readonly atPowerUp?: Term;
}

/** The most memory bits that a target may depend on. */
const MOST_MEMORY_BITS = 1 << 18;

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

/** Why the cone is too large to turn into gates, if it is. */
export function oversized({ memories }: System): string | undefined {
  const bits = memories.reduce((sum, { size, width }) => sum + size * width, 0);
  if (bits <= MOST_MEMORY_BITS) return undefined;
  return `it depends on ${bits} bits of memory (${memories.map(({ name }) => name).join(', ')}), and the limit is ${MOST_MEMORY_BITS}`;
}

/** The same system with `rewrite` applied to each of its terms. */
export function mapSystem({ registers, memories }: System, rewrite: (term: Term) => Term): System {
  return {
    registers: registers.map((register) => ({ ...register, next: rewrite(register.next) })),
    memories: memories.map((memory) => ({
      ...memory,
      writes: memory.writes.map(({ index, data, mask }) => ({
        index: rewrite(index),
        data: rewrite(data),
        mask: rewrite(mask),
      })),
    })),
  };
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
