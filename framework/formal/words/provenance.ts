/**
 * Follows a word from a read port to the target, through any number of registers, stalls and multiplexers.
 *
 * In each cycle of each run, a value traces back to at most one read. Which one does not depend on the slot's address,
 * so some address always meets the guard, and the guard hides no hit. It takes the place of Bjesse's fixed delay.
 */
import * as t from '../../logic/operators.ts';
import type { Register } from '../../logic/system.ts';
import { fold, type Term } from '../../logic/term.ts';
import { coneOf, type System } from '../from-system.ts';

interface Origin {
  /** The value traces back to a read. */
  readonly isRead: Term;
  /** That read was of another address than the slot's. */
  readonly isAstray: Term;
}

const NONE: Origin = { isRead: t.FALSE, isAstray: t.FALSE };

/**
 * Flags beside the registers that the reads flow into, and a term that is 1 when the target traces back to a read that
 * missed the slot. `missOf` gives that condition for the reads that are followed, and nothing for any other term.
 */
export function provenance(
  system: System,
  target: Term,
  name: string,
  missOf: (term: Term) => Term | undefined,
): { flags: Register[]; isAstray: Term } {
  const { registers } = coneOf(system, [target]);
  const reached = downstream(registers, (term) => missOf(term) !== undefined);
  const memo = new Map<Term, Origin>(
    reached.map(({ current }) => [
      current,
      {
        isRead: t.variable(`${name}: ${current.name} was read`, 1),
        isAstray: t.variable(`${name}: ${current.name} is astray`, 1),
      },
    ]),
  );
  const originOf = (root: Term): Origin =>
    fold(root, memo, (term, origins) => {
      const miss = missOf(term);
      if (miss) return { isRead: t.TRUE, isAstray: miss };
      if (origins.every((origin) => origin === NONE)) return NONE;
      const [[a, b], [p, q, r]] = [term.args, origins];
      if (term.op === 'ite')
        return firstOf({ isRead: t.ite(a, q.isRead, r.isRead), isAstray: t.ite(a, q.isAstray, r.isAstray) }, p);
      if (term.width > 1 || (term.op !== 'and' && term.op !== 'or')) return origins.reduce(firstOf);
      // An operand does not count when the other one settles the gate. If both do, one with no read behind it serves.
      const [aPasses, bPasses] = term.op === 'and' ? [a, b] : [t.not(a), t.not(b)];
      return firstOf(
        only(t.or(bPasses, t.and(t.not(aPasses), q.isRead)), p),
        only(t.or(aPasses, t.and(t.not(bPasses), p.isRead)), q),
      );
    });
  const flags = reached.flatMap(({ current, next }) =>
    (['isRead', 'isAstray'] as const).map((flag) => ({
      current: memo.get(current)![flag],
      next: originOf(next)[flag],
      init: 0n,
      initMask: 1n,
    })),
  );
  return { flags, isAstray: originOf(target).isAstray };
}

/** The registers whose values depend on a source, over any number of cycles. */
export function downstream(registers: readonly Register[], isSource: (term: Term) => boolean): Register[] {
  const found = new Set<Term>();
  for (let before = -1; found.size > before;) {
    before = found.size;
    const memo = new Map<Term, boolean>();
    for (const { current, next } of registers)
      if (fold(next, memo, (term, args) => args.includes(true) || found.has(term) || isSource(term)))
        found.add(current);
  }
  return registers.filter(({ current }) => found.has(current));
}

function firstOf(a: Origin, b: Origin): Origin {
  return { isRead: t.or(a.isRead, b.isRead), isAstray: t.or(a.isAstray, t.and(t.not(a.isRead), b.isAstray)) };
}

function only(condition: Term, { isRead, isAstray }: Origin): Origin {
  return { isRead: t.and(condition, isRead), isAstray: t.and(condition, isAstray) };
}
