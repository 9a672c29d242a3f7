/**
 * Tracks which values depend on something that is not known, with one flag for each register and each word of memory.
 * A value whose flag is 0 is the same whatever the unknowns are.
 */
import * as t from '../../logic/operators.ts';
import type { Memory, Register } from '../../logic/system.ts';
import { fold, type Term } from '../../logic/term.ts';
import type { System } from '../from-system.ts';
import { downstream } from './provenance.ts';

export interface Tainted {
  /** The flags, which all start at 0. */
  readonly flags: System;
  /** 1 when the term may depend on an unknown. */
  taintOf(term: Term): Term;
  /** The flags are right as long as this has held in every cycle so far. */
  readonly isTracked: Term;
}

export function tainted({ registers, memories }: System, unknowns: ReadonlySet<Term>): Tainted {
  const stained = new Set<string>();
  let reached: Register[] = [];
  for (let before = -1; stained.size > before;) {
    before = stained.size;
    const isSource = (term: Term): boolean => unknowns.has(term) || (term.op === 'read' && stained.has(term.name));
    // A memory is taken as one register here, which every part of its writes feeds.
    const stores = memories.map(({ name, writes }) => ({
      current: t.read(name, 1, t.FALSE),
      next: t.concat([t.FALSE, ...writes.flatMap(({ index, data, mask }) => [index, data, mask])]),
      init: 0n,
      initMask: 0n,
    }));
    reached = downstream([...registers, ...stores], isSource);
    for (const { current } of reached) if (current.op === 'read') stained.add(current.name);
  }
  reached = reached.filter(({ current }) => current.op === 'var');

  const flagOf = (name: string): string => `#${name} is lost`;
  const memo = new Map([
    ...[...unknowns].map((term): [Term, Term] => [term, t.TRUE]),
    ...reached.map(({ current }): [Term, Term] => [current, t.variable(flagOf(current.name), 1)]),
  ]);
  const taintOf = (root: Term): Term =>
    fold(root, memo, (term, taints) => {
      const [[a, b], [p, q, r]] = [term.args, taints];
      if (term.op === 'read' && stained.has(term.name)) return t.or(p, t.read(flagOf(term.name), 1, a));
      if (term.op === 'ite') return t.or(p, t.ite(a, q, r));
      if (term.width > 1 || (term.op !== 'and' && term.op !== 'or')) return t.any(taints);
      const [aPasses, bPasses] = term.op === 'and' ? [a, b] : [t.not(a), t.not(b)];
      return t.any([t.and(p, q), t.and(p, bPasses), t.and(q, aPasses)]);
    });

  const written = memories.filter(({ name }) => stained.has(name));
  const beside = ({ name, size, writes }: Memory): Memory => ({
    name: flagOf(name),
    width: 1,
    size,
    init: '0'.repeat(size),
    // A write of known data to part of a word leaves its flag as it was.
    writes: writes.map(({ index, data, mask }) => ({
      index,
      data: taintOf(data),
      mask: t.ite(taintOf(data), t.nonzero(mask), t.not(t.nonzero(t.not(mask)))),
    })),
  });
  const strays = written.flatMap(({ writes }) =>
    writes.map(({ index, mask }) => t.or(taintOf(mask), t.and(t.nonzero(mask), taintOf(index)))),
  );
  return {
    flags: {
      registers: reached.map(({ current, next }) => ({
        current: memo.get(current)!,
        next: taintOf(next),
        init: 0n,
        initMask: 1n,
      })),
      memories: written.map(beside),
    },
    taintOf,
    isTracked: t.not(t.any(strays)),
  };
}
