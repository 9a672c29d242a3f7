/**
 * An expression whose own width and sign are known, but not yet those of its context.
 * IEEE 1800-2023, 11.6 and 11.8: types flow up the tree first, and then back down.
 */
import * as t from '../logic/operators.ts';
import { move, type Tristate } from '../logic/tristate.ts';

export interface Typed {
  readonly width: number;
  readonly signed: boolean;
  /** The value in a context at least as wide, which is signed only if this is. */
  at(width: number, signed: boolean): Tristate;
}

/** A self-determined value: the context extends the result, not the operands. */
export function closed(value: Tristate, signed = false): Typed {
  return { width: value.bits.width, signed, at: (width, sign) => move(value, (term) => t.resize(term, width, sign)) };
}

export function alone(operand: Typed): Tristate {
  return operand.at(operand.width, operand.signed);
}

/** The type that operands share: the widest, and signed only if all are. */
export function common(...operands: Typed[]): { width: number; signed: boolean } {
  return { width: Math.max(...operands.map(({ width }) => width)), signed: operands.every(({ signed }) => signed) };
}
