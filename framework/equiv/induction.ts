/**
 * Induction on words, for state with hard arithmetic between it (after van Eijk, "Sequential Equivalence Checking Based
 * on Structural Similarities", 2000). Simulation guesses which registers equal another register, or a signal of the
 * other design. Each step is a combinational question, and a counterexample to it splits the guesses.
 */
import { evaluator } from '../logic/evaluate.ts';
import type { Term } from '../logic/term.ts';
import { inCycle, SymbolicRun } from './machine.ts';
import type { Pair } from './miter.ts';
import type { Product } from './product.ts';
import { prove, type Effort } from './prove.ts';

/** Whether the outputs are proved equal, with `depth` cycles assumed. No new question is begun after `lastStart`. */
export function provedByInduction(
  product: Product,
  guesses: readonly (readonly Term[])[],
  depth: number,
  effort: Effort,
  lastStart: number,
): boolean {
  const { inputs, outputs, words, timing } = product;
  const free = (cycle: number): Pair<Term>[] => inputs.map((input) => [input, inCycle(input, cycle)]);
  const flipped = ([register, term]: Pair<Term>): Pair<Term> =>
    product.isFirst(register) ? [register, term] : [term, register];
  for (let classes = guesses, isStepProved = false; performance.now() < lastStart || isStepProved;) {
    const equal = classes.flatMap((members) => product.equalities(members));
    const run = new SymbolicRun(product, !isStepProved);
    const [pairs, hints]: [Pair<Term>[], [Term[], Term[]]] = [[], [[], []]];
    const states: ((term: Term) => Term)[] = [];
    const [first, last] = isStepProved ? [timing.resetCycles, timing.resetCycles + depth - 1] : [depth, depth];
    for (let cycle = 0; cycle <= last; cycle++) {
      if (performance.now() > effort.deadline) return false;
      const isBooting = isStepProved && cycle < timing.resetCycles;
      if (cycle >= first) states.push(run.now());
      if (cycle >= first) for (const [a, b] of equal.map(flipped)) pairs.push([states.at(-1)!(a), states.at(-1)!(b)]);
      // Twice, since a signal that stands for one register may read another that is merged too.
      if (!isBooting) [equal, equal].forEach((some) => run.assume(some));
      const read = run.step([...free(cycle), ...(isBooting ? timing.resets : [])]);
      if (cycle >= first) for (const [a, b] of outputs) pairs.push([read(a), read(b)]);
      if (!isBooting) for (const side of [0, 1]) for (const word of words[side]) hints[side].push(read(word));
    }
    const answer = prove({ pairs, hints }, effort);
    if (answer.verdict === 'unknown') return false;
    if (answer.verdict === 'equivalent') {
      if (isStepProved) return true;
      isStepProved = true;
      continue;
    }
    const valueOf = evaluator((variable) => answer.values.get(variable) ?? 0n);
    const split = classes.flatMap((members) =>
      grouped(members, (term) => states.map((now) => valueOf(now(term))).join()),
    );
    const count = (some: typeof classes): number => some.reduce((sum, members) => sum + members.length - 1, 0);
    if (count(split) === count(classes)) return false;
    [classes, isStepProved] = [split, false];
  }
  return false;
}

/** The sets of two or more that have one key. */
export function grouped<Item>(items: readonly Item[], keyOf: (item: Item) => string): Item[][] {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return [...groups.values()].filter((group) => group.length > 1);
}
