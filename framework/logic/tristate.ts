/**
 * Values whose bits may be X, as a pair of terms (IEEE 1800-2023, 11.4). Where no X can arise the
 * mask folds to a constant 0, and only the plain term is left.
 */
import * as t from './operators.ts';
import type { Term } from './term.ts';

export interface Tristate {
  /** Means nothing in the bits that are X. */
  readonly bits: Term;
  /** 1 in each bit that is X. */
  readonly x: Term;
}

export function known(bits: Term): Tristate {
  return { bits, x: t.constant(0, bits.width) };
}

/** Applies an operation that only moves bits about. */
export function move(a: Tristate, operation: (term: Term) => Term): Tristate {
  return { bits: operation(a.bits), x: operation(a.x) };
}

/** The result of an operator for which one X in any operand, or the condition `also`, makes every bit X. */
export function strict(bits: Term, operands: readonly Tristate[], also: Term = t.FALSE): Tristate {
  const spoiled = t.any([also, ...operands.map(({ x }) => t.nonzero(x))]);
  return { bits, x: t.resize(spoiled, bits.width, true) };
}

export const ones = (a: Tristate): Term => t.and(a.bits, t.not(a.x));
export const zeros = (a: Tristate): Term => t.and(t.not(a.bits), t.not(a.x));

export function not(a: Tristate): Tristate {
  return { bits: t.not(a.bits), x: a.x };
}

export function and(a: Tristate, b: Tristate): Tristate {
  return { bits: t.and(a.bits, b.bits), x: t.and(t.or(a.x, b.x), t.not(t.or(zeros(a), zeros(b)))) };
}

export function or(a: Tristate, b: Tristate): Tristate {
  return { bits: t.or(a.bits, b.bits), x: t.and(t.or(a.x, b.x), t.not(t.or(ones(a), ones(b)))) };
}

export function xor(a: Tristate, b: Tristate): Tristate {
  return { bits: t.xor(a.bits, b.bits), x: t.or(a.x, b.x) };
}

/** Whether the value counts as true in a rule: some bit is certainly 1. */
export function holds(a: Tristate): Term {
  return t.nonzero(ones(a));
}

/** The value as a condition of one bit. */
export function truth(a: Tristate): Tristate {
  return a.bits.width === 1 ? a : { bits: holds(a), x: t.and(t.nonzero(a.x), t.not(holds(a))) };
}

/** `==`: false as soon as two known bits differ. */
export function equal(a: Tristate, b: Tristate): Tristate {
  return { bits: t.eq(a.bits, b.bits), x: truth(xor(a, b)).x };
}

/** `===`: an X equals an X. */
export function identical(a: Tristate, b: Tristate): Term {
  return t.and(t.eq(ones(a), ones(b)), t.eq(a.x, b.x));
}

/** `?:`. An X condition keeps the bits on which both branches agree. */
export function choose(condition: Tristate, a: Tristate, b: Tristate): Tristate {
  const { bits, x } = truth(condition);
  const disagree = t.or(t.or(a.x, b.x), t.xor(a.bits, b.bits));
  return { bits: t.ite(bits, a.bits, b.bits), x: t.ite(x, disagree, t.ite(bits, a.x, b.x)) };
}

export function past(a: Tristate, cycles: number): Tristate {
  let result = a;
  for (let i = 0; i < cycles; i++) result = move(result, t.past);
  return result;
}

/** `$rose`, or `$fell` for `level` 0: the lowest bit has become `level`. */
export function became(a: Tristate, level: 0 | 1): Term {
  const isLevel = (value: Tristate): Term => (level ? ones : zeros)(move(value, (term) => t.extract(term, 0, 1)));
  return t.and(isLevel(a), t.not(isLevel(past(a, 1))));
}
