/** Gives the difference of two counters, such as a queue's fill, a register of its own, so that it can be a lighthouse. */
import { coneOf, mapSystem, type System } from '../formal/from-system.ts';
import * as t from '../logic/operators.ts';
import type { Register } from '../logic/system.ts';
import { support, type Term } from '../logic/term.ts';

export interface Difference extends Register {
  /** What it always equals, once it starts so. */
  readonly equals: Term;
}

export function isDifference(register: Register): register is Difference {
  return 'equals' in register;
}

/** The system with the new registers, and a function that puts them into a term. */
export function withDifferences(system: System, roots: readonly Term[]): { system: System; use: (term: Term) => Term } {
  const cone = coneOf(system, roots);
  const nextOf = new Map(cone.registers.map(({ current, next }) => [current, next]));
  const counts = (term: Term): boolean => nextOf.has(term) && support([nextOf.get(term)!]).includes(term);
  const added = [...cone.terms.keys()]
    .filter(({ op, args }) => op === 'sub' && args.every(counts))
    .map((equals): Difference => {
      const [a, b] = equals.args.map(({ name }) => name.replace(/^%\d+ /, ''));
      const current = t.variable(`#${a} - ${b}`, equals.width);
      const [up, down] = equals.args.map((counter) => t.sub(nextOf.get(counter)!, counter));
      return { current, next: t.sub(t.add(current, up), down), init: 0n, initMask: 0n, equals };
    });
  const registerOf = new Map(added.map(({ equals, current }) => [equals, current]));
  const use = t.rewriter((term) => registerOf.get(term));
  return { system: mapSystem({ ...system, registers: [...system.registers, ...added] }, use), use };
}
