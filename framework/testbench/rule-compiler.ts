/** Compiles rules against the names of one place: in a running design, in a recorded one, or in a contract alone. */
import { joinPath } from '../../bridges/simulation.ts';
import * as t from '../logic/operators.ts';
import { sameClock, type ClockEvent, type Names, type Operand, type Property } from '../logic/property.ts';
import type { Term } from '../logic/term.ts';
import type { Tristate } from '../logic/tristate.ts';
import type { ParsedRule } from '../sv/rule.ts';
import { Follower } from '../temporal/follower.ts';
import {
  checkMachine,
  coverMachine,
  exactMachine,
  open,
  UnboundedLocals,
  type Machine,
  type MachineRegister,
} from '../temporal/machine.ts';
import { refusing } from '../temporal/refusal.ts';
import { SharedState } from '../temporal/shared-state.ts';

/** A `check` ends at its first failure. A `record` goes on, and each attempt must then fail only once. */
export type Use = 'check' | 'record' | 'cover';

export interface BoundRule extends Machine {
  readonly name: string;
  readonly source: ParsedRule;
  readonly use: Use;
  /** The signals that it reads, by the names that it gives them. */
  readonly signals: ReadonlyMap<string, Operand>;
  /** 1 in the cycles in which the design's reset keeps it from being checked or counted. */
  readonly disabled: Term;
  /** Its own `disable iff`. */
  readonly disable: Term;
  /** Runs a rule that has no machine. The machine's outputs are then all 0. */
  readonly follower?: Follower;
  /** Seamark added it to guide a generator. The user's rules need not imply it, so no proof may use it. */
  readonly derived?: boolean;
}

export interface Reset {
  /** 1 while it is applied. */
  readonly active: Term;
  /** Whether the variable is the reset, at this level of the design. */
  is(variable: Term): boolean;
}

export const NO_RESET: Reset = { active: t.FALSE, is: () => false };
const SILENT: Machine = {
  registers: [],
  obligations: [],
  fires: t.FALSE,
  unknown: t.FALSE,
  triggered: t.FALSE,
  open: t.FALSE,
};

/** Above this, following the attempts is faster than stepping a flag for each state. */
const MOST_EXACT_STATES = 4200;

/** A rule with no state of its own, which reads the registers of `from`. */
export function derivedRule(name: string, text: string, fires: Term, from: readonly BoundRule[]): BoundRule {
  const source = { ...from[0].source, text, location: undefined };
  const registers = [...new Set(from.flatMap((rule) => rule.registers))];
  return {
    ...SILENT,
    name,
    source,
    fires,
    registers,
    use: 'check',
    signals: new Map(),
    disabled: t.FALSE,
    disable: t.FALSE,
    derived: true,
  };
}

/** Sorts rules by the clock that they name. Past values belong to a clock, so each group needs a compiler of its own. */
export function byClock<T extends { readonly rule: ParsedRule }>(
  all: readonly T[],
  names: Names,
): { clock: ClockEvent | undefined; members: T[] }[] {
  const groups: { clock: ClockEvent | undefined; members: T[] }[] = [];
  for (const member of all) {
    let clock: ClockEvent | undefined;
    member.rule.lower({ ...names, clock: (event) => void (clock = event) });
    const group = groups.find((each) => sameClock(each.clock, clock));
    if (group) group.members.push(member);
    else groups.push({ clock, members: [member] });
  }
  return groups;
}

/** The rules of one compiler share their past values, and so belong in one bank. */
export class RuleCompiler {
  protected readonly shared: SharedState;
  /** What else a report should show, for a rule that reads these names. */
  protected alsoShown: (read: readonly string[]) => string[][] = () => [];

  /** `name` keeps its registers apart from all others. */
  constructor(
    name: string,
    protected names: Names,
    protected readonly reset: Reset,
  ) {
    this.shared = new SharedState(name);
  }

  rule(name: string, source: ParsedRule, use: Use): BoundRule {
    const { shared, names, reset } = this;
    const signals = new Map<string, Operand>();
    let clock: ClockEvent | undefined;
    const property = source.lower({
      ...names,
      find(path) {
        const operand = names.find(path);
        if (operand && operand.term.op !== 'const')
          signals.set(joinPath(path.filter((part) => part !== '$root')), operand);
        return operand;
      },
      clock: (event) => ((clock = event), names.clock?.(event)),
    });
    for (const [key, { term }] of signals) if (term === clock?.signal) signals.delete(key);
    // As with `disable iff`, except that a rule about the reset itself has to see it.
    const disabled = [...signals.values()].some(({ term }) => reset.is(term)) ? t.FALSE : reset.active;
    const machine = refusing(name, source, () => this.machine(property, name, source, use, disabled));
    const disable = property.kind === 'context' ? property.disable : t.FALSE;
    for (const path of this.alsoShown([...signals.keys()])) signals.set(joinPath(path), names.find(path)!);
    for (const [key, operand] of signals) {
      const { term, unknown } = operand;
      signals.set(key, { ...operand, term: shared.withoutPast(term), unknown: unknown && shared.withoutPast(unknown) });
    }
    const shown = shared.cone([...signals.values()].flatMap(({ term, unknown }) => [term, unknown ?? term]));
    const registers = [...new Set([...shown, ...machine.registers])];
    return { ...machine, registers, name, source, use, signals, disabled, disable };
  }

  /** An expression at its own width and sign, and the past values that it reads. */
  sampled(source: ParsedRule): Tristate & { signed: boolean; registers: MachineRegister[] } {
    const { value, signed } = source.operand(this.names);
    const [bits, x] = [value.bits, value.x].map((term) => this.shared.withoutPast(term));
    return { bits, x, signed, registers: this.shared.cone([bits, x]) };
  }

  private machine(
    property: Property,
    name: string,
    source: ParsedRule,
    use: Use,
    clear: Term,
  ): Machine & Pick<BoundRule, 'follower'> {
    const { shared } = this;
    if (use === 'cover') return coverMachine(property, name, clear, shared);
    try {
      const machine = checkMachine(property, name, clear, shared);
      if (use === 'check') return machine;
      const exact = exactMachine(open(property, clear, shared), clear, shared, MOST_EXACT_STATES);
      if (exact) return exact;
    } catch (error) {
      if (!(error instanceof UnboundedLocals)) throw error;
    }
    const follower = new Follower(open(property, clear, shared), shared, { name, location: source.location });
    return { ...SILENT, registers: follower.registers, follower };
  }
}
