/** The meaning of each operator, on bigints. Constant folding and failure reports use it. */
import { fold, type Op, type Term } from './term.ts';

export function applyOperator(
  op: Op,
  width: number,
  low: number,
  args: readonly Term[],
  values: readonly bigint[],
): bigint {
  const [a, b, c] = values;
  const wrap = (value: bigint): bigint => BigInt.asUintN(width, value);
  const amount = (): bigint => (b < width ? b : BigInt(width));
  switch (op) {
    case 'not':
      return wrap(~a);
    case 'and':
      return a & b;
    case 'or':
      return a | b;
    case 'xor':
      return a ^ b;
    case 'parity':
      return BigInt(a.toString(2).replaceAll('0', '').length & 1);
    case 'add':
      return wrap(a + b);
    case 'sub':
      return wrap(a - b);
    case 'mul':
      return wrap(a * b);
    case 'udiv':
      return b === 0n ? 0n : a / b;
    case 'urem':
      return b === 0n ? 0n : a % b;
    case 'shl':
      return wrap(a << amount());
    case 'lshr':
      return a >> amount();
    case 'ashr':
      return wrap(BigInt.asIntN(width, a) >> amount());
    case 'eq':
      return a === b ? 1n : 0n;
    case 'ult':
      return a < b ? 1n : 0n;
    case 'ite':
      return a ? b : c;
    case 'concat':
      return values.reduceRight((high, part, i) => (high << BigInt(args[i].width)) | part, 0n);
    case 'extract':
      return wrap(a >> BigInt(low));
    case 'sext':
      return wrap(BigInt.asIntN(args[0].width, a));
    default:
      throw new Error(`internal error: '${op}' has no value of its own`);
  }
}

export function evaluate(root: Term, valueOf: (variable: Term) => bigint): bigint {
  return evaluator(valueOf)(root);
}

/** A function that evaluates terms and remembers its work. */
export function evaluator(valueOf: (variable: Term) => bigint): (root: Term) => bigint {
  const memo = new Map<Term, bigint>();
  return (root) =>
    fold(root, memo, (term, values) => {
      if (term.op === 'const') return term.value;
      return term.op === 'var' ? valueOf(term) : applyOperator(term.op, term.width, term.low, term.args, values);
    });
}
