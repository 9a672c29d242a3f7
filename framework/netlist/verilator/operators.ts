/** The operators of Verilator's XML. Their operands come extended as the standard asks, so each is a plain function. */
import * as t from '../../logic/operators.ts';
import type { Term } from '../../logic/term.ts';

/** A constant, and which of its bits are X and which Z. */
export function literalOf(text: string, width: number): Record<'bits' | 'x' | 'z', Term> | undefined {
  const [, base, digits] = /^\??\d+[?']s?([bh])([\da-fxz]+)$/.exec(text) ?? [];
  if (!digits || width === 0) return undefined;
  const [prefix, ones] = base === 'b' ? ['0b', '1'] : ['0x', 'f'];
  const of = (replace: (digit: string) => string): Term =>
    t.constant(BigInt(prefix + [...digits].map(replace).join('')), width);
  return {
    bits: of((digit) => (digit === 'x' || digit === 'z' ? '0' : digit)),
    x: of((digit) => (digit === 'x' ? ones : '0')),
    z: of((digit) => (digit === 'z' ? ones : '0')),
  };
}

export function equalBesides(a: Term, b: Term, ignored: Term): Term {
  const [left, right, mask] = [a, b, ignored].map((term) => t.resize(term, Math.max(a.width, b.width)));
  return t.eq(t.and(left, t.not(mask)), t.and(right, t.not(mask)));
}

/** The result at `width` bits, or nothing for an operator that is not known. */
export function operate(
  tag: string,
  operands: readonly Term[],
  width: number,
  unknown: (width: number) => Term,
): Term | undefined {
  const [first, second] = operands;
  const signed = /^(extends|shiftrs|muls|divs|moddivs|[gl]te?s|pows[su])$/.test(tag);
  const size = /^(n?eq|[gl]t)/.test(tag)
    ? Math.max(first.width, second.width)
    : /^shiftr/.test(tag)
      ? Math.max(first.width, width)
      : width;
  const [a, b] = operands.map((operand) => t.resize(operand, size, signed));
  const less = signed ? t.slt : t.ult;
  const divided = (result: Term): Term =>
    b.op === 'const' && !t.isZero(b) ? result : t.ite(t.nonzero(b), result, unknown(width));
  const atMostOne = (): Term => t.not(t.nonzero(t.and(first, t.sub(first, t.constant(1, first.width)))));
  const result = ((): Term | undefined => {
    switch (tag.replace(/^(mul|[gl]te?|extend)s$|^(n?eq)case$|^(pow)\w+$/, '$1$2$3')) {
      case 'extend':
      case 'signed':
      case 'unsigned':
      case 'sampled':
        return a;
      case 'not':
        return t.not(a);
      case 'negate':
        return t.negate(a);
      case 'and':
      case 'or':
      case 'xor':
      case 'add':
      case 'sub':
        return t[tag as 'and' | 'or' | 'xor' | 'add' | 'sub'](a, b);
      case 'mul':
        return t.mul(a, b);
      case 'div':
      case 'divs':
        return divided((signed ? t.sdiv : t.udiv)(a, b));
      case 'moddiv':
      case 'moddivs':
        return divided((signed ? t.srem : t.urem)(a, b));
      case 'pow': {
        const { result: power, undefinedWhen } = t.power(a, signed, second, /^pow.s$/.test(tag));
        return undefinedWhen === t.FALSE ? power : t.ite(undefinedWhen, unknown(width), power);
      }
      case 'shiftl':
        return t.shl(a, second);
      case 'shiftr':
        return t.lshr(a, second);
      case 'shiftrs':
        return t.ashr(a, second);
      case 'eq':
        return t.eq(a, b);
      case 'neq':
        return t.not(t.eq(a, b));
      case 'lt':
        return less(a, b);
      case 'gt':
        return less(b, a);
      case 'lte':
        return t.not(less(b, a));
      case 'gte':
        return t.not(less(a, b));
      case 'lognot':
        return t.not(t.nonzero(first));
      case 'logand':
        return t.all(operands.map(t.nonzero));
      case 'logor':
        return t.any(operands.map(t.nonzero));
      case 'logif':
        return t.implies(t.nonzero(first), t.nonzero(second));
      case 'logeq':
        return t.eq(t.nonzero(first), t.nonzero(second));
      case 'redor':
        return t.nonzero(first);
      case 'redand':
        return t.not(t.nonzero(t.not(first)));
      case 'redxor':
        return t.parity(first);
      case 'countones':
        return t.countOnes(first);
      case 'onehot':
        return t.and(t.nonzero(first), atMostOne());
      case 'onehot0':
        return atMostOne();
      case 'isunknown':
        return t.FALSE;
      case 'concat':
        return t.concat(operands.toReversed());
      case 'replicate':
        return t.concat(Array<Term>(Math.ceil(width / first.width)).fill(first));
      case 'streaml':
      case 'streamr':
        return streamed(first, tag === 'streaml' ? Number(second.value) : first.width, width);
    }
    return undefined;
  })();
  return result && t.resize(result, width);
}

function streamed(value: Term, slice: number, width: number): Term | undefined {
  const parts: Term[] = [];
  for (let low = 0; low < value.width; low += slice)
    parts.unshift(t.extract(value, low, Math.min(slice, value.width - low)));
  return width === value.width ? t.concat(parts) : undefined;
}
