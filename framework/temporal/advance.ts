/** One cycle of a sequence: the ways in which a thread can match in it, or go on after it. */
import { FALSE, TRUE } from '../logic/operators.ts';
import type { Conjunct } from '../logic/property.ts';
import type { Term } from '../logic/term.ts';
import {
  localsOf,
  MOST_STATES,
  NO_LOCALS,
  TooManyStates,
  type Locals,
  type LocalValue,
  type Thread,
  type Threads,
} from './automaton.ts';
import { and, combinations, not, or, type Guarded } from './guards.ts';

/** The values of one cycle: as terms while a machine is compiled, and as constants at run time. */
export interface Cycle {
  condition(term: Term, locals: Locals): Term;
  value(term: Term, locals: Locals): LocalValue;
  /** The local variables that were kept a cycle ago, as this cycle sees them. */
  recall(locals: Locals): Locals;
  /** Whether to collect the conjuncts that are tested, for a report. */
  readonly explains: boolean;
}

interface Moves {
  /** It matches in this cycle, with these local variables. */
  readonly matches: Guarded<Locals>[];
  readonly onward: Guarded<Thread>[];
}

export interface Advanced extends Moves {
  /** 1 when something that it tests is X. */
  readonly unknown: Term;
  readonly conjuncts: readonly Conjunct[];
}

/** The standard's letter for a cycle yet to come, in which every Boolean holds. */
const future: Cycle = { condition: () => TRUE, value: () => 0n, recall: () => NO_LOCALS, explains: false };
const canMatchMemo = new WeakMap<Thread, boolean>();

/** Threads that can never match are left out, so that a failure shows as soon as it is certain. */
export function advance(threads: Threads, thread: Thread, locals: Locals, cycle: Cycle): Advanced {
  const step = new Step(threads, cycle);
  const { matches, onward } = step.take(thread, locals, TRUE);
  const { unknown, conjuncts } = step;
  return { matches, onward: onward.filter(({ item }) => canMatch(threads, item)), unknown, conjuncts };
}

function canMatch(threads: Threads, start: Thread): boolean {
  if (!start.risky) return true;
  const parents = new Map<Thread, Thread | undefined>([[start, undefined]]);
  for (const stack = [start]; stack.length > 0;) {
    const thread = stack.pop()!;
    const known = thread.risky ? canMatchMemo.get(thread) : true;
    if (known === false) continue;
    const moves = known ? undefined : new Step(threads, future).take(thread, NO_LOCALS, TRUE);
    if (!moves || moves.matches.length > 0) {
      for (let on: Thread | undefined = thread; on; on = parents.get(on)) canMatchMemo.set(on, true);
      return true;
    }
    if (parents.size > 10 * MOST_STATES) throw new TooManyStates(start.operator);
    for (const { item } of moves.onward) {
      if (!parents.has(item)) stack.push(item);
      if (!parents.has(item)) parents.set(item, thread);
    }
  }
  for (const thread of parents.keys()) canMatchMemo.set(thread, false);
  return false;
}

/** An onward thread stands for its matches of one cycle or more. If it is nullable, a match is listed beside it. */
class Step {
  unknown = FALSE;
  readonly conjuncts: Conjunct[] = [];

  constructor(
    private readonly threads: Threads,
    private readonly cycle: Cycle,
  ) {}

  take(thread: Thread, locals: Locals, when: Term, out: Moves = { matches: [], onward: [] }): Moves {
    const { threads, cycle } = this;
    const match = (guard: Term, item: Locals): void => add(out.matches, guard, item);
    const go = (guard: Term, item: Thread): void => add(out.onward, guard, item);
    switch (thread.kind) {
      case 'empty':
        break;
      case 'test': {
        const { holds, unknown, conjuncts } = thread.test;
        if (unknown !== FALSE) this.unknown = or(this.unknown, and(when, cycle.condition(unknown, locals)));
        if (cycle.explains) {
          for (const { holds: part, unknown: mask = FALSE, span } of conjuncts)
            this.conjuncts.push({ holds: cycle.condition(part, locals), unknown: cycle.condition(mask, locals), span });
        }
        match(holds === TRUE ? when : and(when, cycle.condition(holds, locals)), locals);
        break;
      }
      case 'bound':
        return this.take(thread.body, cycle.recall(thread.locals), when, out);
      case 'either':
        return this.take(thread.right, locals, when, this.take(thread.left, locals, when, out));
      case 'then':
        this.follow(this.take(thread.left, locals, when), thread.right, out);
        if (thread.left.nullable) this.take(thread.right, locals, when, out);
        break;
      case 'repeat': {
        const rest = threads.repeat(thread.body, thread.min - 1, thread.max - 1, thread.operator);
        this.follow(this.take(thread.body, locals, when), rest, out);
        break;
      }
      case 'fuse': {
        const { matches, onward } = this.take(thread.left, locals, when);
        for (const each of onward) go(each.when, threads.fuse(each.item, thread.right));
        for (const each of matches) this.take(thread.right, each.item, each.when, out);
        break;
      }
      case 'assign': {
        const { matches, onward } = this.take(thread.body, locals, when);
        for (const each of onward) go(each.when, threads.assign(each.item, thread.assignments));
        for (const { when: guard, item } of matches) {
          const assigned = (cycle === future ? [] : thread.assignments).reduce((before, assignment) => {
            const values = assignment.map(([variable, value]) => [variable, cycle.value(value, before)] as const);
            return localsOf(new Map([...before.values, ...values]));
          }, item);
          match(guard, assigned);
        }
        break;
      }
      case 'first': {
        const inner: Moves = { matches: [], onward: [] };
        for (const each of thread.threads) this.take(each, locals, when, inner);
        for (const each of inner.matches) match(each.when, each.item);
        // A match that is yet to come may not happen, so it cuts off no later one.
        const matched = cycle === future ? FALSE : inner.matches.reduce((so, each) => or(so, each.when), FALSE);
        for (const each of combinations(inner.onward, not(matched)))
          go(each.when, threads.first(each.item, thread.operator));
        break;
      }
      default:
        this.together(thread, locals, when, out);
    }
    return out;
  }

  /** The moves of something, with `rest` after it. */
  private follow({ matches, onward }: Moves, rest: Thread, out: Moves): void {
    const { threads } = this;
    for (const { when, item } of onward) add(out.onward, when, threads.then(item, rest));
    for (const { when, item } of matches) {
      if (rest.nullable) add(out.matches, when, item);
      const implied = item === NO_LOCALS && onward.some((each) => each.when === when && each.item.nullable);
      if (rest.kind !== 'empty' && !implied) add(out.onward, when, threads.bound(rest, item));
    }
  }

  private together(thread: Thread & { kind: 'both' | 'intersect' }, locals: Locals, when: Term, out: Moves): void {
    const { threads } = this;
    const { kind, fromRight, operator } = thread;
    const [left, right] = [thread.left, thread.right].map((side) => {
      const moves = this.take(side, locals, when);
      // The operand of an `and` that has matched waits for the other, and keeps its local variables meanwhile.
      const waits = kind === 'both' ? [...moves.matches] : [];
      if (kind === 'both' && side.nullable) add(waits, when, locals);
      else if (kind === 'both' && side.kind === 'bound' && side.body.kind === 'empty')
        add(waits, when, this.cycle.recall(side.locals));
      const waiting = waits.map(({ when, item }) => ({ when, item: threads.bound(threads.empty, item) }));
      return { ...moves, waits, waiting };
    });
    const each = <A, B>(as: Guarded<A>[], bs: Guarded<B>[], visit: (guard: Term, a: A, b: B) => void): void => {
      if (as.length * bs.length > MOST_STATES) throw new TooManyStates(operator);
      for (const a of as) for (const b of bs) visit(a.when === when ? b.when : and(a.when, b.when), a.item, b.item);
    };
    const match = (guard: Term, a: Locals, b: Locals): void => {
      const flowing = [...b.values].filter(([variable]) => fromRight.includes(variable));
      add(out.matches, guard, flowing.length > 0 ? localsOf(new Map([...a.values, ...flowing])) : a);
    };
    const go = (guard: Term, a: Thread, b: Thread): void =>
      add(out.onward, guard, threads.pair(kind, a, b, fromRight, operator));
    each(left.matches, kind === 'both' ? right.waits : right.matches, match);
    each(left.waits, right.matches, match);
    each(left.onward, [...right.onward, ...right.waiting], go);
    each(left.waiting, right.onward, go);
  }
}

function add<T extends Locals | Thread>(list: Guarded<T>[], when: Term, item: T): void {
  if (when === FALSE) return;
  const index = list.findIndex((other) => other.item === item);
  if (index < 0) list.push({ when, item });
  else list[index] = { when: or(list[index].when, when), item };
}
