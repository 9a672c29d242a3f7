/** Lighthouses: conditions on the state that show progress towards a target, each with a distance that is 0 when it is lit. */
import { coneOf, type Circuit } from '../formal/from-system.ts';
import type { Budget } from '../formal/model.ts';
import { valueOfBits, type Bits, type Literal } from '../logic/blast.ts';
import { evaluate } from '../logic/evaluate.ts';
import * as t from '../logic/operators.ts';
import type { Register } from '../logic/system.ts';
import { support, type Term } from '../logic/term.ts';
import { dependence } from '../random/partition.ts';
import { requiredVertices } from './latch-graph.ts';

export interface Lighthouse {
  readonly distance: Bits;
  /** The lighthouses of one register share this, and lighting one does not make the others worth lighting again. */
  readonly family: Term;
}

const MOST_COMPARISONS = 200;

/** The most promising first: what the latch graph requires, and then the comparisons and flags in the target's cone. */
export function findLighthouses(
  circuit: Circuit,
  hit: Term,
  present: (leaf: Literal) => number,
  budget: Budget,
): Lighthouse[] {
  const { bitsOf } = circuit;
  const cone = coneOf(circuit.cone, [hit]);
  const counters = new Set(cone.registers.filter(counts).map(({ current }) => current));
  const usesCounter = dependence([...counters]);
  const usesMore = dependence([...circuit.inputs, ...[...cone.terms.keys()].filter(({ op }) => op === 'read')]);
  const now = (term: Term): bigint => evaluate(term, (register) => valueOfBits(bitsOf(register).map(present)));
  const found = new Map<string, Lighthouse>();
  const add = (distance: Bits, family: Term): void => {
    if (!found.has(distance.join()) && distance.some((bit) => bit > 1))
      found.set(distance.join(), { distance, family });
  };
  // A counter can get to a value from below or from above; the shorter way goes first.
  const approach = (a: Term, b: Term): void => {
    const ways = [t.sub(b, a), t.sub(a, b)];
    for (const way of now(ways[0]) <= now(ways[1]) ? ways : ways.reverse()) add(bitsOf(way), way);
  };

  for (const { register, pattern, lit } of requiredVertices(
    circuit,
    bitsOf(hit)[0],
    present,
    (r) => counters.has(r),
    budget,
  )) {
    const width = pattern.findLastIndex((bit) => bit !== undefined) + 1;
    add([lit ^ 1], register);
    if (counters.has(register))
      approach(t.resize(register, width), t.constant(valueOfBits(pattern.map((bit) => bit ?? 0)), width));
  }
  const comparisons = [...cone.terms.keys()].filter(
    (term) => (term.op === 'eq' || term.op === 'ult') && !usesMore(term),
  );
  for (const comparison of comparisons.slice(0, MOST_COMPARISONS)) {
    const [a, b] = comparison.args;
    const family = support([comparison])[0];
    if (comparison.op === 'eq') {
      if (usesCounter(comparison)) approach(a, b);
      else add(bitsOf(t.not(comparison)), family);
    } else if (usesCounter(comparison)) {
      const [zero, one] = [t.constant(0, a.width), t.constant(1, a.width)];
      const distance = now(comparison)
        ? t.ite(comparison, t.sub(b, a), zero)
        : t.ite(comparison, zero, t.add(t.sub(a, b), one));
      add(bitsOf(distance), distance);
    } else {
      add(bitsOf(now(comparison) ? comparison : t.not(comparison)), family);
    }
  }
  for (const { current } of cone.registers.filter((register) => register.current.width === 1)) {
    add(bitsOf(now(current) ? current : t.not(current)), current);
  }
  return [...found.values()];
}

/** Whether the register can step from its own value by addition or subtraction. */
function counts({ current, next }: Register): boolean {
  const usesItself = dependence([current]);
  const carried = (term: Term): readonly Term[] =>
    term.op === 'ite' ? term.args.slice(1) : term.op === 'eq' || term.op === 'ult' ? [] : term.args;
  const data = new Set([next]);
  for (const term of data) for (const arg of carried(term)) data.add(arg);
  return current.width > 1 && [...data].some((term) => (term.op === 'add' || term.op === 'sub') && usesItself(term));
}
