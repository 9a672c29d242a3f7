/** Says without the product or the quotient when one of them has a given value. A BDD of that is small. */
import * as t from '../logic/operators.ts';
import type { Term } from '../logic/term.ts';

const DEEPEST = 50;
const DEEPEST_CHOICE = 3;

/** A function for `term == value`. `isNonlinear` tells whether a term holds a product or a quotient. */
export function equalsConstant(isNonlinear: (term: Term) => boolean): (term: Term, value: bigint) => Term {
  const equals = (term: Term, given: bigint, depth = 0): Term => {
    const { op, width, args } = term;
    const value = BigInt.asUintN(width, given);
    const plain = (): Term => t.eq(term, t.constant(value, width));
    if (depth > DEEPEST || !isNonlinear(term)) return plain();
    const inner = (operand: Term, wanted: bigint): Term => equals(operand, wanted, depth + 1);
    const [a, b] = args;
    const known = b?.op === 'const' ? b.value : undefined;
    const lowZeros = (operand: Term, count: number): Term =>
      count === 0 ? t.TRUE : t.not(t.nonzero(t.extract(operand, 0, count)));
    if (op === 'not') return inner(a, ~value);
    if (op === 'concat') {
      let start = 0;
      return t.all(args.map((part) => inner(part, value >> BigInt((start += part.width) - part.width))));
    }
    if (op === 'sub' && a.op === 'const') return inner(b, a.value - value);
    if (known !== undefined && (op === 'add' || op === 'sub' || op === 'xor'))
      return inner(a, op === 'add' ? value - known : op === 'sub' ? value + known : value ^ known);
    if (op === 'mul' && known !== undefined) {
      const zeros = (known & -known).toString(2).length - 1;
      if (BigInt.asUintN(zeros, value) !== 0n) return t.FALSE;
      return inner(t.extract(a, 0, width - zeros), (value >> BigInt(zeros)) * inverse(known >> BigInt(zeros), width));
    }
    // A product wraps to 0 when its factors have that many trailing zeros between them.
    if (op === 'mul' && value === 0n)
      return t.any(
        Array.from({ length: width + 1 }, (_, count) => t.and(lowZeros(a, count), lowZeros(b, width - count))),
      );
    if (op === 'udiv' && value === 0n) return t.or(t.not(t.nonzero(b)), t.ult(a, b));
    if (op === 'udiv') {
      const [dividend, divisor] = args.map((operand) => t.resize(operand, width + value.toString(2).length + 1));
      const least = t.mul(divisor, t.constant(value, divisor.width));
      return t.and(t.not(t.ult(dividend, least)), t.ult(dividend, t.add(least, divisor)));
    }
    if (op === 'ite' && depth < DEEPEST_CHOICE) return t.ite(a, inner(b, value), inner(args[2], value));
    return plain();
  };
  return equals;
}

/** Of an odd number, modulo 2 to the power `width`. Each of Newton's steps doubles the bits that are right. */
function inverse(odd: bigint, width: number): bigint {
  let result = 1n;
  for (let right = 1; right < width; right *= 2) result = BigInt.asUintN(width, result * (2n - odd * result));
  return result;
}
