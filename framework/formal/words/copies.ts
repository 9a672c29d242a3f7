/**
 * Predicates for words that pass down a pipeline, as addresses do: which registers are equal, or a step apart, among
 * those that hand values on to the ones that the target compares.
 */
import * as t from '../../logic/operators.ts';
import { support, type Term } from '../../logic/term.ts';
import type { Cone } from '../from-system.ts';

const NARROW = 4;
const MOST = { words: 9, steps: 2, tests: 100 };

/** It is empty unless the target compares two registers. */
export function copyPredicates({ registers, terms }: Cone): Term[] {
  const nextOf = new Map(registers.map(({ current, next }) => [current, next]));
  const compared = [...terms].flatMap(([{ op, args }, cycles]) =>
    op === 'eq' && cycles === 0 && args[0].width > NARROW && args.every((arg) => nextOf.has(arg)) ? args : [],
  );
  const [path, steps] = [new Set(compared), new Set<Term>()];
  for (const term of path) {
    const { op, args } = term;
    if (nextOf.has(term)) path.add(nextOf.get(term)!);
    else if (op === 'ite') path.add(args[1]).add(args[2]);
    else if (op === 'extract' && term.low === 0) path.add(args[0]);
    else if (op === 'concat' && args.length === 2 && t.isZero(args[1])) path.add(args[0]);
    else if (op === 'add' && args[1].op === 'const') {
      path.add(args[0]);
      steps.add(args[1]);
    }
  }
  const words = [...path].filter((term) => nextOf.has(term)).slice(0, MOST.words);
  const relations = words.flatMap((a, i) =>
    words.flatMap((b, j) => {
      if (i === j || a.width !== b.width) return [];
      const apart = [...steps].slice(0, MOST.steps).map((step) => t.eq(t.add(a, t.resize(step, a.width)), b));
      return i < j ? [t.eq(a, b), ...apart] : apart;
    }),
  );
  if (relations.length === 0) return [];
  const tests = [...terms.keys()].filter(
    (term) => term.op === 'eq' && term.args[0].width <= NARROW && support([term]).every((each) => nextOf.has(each)),
  );
  const bits = registers
    .filter(({ current }) => current.width <= NARROW)
    .flatMap(({ current }) => Array.from({ length: current.width }, (_, i) => t.extract(current, i, 1)));
  return [...new Set([...relations, ...tests.slice(0, MOST.tests), ...bits.slice(0, MOST.tests)])];
}
