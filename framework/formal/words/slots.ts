/**
 * Memory abstraction (Bjesse, "Word-Level Sequential Memory Abstraction for Model Checking", 2008). A slot is a
 * register that copies one word of a memory, at an address that is free at power-up and then stays. The target counts
 * only when the slots have the addresses that it needs, and a read of any other word may give anything.
 *
 * Adding a slot loses no hit and adds none. Only the last step, which cuts the memories off, adds runs.
 */
import * as t from '../../logic/operators.ts';
import type { Memory, Register } from '../../logic/system.ts';
import type { Term } from '../../logic/term.ts';
import { coneOf, mapSystem, type System } from '../from-system.ts';
import { addressOf, lanesOf, portsOf, written } from './ports.ts';
import { provenance } from './provenance.ts';
import { initialRuns, lookUp } from './table.ts';

export interface Goal {
  readonly system: System;
  readonly assumptions: readonly Term[];
  readonly target: Term;
}

export interface Slot {
  /** The slot serves every memory that the goal reads at this index. */
  readonly index: Term;
  /** It has the address that was read so many cycles before the hit. With none, that of the word which reaches the target. */
  readonly delay?: number;
}

/** One memory's part of a slot. */
export interface Copy {
  readonly memory: Memory;
  readonly address: Term;
  readonly word: Term;
  readonly register: Register;
}

export interface Abstraction {
  /** With the slots, and with the memories still behind them. */
  readonly exact: Goal;
  /** The same with the memories cut off. */
  readonly coarse: Goal;
  readonly copies: readonly Copy[];
  /** For each read that `exact` has left: the input that stands for it in `coarse`, and its index in the first goal. */
  readonly reads: ReadonlyMap<Term, { readonly input: Term; readonly index: Term }>;
  /** The first goal's target, over `exact`. */
  readonly unguarded: Term;
}

const POWER_UP: Register = { current: t.variable('#power-up', 1), next: t.FALSE, init: 1n, initMask: 1n };

export function mapGoal({ system, assumptions, target }: Goal, rewrite: (term: Term) => Term): Goal {
  return { system: mapSystem(system, rewrite), assumptions: assumptions.map(rewrite), target: rewrite(target) };
}

/** The reads of the named memories that the goal depends on, the nearest first. */
export function readsOf({ system, assumptions, target }: Goal, names: ReadonlySet<string>): Term[] {
  const { terms } = coneOf(system, [target, ...assumptions]);
  return [...terms.keys()].filter(({ op, name }) => op === 'read' && names.has(name));
}

/** Whether the term keeps its first value for ever. */
export function isRigid(term: Term, { registers }: System): boolean {
  return term.op === 'const' || registers.some(({ current, next }) => current === term && next === term);
}

export function abstracted(first: Goal, names: ReadonlySet<string>, slots: readonly Slot[]): Abstraction {
  const cone = coneOf(first.system, [first.target, ...first.assumptions]);
  const firstReads = readsOf(first, names);
  let goal: Goal = { ...first, system: { registers: [...cone.registers, POWER_UP], memories: cone.memories } };
  /** Each index of the first goal, as the present one has it. */
  const indices = new Map(firstReads.map(({ args: [index] }) => [index, index]));
  const copies: Copy[] = [];
  let guards: Term[] = [];
  for (const [number, slot] of slots.entries()) {
    const [name, index] = [`#slot ${number}`, indices.get(slot.index)!];
    const served = goal.system.memories.filter((memory) =>
      firstReads.some((read) => read.name === memory.name && read.args[0] === slot.index),
    );
    const { address: wanted } = addressOf(
      served.reduce((a, b) => (b.size > a.size ? b : a)),
      index,
    );
    const isTied = isRigid(index, goal.system);
    const address = isTied ? wanted : t.variable(`${name} address`, wanted.width);
    const added: Register[] = isTied ? [] : [{ current: address, next: address, init: 0n, initMask: 0n }];
    const miss = t.not(t.eq(wanted, address));
    if (!isTied && slot.delay === undefined) {
      const isFollowed = ({ op, name: memory, args }: Term): boolean =>
        op === 'read' && args[0] === index && names.has(memory);
      const { flags, isAstray } = provenance(goal.system, goal.target, name, (term) =>
        isFollowed(term) ? miss : undefined,
      );
      added.push(...flags);
      guards.push(t.not(isAstray));
    } else if (!isTied) {
      // Before power-up nothing was missed, so the first cycles need no check of their own.
      let missed = miss;
      for (let cycles = 1; cycles <= slot.delay!; cycles++) {
        added.push({ current: t.variable(`${name} missed ${cycles} ago`, 1), next: missed, init: 0n, initMask: 1n });
        missed = added.at(-1)!.current;
      }
      guards.push(t.not(missed));
    }

    const own = new Map(
      served.map((memory) => [memory.name, copyOf(memory, addressOf(memory, address).address, name)]),
    );
    const rewrite = t.rewriter((term) => {
      const copy = term.op === 'read' ? own.get(term.name) : undefined;
      if (!copy) return undefined;
      const read = addressOf(copy.memory, term.args[0]);
      return t.ite(t.and(read.inside, t.eq(read.address, copy.address)), copy.word, term);
    });
    const registers = [...goal.system.registers, ...added, ...[...own.values()].map(({ register }) => register)];
    goal = mapGoal({ ...goal, system: { ...goal.system, registers } }, rewrite);
    guards = guards.map(rewrite);
    for (const [key, value] of indices) indices.set(key, rewrite(value));
    copies.push(...own.values());
  }

  const exact = { ...goal, target: t.all([goal.target, ...guards]) };
  const firstIndex = new Map([...indices].map(([key, value]) => [value, key]));
  const reads = new Map(
    readsOf(exact, names).map((read, i) => [
      read,
      { input: t.variable(`?read ${i} of ${read.name}`, read.width), index: firstIndex.get(read.args[0])! },
    ]),
  );
  const cut = t.substitution(new Map([...reads].map(([read, { input }]) => [read, input])));
  return { exact, coarse: mapGoal(exact, cut), copies, reads, unguarded: goal.target };
}

function copyOf(memory: Memory, address: Term, name: string): Copy {
  const { width } = memory;
  const current = t.variable(`${name} of ${memory.name}`, width);
  const runs = initialRuns(memory);
  const [init, known] = (['init', 'initMask'] as const).map((key) =>
    lookUp(runs, address, (value) => t.constant(value[key], width)),
  );
  const isPlain = init.op === 'const' && known.op === 'const';
  const word = isPlain ? current : t.ite(POWER_UP.current, t.or(init, t.and(current, t.not(known))), current);
  const { lanes, ports } = portsOf(memory);
  const next = ports.reduce((old, port) => written(old, port, t.eq(port.address, address)), lanesOf(word, lanes));
  const start = isPlain ? { init: init.value, initMask: known.value } : { init: 0n, initMask: 0n };
  return { memory, address, word, register: { current, next: t.concat(next), ...start } };
}
