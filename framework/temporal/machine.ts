/**
 * A property as a small register machine over terms. The monitor, the generator and the prover all
 * read this one machine, so they cannot disagree about a rule.
 *
 * There is one flag for each clause that an attempt can owe. Attempts that owe the same share it, so
 * overlapping attempts are exact. A local variable is a past value, which is why its window must be bounded.
 */
import { ANY_CYCLE, isSequence } from '../logic/derived-operators.ts';
import * as t from '../logic/operators.ts';
import type { Conjunct, Operator, Property, RuleRegister, Sequence } from '../logic/property.ts';
import type { Term } from '../logic/term.ts';
import { advance, type Cycle } from './advance.ts';
import { localsOf, MOST_STATES, NO_LOCALS, Threads, TooManyStates, type Locals, type Thread } from './automaton.ts';
import { combinations } from './guards.ts';
import { clauseOf, isMet, isStrong, Progression, type Clause } from './progression.ts';
import { SharedState } from './shared-state.ts';

export interface MachineRegister extends RuleRegister {
  /** Set on the flags that follow attempts. */
  readonly attempt?: boolean;
}

/** While `active` is 1, `met` must be. */
export interface Obligation {
  readonly active: Term;
  readonly met: Term;
  /** The parts of what it tests. */
  readonly conjuncts: readonly Conjunct[];
}

export interface Machine {
  readonly registers: readonly MachineRegister[];
  /** For a check, 1 in each cycle in which an attempt fails. For a cover, 1 in each cycle in which one matches. */
  readonly fires: Term;
  readonly obligations: readonly Obligation[];
  /** 1 when an attempt fails because it tests something that is X. */
  readonly unknown: Term;
  /** 1 when an attempt gets past its antecedents. A rule for which it never is 1 held vacuously. */
  readonly triggered: Term;
  /** Over the registers: 1 while a strong obligation is open. */
  readonly open: Term;
}

/** The property has a meaning, but no machine. */
export class NoMachine extends Error {}

/** A local variable can be kept for any number of cycles, so that only a `Follower` can run the property. */
export class UnboundedLocals extends NoMachine {
  constructor() {
    super('it keeps a local variable over an unbounded or very long window, which only a monitor can do');
  }
}

/** A rule's body, with its context taken off. */
export interface Opened {
  readonly body: Property;
  /** Its own `disable iff`. */
  readonly disable: Term;
  /** Makes a term of the body read registers of the shared state. */
  readonly rewrite: (term: Term) => Term;
}

export function open(property: Property, clear: Term, shared: SharedState): Opened {
  if (property.kind !== 'context') return { body: property, disable: t.FALSE, rewrite: shared.withoutPast };
  const renamed = new Map(property.registers.map(({ current }) => [current, shared.variable(current.width)]));
  const rename = t.rewriter((term) => renamed.get(term));
  const rewrite = (term: Term): Term => shared.withoutPast(rename(term));
  for (const [variable, body] of property.endings) {
    const { fires, registers } = compileCover({ body, disable: t.FALSE, rewrite }, clear, shared);
    for (const { attempt, ...register } of registers) if (attempt) shared.add(register, t.FALSE);
    renamed.set(variable, fires);
  }
  for (const { current, next, first, ...rest } of property.registers)
    shared.add({ ...rest, current: rename(current), next: rename(next), first: first && rewrite(first) }, clear);
  return { body: property.body, disable: rewrite(property.disable), rewrite };
}

/**
 * `name` keeps the registers apart from those of other machines. While `clear` is 1, open attempts are dropped.
 * The first firing is the first failure. After it, an attempt that has failed may fire again.
 */
export function checkMachine(property: Property, name: string, clear: Term, shared = new SharedState(name)): Machine {
  return compileCheck(open(property, clear, shared), clear, shared, undefined);
}

/** A machine of at most `most` states in which each attempt fires once, if the property has one. */
export function exactMachine(opened: Opened, clear: Term, shared: SharedState, most: number): Machine | undefined {
  try {
    return compileCheck(opened, clear, shared, most);
  } catch (error) {
    if (error instanceof TooManyStates || error instanceof NoMachine) return undefined;
    throw error;
  }
}

function compileCheck(opened: Opened, clear: Term, shared: SharedState, exactWithin: number | undefined): Machine {
  const progression = new Progression(opened.body, opened.rewrite);
  const flags = new Flags<Clause>(progression.threads, shared, ({ duties }) => duties.map(({ thread }) => thread));
  const enabled = t.not(opened.disable);
  const obligations: Obligation[] = [];
  const [unknown, triggered, strong]: Term[][] = [[], [], []];
  flags.explore(progression.start, exactWithin ?? MOST_STATES, (clause, flag) => {
    const active = t.and(flag, enabled);
    const step = progression.step(clause, flags.cycle);
    const mets = step.demands.map(isMet);
    if (exactWithin && step.demands.filter(({ options }) => options.length > 0).length > 1) throw new NoMachine();
    triggered.push(t.and(active, step.triggered));
    if (flag !== t.TRUE && isStrong(clause)) strong.push(flag);
    for (const [i, demand] of step.demands.entries()) {
      if (mets[i] !== t.TRUE) obligations.push({ active, met: mets[i], conjuncts: demand.conjuncts });
      unknown.push(t.all([active, demand.unknown, t.not(demand.settled)]));
      for (const { when, item } of combinations(demand.options, t.not(demand.settled))) {
        const next = clauseOf(item);
        flags.enter(next.key, next, t.all([flag, when, ...(exactWithin ? mets : [])]));
      }
    }
  });
  const outputs = {
    fires: t.any(obligations.map(({ active, met }) => t.and(active, t.not(met)))),
    unknown: t.any(unknown),
    triggered: t.any(triggered),
    open: t.any(strong),
  };
  const explained = obligations.flatMap(({ conjuncts }) =>
    conjuncts.flatMap((part) => [part.holds, part.unknown ?? t.FALSE]),
  );
  const registers = flags.registers(t.or(clear, opened.disable), [...Object.values(outputs), ...explained]);
  return { ...outputs, obligations, registers };
}

/** An implication is covered when its antecedent matches and its consequent follows. */
export function coverMachine(property: Property, name: string, clear: Term, shared = new SharedState(name)): Machine {
  return compileCover(open(property, clear, shared), clear, shared);
}

function compileCover({ body, disable, rewrite }: Opened, clear: Term, shared: SharedState): Machine {
  const threads = new Threads(rewrite);
  const flags = new Flags<Thread>(threads, shared, (thread) => [thread]);
  const hits: Term[] = [];
  flags.explore(threads.of(asSequence(body)), MOST_STATES, (thread, flag) => {
    const { matches, onward } = advance(threads, thread, NO_LOCALS, flags.cycle);
    for (const { when } of matches) hits.push(t.and(flag, when));
    for (const { when, item } of onward) flags.enter(String(item.id), item, t.and(flag, when));
  });
  const fires = t.and(t.any(hits), t.not(disable));
  const registers = flags.registers(t.or(clear, disable), [fires]);
  return { fires, registers, obligations: [], unknown: t.FALSE, triggered: fires, open: t.FALSE };
}

function asSequence(property: Property): Sequence {
  if (isSequence(property)) return property;
  const { kind } = property;
  if (kind === 'strength') return property.body;
  if (kind === 'implication') {
    const { antecedent: first, delay, consequent } = property;
    return { kind: 'delay', first, min: delay, max: delay, second: asSequence(consequent) };
  }
  if (kind === 'not' && property.body.kind === 'implication' && property.body.consequent.kind === 'not')
    return asSequence({ ...property.body, consequent: property.body.consequent.body });
  if (kind === 'or') return { kind: 'either', left: asSequence(property.left), right: asSequence(property.right) };
  if (kind === 'until' && property.left.kind === 'boolean') {
    const waits: Sequence = { kind: 'repeat', body: property.left, min: 0, max: Infinity };
    const first: Sequence = { kind: 'delay', first: waits, min: 1, max: 1, second: ANY_CYCLE };
    return { kind: 'delay', first, min: 0, max: 0, second: asSequence(property.right) };
  }
  throw new NoMachine(`a cover point must be a sequence or an implication, and cannot hold this '${kind}'`);
}

/** With local variables and an unbounded operator, a machine larger than this is taken to grow for ever. */
const MOST_STATES_WHEN_UNBOUNDED = 300;

const MOST_WORK = 60 * MOST_STATES;

/** The states of a machine, as they are found. */
class Flags<State> {
  readonly cycle: Cycle;
  private readonly found = new Map<string, { state: State; current: Term; entries: Term[] }>();
  private entries = 0;

  constructor(
    private readonly threads: Threads,
    private readonly shared: SharedState,
    private readonly threadsOf: (state: State) => (Thread | undefined)[],
  ) {
    const value = (term: Term, { values }: Locals): Term =>
      values.size === 0 ? term : t.rewriter((part) => values.get(part) as Term | undefined)(term);
    const recall = (locals: Locals): Locals =>
      locals === NO_LOCALS
        ? locals
        : localsOf(new Map([...locals.values].map(([name, held]) => [name, shared.withoutPast(t.past(held as Term))])));
    this.cycle = { condition: value, value, recall, explains: true };
  }

  enter(key: string, state: State, when: Term): void {
    if (when === t.FALSE) return;
    if (!this.found.has(key)) this.found.set(key, { state, current: this.shared.variable(1), entries: [] });
    this.found.get(key)!.entries.push(when);
    this.entries++;
  }

  /** Visits the start, in which an attempt is in every cycle, and then each state that `visit` enters. */
  explore(start: State, most: number, visit: (state: State, flag: Term) => void): void {
    const { found, threads } = this;
    const limit = threads.hasLocals && threads.unbounded ? Math.min(most, MOST_STATES_WHEN_UNBOUNDED) : most;
    threads.budget = MOST_WORK;
    try {
      visit(start, t.TRUE);
      for (const { state, current } of found.values()) {
        if (found.size > limit || this.entries > 5 * limit || threads.size > 20 * MOST_STATES)
          throw new TooManyStates();
        threads.budget -= this.threadsOf(state).length ** 2 / 16;
        visit(state, current);
      }
    } catch (error) {
      if (!(error instanceof TooManyStates)) throw error;
      if (threads.hasLocals) throw new UnboundedLocals();
      throw new TooManyStates(error.operator ?? this.busiest(start));
    }
  }

  /** The flags, after the shared registers that they and `outputs` read. */
  registers(clear: Term, outputs: readonly Term[]): MachineRegister[] {
    const flags = [...this.found.values()].map(({ current, entries }) => {
      const next = t.and(t.any(entries), t.not(clear));
      return { current, next, init: 0n, initMask: 1n, history: false, attempt: true };
    });
    return [...this.shared.cone([...outputs, ...flags.map(({ next }) => next)]), ...flags];
  }

  /** The operator that the most threads of the latest states are inside. */
  private busiest(start: State): Operator | undefined {
    const counts = new Map<Operator, number>();
    for (const state of [start, ...[...this.found.values()].slice(-500).map((each) => each.state)]) {
      for (const thread of this.threadsOf(state))
        if (thread?.operator) counts.set(thread.operator, (counts.get(thread.operator) ?? 0) + 1);
    }
    return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0];
  }
}
