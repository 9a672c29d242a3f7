/**
 * Backward rewriting (Ciesielski, Yu, Brown, Liu and Rossi, "Verification of Gate-Level Arithmetic Circuits by Function
 * Extraction", 2015): each gate is replaced by its definition, the latest first, until only inputs are left. The result
 * is unique, so two words are equal exactly when their difference comes to 0. Coefficients are taken modulo 2 to the
 * power of the width, which is what makes the carries out of the top go away.
 */
import type { Definitions } from './definitions.ts';
import { addTerm, GaveUp, type Monomial, type Polynomial } from './polynomial.ts';

export interface Rewriting {
  readonly width: number;
  /** The most terms at any time. */
  readonly longest: number;
  readonly deadline: number;
  /** Gates to leave in the result. */
  isStop?(node: number): boolean;
  /** Given the terms of the latest gate, a polynomial that is proved to have the same value. */
  simplified?(terms: Polynomial): Polynomial;
}

/** A polynomial may stay just below its longest for ever, so the work has a limit too. */
const STEPS_PER_TERM = 80;

export function rewriteBackwards(definitions: Definitions, start: Polynomial, how: Rewriting): Polynomial {
  const { monomials, aig } = definitions;
  const result: Polynomial = new Map();
  /** The terms, by the latest gate in them. */
  const waiting = new Map<number, Polynomial>();
  let [length, steps, latest] = [0, 0, 0];
  const add = (monomial: Monomial, coefficient: bigint): void => {
    const node = monomials.top[monomial] - aig.size;
    const terms = node < 0 ? result : (waiting.get(node) ?? waiting.set(node, new Map()).get(node)!);
    latest = Math.max(latest, node);
    length -= terms.size;
    addTerm(terms, monomial, coefficient, how.width);
    length += terms.size;
    if (++steps % 1024 !== 0) return;
    if (length > how.longest || steps > STEPS_PER_TERM * how.longest || performance.now() > how.deadline)
      throw new GaveUp();
  };
  for (const [monomial, coefficient] of start) add(monomial, coefficient);
  for (let node = latest; waiting.size > 0; node--) {
    const terms = waiting.get(node);
    if (!terms) continue;
    waiting.delete(node);
    length -= terms.size;
    const definition = how.isStop?.(node) ? new Map([[monomials.prefixed(node), 1n]]) : definitions.of(node);
    for (const [monomial, coefficient] of how.simplified?.(terms) ?? terms) {
      const rest = monomials.rest[monomial];
      if (monomials.top[monomial] !== aig.size + node) add(monomial, coefficient);
      else for (const [own, factor] of definition) add(monomials.times(own, rest), coefficient * factor);
    }
  }
  return result;
}
