/**
 * A property as a small register machine over terms. The monitor, the generator and the prover all
 * read this one machine, so they cannot disagree about a rule.
 *
 * An antecedent keeps one register for each state of its automaton, since it matters only whether
 * some attempt matches. A consequent must follow each attempt apart, so it keeps one register for
 * each set of states that an attempt can be in. Overlapping attempts are then exact.
 */
import * as t from '../logic/operators.ts';
import type { Conjunct, Property, Sequence } from '../logic/property.ts';
import type { Register } from '../logic/system.ts';
import type { Term } from '../logic/term.ts';
import { automatonOf, MATCH, MOST_STATES, TooManyStates, type Edge } from './automaton.ts';

export interface MachineRegister extends Register {
  /** Holds a past value, as against the progress of an attempt. Reset does not clear it. */
  readonly history: boolean;
}

/** While `active` is 1, one of the edges must be taken. */
export interface Obligation {
  readonly active: Term;
  readonly met: Term;
  /** The parts of the edges' guards. */
  readonly conjuncts: readonly Conjunct[];
}

export interface Machine {
  readonly registers: readonly MachineRegister[];
  /** For a check, 1 in each cycle in which an attempt fails. For a cover, 1 in each cycle in which one matches. */
  readonly fires: Term;
  readonly obligations: readonly Obligation[];
}

/** `name` keeps the registers apart from those of other machines. While `clear` is 1, open attempts are dropped. */
export function checkMachine(property: Property, name: string, clear: Term): Machine {
  const builder = new MachineBuilder(name, clear);
  builder.require(property, t.TRUE);
  const { registers, obligations } = builder;
  return { registers, obligations, fires: t.any(obligations.map(({ active, met }) => t.and(active, t.not(met)))) };
}

/** An implication is covered when its antecedent matches and its consequent follows. */
export function coverMachine(property: Property, name: string, clear: Term): Machine {
  const asSequence = (part: Property): Sequence =>
    part.kind === 'implication'
      ? { kind: 'delay', first: part.antecedent, min: part.delay, max: part.delay, second: asSequence(part.consequent) }
      : part;
  const builder = new MachineBuilder(name, clear);
  return { fires: builder.match(asSequence(property), t.TRUE), registers: builder.registers, obligations: [] };
}

class MachineBuilder {
  readonly registers: MachineRegister[] = [];
  readonly obligations: Obligation[] = [];
  private count = 0;

  private readonly withoutPast = t.rewriter((term) => {
    if (term.op !== 'past') return undefined;
    const current = this.variable(term.width);
    this.registers.push({ current, next: term.args[0], init: 0n, initMask: 0n, history: true });
    return current;
  });

  constructor(
    private readonly name: string,
    private readonly clear: Term,
  ) {}

  /** Starts an attempt of the property in each cycle in which `start` is 1. */
  require(property: Property, start: Term): void {
    if (property.kind !== 'implication') return this.requireSequence(property, start);
    let matched = this.match(property.antecedent, start);
    if (property.delay === 1) matched = this.flag(this.variable(1), [matched]);
    this.require(property.consequent, matched);
  }

  /** 1 in each cycle in which the sequence ends, for attempts that began while `start` was 1. */
  match(sequence: Sequence, start: Term): Term {
    const { start: first, states } = this.automaton(sequence);
    const matches: Term[] = [];
    this.explore([first], start, (active, [state], go) => {
      for (const { guard, to } of states[state]) {
        if (to === MATCH) matches.push(t.and(active, guard));
        else go([to], t.and(active, guard));
      }
    });
    return t.any(matches);
  }

  private requireSequence(sequence: Sequence, start: Term): void {
    const { start: first, states } = this.automaton(sequence);
    this.explore([first], start, (active, set, go) => {
      const edges = set.flatMap((state) => states[state]);
      const conjuncts = edges.flatMap((edge) => edge.conjuncts);
      this.obligations.push({ active, met: t.any(edges.map(({ guard }) => guard)), conjuncts });
      const done = t.any(edges.filter(({ to }) => to === MATCH).map(({ guard }) => guard));
      const onward = edges.filter(({ to }) => to !== MATCH);
      // Each combination of the guards leads to another set of states.
      const split = (guards: readonly Term[], condition: Term, taken: readonly Edge[]): void => {
        if (condition === t.FALSE) return;
        if (guards.length === 0)
          return go(
            [...new Set(taken.map(({ to }) => to))].sort((a, b) => a - b),
            condition,
          );
        const [guard, ...rest] = guards;
        split(rest, t.and(condition, guard), [...taken, ...onward.filter((edge) => edge.guard === guard)]);
        split(rest, t.and(condition, t.not(guard)), taken);
      };
      split([...new Set(onward.map(({ guard }) => guard))], t.and(active, t.not(done)), []);
    });
  }

  /** Makes a register for each set of states that `visit` goes to, and visits it in turn. */
  private explore(
    first: number[],
    start: Term,
    visit: (active: Term, set: number[], go: (set: number[], when: Term) => void) => void,
  ): void {
    const found = new Map<string, { set: number[]; current: Term; entries: Term[] }>();
    let edges = 0;
    const go = (set: number[], when: Term): void => {
      if (found.size >= MOST_STATES || ++edges > 8 * MOST_STATES) throw new TooManyStates();
      if (set.length === 0) return;
      if (!found.has(set.join())) found.set(set.join(), { set, current: this.variable(1), entries: [] });
      found.get(set.join())!.entries.push(when);
    };
    visit(start, first, go);
    for (const { current, set } of found.values()) visit(current, set, go);
    for (const { current, entries } of found.values()) this.flag(current, entries);
  }

  private automaton(sequence: Sequence): { start: number; states: Edge[][] } {
    const { start, states } = automatonOf(sequence);
    return {
      start,
      states: states.map((edges) =>
        edges.map(({ guard, conjuncts, to }) => ({
          guard: this.withoutPast(guard),
          conjuncts: conjuncts.map(({ holds, span }) => ({ holds: this.withoutPast(holds), span })),
          to,
        })),
      ),
    };
  }

  private flag(current: Term, entries: readonly Term[]): Term {
    this.registers.push({
      current,
      next: t.and(t.any(entries), t.not(this.clear)),
      init: 0n,
      initMask: 1n,
      history: false,
    });
    return current;
  }

  private variable(width: number): Term {
    return t.variable(`#${this.name} ${this.count++}`, width);
  }
}
