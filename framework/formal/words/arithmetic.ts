/** A coarser system for questions of control: a register that takes a product, a quotient or a shift may hold anything. */
import { fold, type Term } from '../../logic/term.ts';
import type { System } from '../from-system.ts';

const costly = new Set(['mul', 'udiv', 'urem', 'shl', 'lshr', 'ashr']);
const NARROW = 8;

/** Those registers become inputs, so it has every run of the system and more. */
export function withoutArithmetic<Whole extends System>(system: Whole): Whole {
  const memo = new Map<Term, boolean>();
  const isCostly = (root: Term): boolean =>
    fold(root, memo, ({ op, width }, args) => args.includes(true) || (costly.has(op) && width > NARROW));
  return {
    ...system,
    registers: system.registers.filter(({ current, next }) => current.width <= NARROW || !isCostly(next)),
  };
}
