/**
 * Guesses at invariants, from the design's words: bounds, orders, one-hot codes and sums that are conserved. Each is
 * offered on its own and under each control value. The `invariants` pass keeps those that are inductive.
 */
import type { Circuit } from '../formal/from-system.ts';
import { constantBits, widened, Words, type Bits, type Literal } from '../logic/blast.ts';
import { support, type Term } from '../logic/term.ts';
import { dependence } from '../random/partition.ts';
import { conservedSums } from './conserved-sums.ts';
import { chartOf } from './search/chart.ts';

const MOST = { comparisons: 40, words: 24, guards: 24, hints: 5000, gates: 200_000 };

/** Nothing need hold while `booting` does. It adds gates to the model. */
export function hintsOf(circuit: Circuit, booting: Literal): Literal[] {
  const { model, cone, inputs, bitsOf } = circuit;
  if (model.aig.size > MOST.gates) return [];
  const chart = chartOf(circuit);
  const gates = new Words(model.aig);
  const usesInput = dependence(inputs);
  const words = chart.words
    .filter(({ kind, bits }) => kind !== 'memory' && bits.length > 1 && bits.length <= 128)
    .slice(0, MOST.words);
  const facts = new Set<Literal>();
  const order = (a: Bits, b: Bits): void => {
    const [p, q] = [a, b].map((bits) => widened(bits, Math.max(a.length, b.length)));
    for (const less of [gates.less(p, q), gates.less(q, p)]) facts.add(less).add(less ^ 1);
  };

  const comparisons = [...cone.terms.keys()]
    .filter(({ op, args }) => (op === 'eq' || op === 'ult') && args[0].width > 1)
    .slice(0, MOST.comparisons);
  const wordsIn = (term: Term): typeof words =>
    words.filter(({ bits }) => support([term]).some((variable) => bitsOf(variable)[0] === bits[0]));
  for (const comparison of comparisons) {
    const [a, b] = comparison.args;
    const related = wordsIn(comparison).filter(({ kind }) => kind !== 'control');
    if (!usesInput(comparison) && related.length > 0) order(bitsOf(a), bitsOf(b));
    const limit = [a, b].find(({ op }) => op === 'const');
    const bounded = new Set([...related, ...related.flatMap(({ bounds }) => bounds)]);
    if (limit) for (const { bits } of bounded) order(bits, bitsOf(limit));
  }
  for (const [index, word] of words.entries()) {
    const { bits, kind, values, bounds } = word;
    if (values) facts.add(gates.some(values.map((value) => gates.equal(bits, constantBits(value, bits.length)))));
    facts.add(gates.some(bits)).add(gates.some(bits) ^ 1);
    for (const counter of bounds) if (counter !== word) order(bits, counter.bits);
    if (kind === 'counter') continue;
    facts.add(gates.some(bits.map((bit, i) => model.aig.and(bit, gates.some(bits.slice(0, i))))) ^ 1);
    for (const other of words
      .slice(0, index)
      .filter((each) => each.bits.length === bits.length && each.kind === 'data'))
      for (const [p, q] of [
        [0, 0],
        [0, 1],
        [1, 0],
      ])
        facts.add(gates.some(bits.map((bit, i) => model.aig.and(bit ^ p, other.bits[i] ^ q))) ^ 1);
  }

  const guards = chart.words
    .filter(({ kind }) => kind === 'control')
    .flatMap(({ bits, values = [0n, 1n] }) =>
      values.map((value) => gates.equal(bits, constantBits(value, bits.length))),
    )
    .slice(0, MOST.guards);
  const guarded = guards.flatMap((guard) => [...facts].map((fact) => gates.or(guard ^ 1, fact)));
  const all = [...model.targets.map((target) => target ^ 1), ...conservedSums(chart, booting), ...facts, ...guarded];
  return [...new Set(all.slice(0, MOST.hints).map((hint) => gates.or(booting, hint)))].filter((hint) => hint > 1);
}
