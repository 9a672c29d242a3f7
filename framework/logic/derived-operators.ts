/** The temporal operators that are defined by others (IEEE 1800-2023, annex F). Both front ends use them. */
import * as t from './operators.ts';
import type { Conjunct, Operator, Property, Sequence } from './property.ts';
import type { Term } from './term.ts';

export interface Window {
  readonly min: number;
  readonly max: number;
  readonly operator?: Operator;
}

export type BooleanSequence = Extract<Sequence, { kind: 'boolean' }>;

export const ANY_CYCLE: BooleanSequence = { kind: 'boolean', conjuncts: [{ holds: t.TRUE }] };
export const NO_CYCLE: Sequence = { kind: 'repeat', body: ANY_CYCLE, min: 0, max: 0 };
const ANY_NUMBER: Window = { min: 0, max: Infinity };
const sequenceKinds = ['boolean', 'delay', 'repeat', 'either', 'both', 'intersect', 'firstMatch', 'assign'];

export function isSequence(property: Property): property is Sequence {
  return sequenceKinds.includes(property.kind);
}

export function canBeEmpty(sequence: Sequence): boolean {
  switch (sequence.kind) {
    case 'boolean':
    case 'assign':
      return false;
    case 'delay':
      return sequence.min <= 1 && sequence.max >= 1 && canBeEmpty(sequence.first) && canBeEmpty(sequence.second);
    case 'repeat':
      return sequence.min === 0 || canBeEmpty(sequence.body);
    case 'firstMatch':
      return canBeEmpty(sequence.body);
    case 'either':
      return canBeEmpty(sequence.left) || canBeEmpty(sequence.right);
    default:
      return canBeEmpty(sequence.left) && canBeEmpty(sequence.right);
  }
}

/** The `&&` of the conjuncts. It is X when one of them is, and none is false. */
export function conjunction(conjuncts: readonly Conjunct[]): { holds: Term; unknown: Term } {
  const unknowns = conjuncts.map(({ unknown }) => unknown ?? t.FALSE);
  const some = t.any(unknowns);
  return {
    holds: t.all(conjuncts.map(({ holds }) => holds)),
    unknown: some === t.FALSE ? some : t.and(some, t.all(conjuncts.map(({ holds }, i) => t.or(holds, unknowns[i])))),
  };
}

export function negated({ conjuncts }: BooleanSequence): BooleanSequence {
  const { holds, unknown } = conjunction(conjuncts);
  return { kind: 'boolean', conjuncts: [{ holds: t.and(t.not(holds), t.not(unknown)), unknown }] };
}

export const not = (body: Property): Property => ({ kind: 'not', body });
const repeat = (body: Sequence, window: Window): Sequence => ({ kind: 'repeat', body, ...window });
const then = (first: Sequence, second: Sequence): Sequence => ({ kind: 'delay', first, min: 1, max: 1, second });

/** `condition[->times]`. */
export function goTo(condition: BooleanSequence, times: Window): Sequence {
  return repeat(then(repeat(negated(condition), { ...times, ...ANY_NUMBER }), condition), times);
}

/** `condition[=times]`. */
export function occurs(condition: BooleanSequence, times: Window): Sequence {
  return then(goTo(condition, times), repeat(negated(condition), { ...times, ...ANY_NUMBER }));
}

export function throughout(condition: BooleanSequence, right: Sequence, operator?: Operator): Sequence {
  return { kind: 'intersect', left: repeat(condition, ANY_NUMBER), right, operator };
}

export function within(inner: Sequence, right: Sequence, operator?: Operator): Sequence {
  const padding = repeat(ANY_CYCLE, ANY_NUMBER);
  return { kind: 'intersect', left: then(padding, then(inner, padding)), right, operator };
}

export function implication(antecedent: Sequence, delay: 0 | 1, consequent: Property): Property {
  return { kind: 'implication', antecedent, delay, consequent };
}

export function ifElse(condition: BooleanSequence, ifTrue: Property, ifFalse: Property | undefined): Property {
  const left = implication(condition, 0, ifTrue);
  return ifFalse ? { kind: 'and', left, right: implication(negated(condition), 0, ifFalse) } : left;
}

/** `always [min:max] body`, or `s_always`. With a window of one cycle it is `nexttime`. */
export function always(body: Property, { min, max, operator }: Window, strong: boolean): Property {
  if (strong && min === max) return not(always(not(body), { min, max, operator }, false));
  const left = implication(repeat(ANY_CYCLE, { min: min + 1, max: max + 1, operator }), 0, body);
  if (!strong) return left;
  const lasts = repeat(ANY_CYCLE, { min: max + 1, max: max + 1, operator });
  return { kind: 'and', left, right: { kind: 'strength', strong, body: lasts } };
}

/** `eventually [min:max] body`, or `s_eventually`. */
export function eventually(body: Property, window: Window, strong: boolean): Property {
  return not(always(not(body), window, !strong));
}

/** `left until right` and its forms. With `overlap`, `left` must hold in the last cycle too. */
export function until(left: Property, right: Property, strong: boolean, overlap: boolean): Property {
  return { kind: 'until', strong, left, right: overlap ? { kind: 'and', left, right } : right };
}
