/** A window such as `##[1:16]` is a row of flags that all move on under one condition. One shift of a word steps them all. */
import * as t from '../logic/operators.ts';
import type { Term } from '../logic/term.ts';
import type { MachineRegister } from './machine.ts';

const SHORTEST = 3;

/** Registers that share a word, the first in the lowest bit, and the next value of that word. */
export interface Chain {
  readonly members: readonly Term[];
  readonly word: Term;
  readonly next: Term;
}

export function chainsOf(registers: readonly MachineRegister[]): Chain[] {
  const rows: { members: MachineRegister[]; guard?: Term }[] = [];
  const byLast = new Map<Term, (typeof rows)[number]>();
  for (const register of registers) {
    if (register.current.width !== 1) continue;
    const parts = factors(register.next);
    const guardWithout = (source: Term): Term => t.all(parts.filter((part) => part !== source));
    const source = parts.findLast((part) => {
      const row = byLast.get(part);
      return row && row.members.length < 32 && (!row.guard || row.guard === guardWithout(part));
    });
    const row = source ? byLast.get(source)! : rows[rows.push({ members: [] }) - 1];
    if (source) row.guard = guardWithout(source);
    if (source) byLast.delete(source);
    row.members.push(register);
    byLast.set(register.current, row);
  }
  return rows
    .filter(({ members }) => members.length >= SHORTEST)
    .map(({ members, guard }) => {
      const { length } = members;
      const word = t.variable(`${members[0].current.name} and on`, length);
      const moved = t.and(t.extract(word, 0, length - 1), t.resize(guard!, length - 1, true));
      return { members: members.map(({ current }) => current), word, next: t.concat([members[0].next, moved]) };
    });
}

function factors(root: Term): Term[] {
  const found: Term[] = [];
  for (const stack = [root]; stack.length > 0 && found.length + stack.length < 64;) {
    const term = stack.pop()!;
    if (term.op === 'and') stack.push(term.args[1], term.args[0]);
    else found.push(term);
    if (stack.length === 0) return found;
  }
  return [root];
}
