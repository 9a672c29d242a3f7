/** Constructors for terms. Each checks widths, folds constants and applies rewrites that never add work. */
import { applyOperator } from './evaluate.ts';
import { fold, intern, type Op, type Term } from './term.ts';

/** By width. They are asked for so often that a look-up by number pays. */
const zeros = new Map<number, Term>();
const ones = new Map<number, Term>();

export function constant(value: bigint | number, width: number): Term {
  const bits = BigInt.asUintN(width, BigInt(value));
  const kept = bits === 0n ? zeros : BigInt.asIntN(width, bits) === -1n ? ones : undefined;
  const term = kept?.get(width) ?? intern('const', width, [], bits);
  kept?.set(width, term);
  return term;
}

export const FALSE = constant(0, 1);
export const TRUE = constant(1, 1);

export function variable(name: string, width: number): Term {
  return intern('var', width, [], 0n, name);
}

export function isZero(term: Term): boolean {
  return term.op === 'const' && term.value === 0n;
}

export function isOnes(term: Term): boolean {
  return term.op === 'const' && BigInt.asIntN(term.width, term.value) === -1n;
}

function make(op: Op, width: number, args: Term[], low = 0): Term {
  if (args.some((arg) => arg.op !== 'const')) return intern(op, width, args, 0n, '', low);
  return constant(
    applyOperator(
      op,
      width,
      low,
      args,
      args.map((arg) => arg.value),
    ),
    width,
  );
}

function sameWidth(a: Term, b: Term): number {
  if (a.width !== b.width) throw new Error(`internal error: operands of ${a.width} and ${b.width} bits`);
  return a.width;
}

function opposite(a: Term, b: Term): boolean {
  return (a.op === 'not' && a.args[0] === b) || (b.op === 'not' && b.args[0] === a);
}

export function not(a: Term): Term {
  return a.op === 'not' ? a.args[0] : make('not', a.width, [a]);
}

export function and(a: Term, b: Term): Term {
  const width = sameWidth(a, b);
  if (isZero(a) || isOnes(b) || a === b) return a;
  if (isZero(b) || isOnes(a)) return b;
  return opposite(a, b) ? constant(0, width) : make('and', width, [a, b]);
}

export function or(a: Term, b: Term): Term {
  const width = sameWidth(a, b);
  if (isOnes(a) || isZero(b) || a === b) return a;
  if (isOnes(b) || isZero(a)) return b;
  return opposite(a, b) ? constant(-1, width) : make('or', width, [a, b]);
}

export function xor(a: Term, b: Term): Term {
  const width = sameWidth(a, b);
  if (a === b) return constant(0, width);
  if (isZero(a) || isZero(b)) return isZero(a) ? b : a;
  if (isOnes(a) || isOnes(b)) return not(isOnes(a) ? b : a);
  return make('xor', width, [a, b]);
}

export function all(conditions: readonly Term[]): Term {
  return conditions.reduce((a, b) => and(a, b), TRUE);
}

export function any(conditions: readonly Term[]): Term {
  return conditions.reduce((a, b) => or(a, b), FALSE);
}

export function implies(a: Term, b: Term): Term {
  return or(not(a), b);
}

export function parity(a: Term): Term {
  return a.width === 1 ? a : make('parity', 1, [a]);
}

export function add(a: Term, b: Term): Term {
  const width = sameWidth(a, b);
  return isZero(a) ? b : isZero(b) ? a : make('add', width, [a, b]);
}

export function sub(a: Term, b: Term): Term {
  const width = sameWidth(a, b);
  return isZero(b) ? a : a === b ? constant(0, width) : make('sub', width, [a, b]);
}

export function negate(a: Term): Term {
  return sub(constant(0, a.width), a);
}

/** `n` when the term is the constant 2 to the power `n`. */
function exponentOf({ op, value }: Term): number | undefined {
  return op === 'const' && value > 0n && (value & (value - 1n)) === 0n ? value.toString(2).length - 1 : undefined;
}

export function mul(a: Term, b: Term): Term {
  const width = sameWidth(a, b);
  if (a.op === 'const' && b.op !== 'const') return mul(b, a);
  const exponent = exponentOf(b);
  if (exponent !== undefined) return shl(a, constant(exponent, 32));
  return isZero(b) ? b : make('mul', width, [a, b]);
}

export function udiv(a: Term, b: Term): Term {
  const exponent = exponentOf(b);
  return exponent === undefined ? narrowed('udiv', a, b) : lshr(a, constant(exponent, 32));
}

export function urem(a: Term, b: Term): Term {
  const exponent = exponentOf(b);
  if (exponent === undefined) return narrowed('urem', a, b);
  return exponent === 0 ? constant(0, a.width) : resize(extract(a, 0, exponent), a.width);
}

/** How many low bits can be other than 0. */
function significantBits(term: Term): number {
  if (term.op === 'const') return term.value.toString(2).length;
  return term.op === 'concat' && isZero(term.args.at(-1)!) ? term.width - term.args.at(-1)!.width : term.width;
}

/** SystemVerilog widens most operands to 32 bits; this takes the shared leading zeros off again. */
function narrowed(op: 'udiv' | 'urem', a: Term, b: Term): Term {
  const width = Math.max(significantBits(a), significantBits(b));
  return resize(make(op, width, [resize(a, width), resize(b, width)]), sameWidth(a, b));
}

export function signBit(a: Term): Term {
  return extract(a, a.width - 1, 1);
}

function magnitude(a: Term): Term {
  return ite(signBit(a), negate(a), a);
}

/** Rounds towards zero. */
export function sdiv(a: Term, b: Term): Term {
  const quotient = udiv(magnitude(a), magnitude(b));
  return ite(xor(signBit(a), signBit(b)), negate(quotient), quotient);
}

/** Takes the sign of `a`. */
export function srem(a: Term, b: Term): Term {
  const remainder = urem(magnitude(a), magnitude(b));
  return ite(signBit(a), negate(remainder), remainder);
}

/** `base ** exponent` by IEEE 1800-2023, table 11-4: 0 to a negative power has no value. */
export function power(
  base: Term,
  baseSigned: boolean,
  exponent: Term,
  exponentSigned: boolean,
): { result: Term; undefinedWhen: Term } {
  const [zero, one] = [constant(0, base.width), constant(1, base.width)];
  let [result, square] = [one, base];
  for (let i = 0; i < significantBits(exponent); i++, square = mul(square, square)) {
    result = ite(extract(exponent, i, 1), mul(result, square), result);
  }
  const negative = exponentSigned ? signBit(exponent) : FALSE;
  const isUnit = or(eq(base, one), baseSigned ? eq(base, not(zero)) : FALSE);
  return { result: ite(and(negative, not(isUnit)), zero, result), undefinedWhen: and(negative, eq(base, zero)) };
}

export function countOnes(a: Term): Term {
  if (a.width === 1) return a;
  const half = a.width >>> 1;
  const width = a.width.toString(2).length;
  return add(resize(countOnes(extract(a, 0, half)), width), resize(countOnes(extract(a, half, a.width - half)), width));
}

export function shl(a: Term, amount: Term): Term {
  if (isZero(a) || isZero(amount)) return a;
  if (amount.op !== 'const') return make('shl', a.width, [a, amount]);
  if (amount.value >= a.width) return constant(0, a.width);
  return concat([constant(0, Number(amount.value)), extract(a, 0, a.width - Number(amount.value))]);
}

export function lshr(a: Term, amount: Term): Term {
  if (isZero(a)) return a;
  if (amount.op !== 'const') return make('lshr', a.width, [a, amount]);
  if (amount.value >= a.width) return constant(0, a.width);
  return resize(extract(a, Number(amount.value), a.width - Number(amount.value)), a.width);
}

export function ashr(a: Term, amount: Term): Term {
  if (isZero(a)) return a;
  if (amount.op !== 'const') return make('ashr', a.width, [a, amount]);
  const low = amount.value >= a.width ? a.width - 1 : Number(amount.value);
  return resize(extract(a, low, a.width - low), a.width, true);
}

export function eq(a: Term, b: Term): Term {
  const width = sameWidth(a, b);
  if (a === b) return TRUE;
  if (width === 1) return not(xor(a, b));
  const needed = Math.max(significantBits(a), significantBits(b));
  if (needed < width) return eq(resize(a, needed), resize(b, needed));
  return a.op === 'const' ? make('eq', 1, [b, a]) : make('eq', 1, [a, b]);
}

export function nonzero(a: Term): Term {
  return not(eq(a, constant(0, a.width)));
}

export function ult(a: Term, b: Term): Term {
  const width = sameWidth(a, b);
  if (a === b || isZero(b) || isOnes(a)) return FALSE;
  const needed = Math.max(significantBits(a), significantBits(b));
  return needed < width ? ult(resize(a, needed), resize(b, needed)) : make('ult', 1, [a, b]);
}

export function slt(a: Term, b: Term): Term {
  if (isZero(signBit(a)) && isZero(signBit(b))) return ult(a, b);
  const offset = constant(1n << BigInt(a.width - 1), a.width);
  return ult(xor(a, offset), xor(b, offset));
}

export function ite(condition: Term, then: Term, otherwise: Term): Term {
  sameWidth(condition, TRUE);
  const width = sameWidth(then, otherwise);
  if (condition === TRUE || then === otherwise) return then;
  if (condition === FALSE) return otherwise;
  if (condition.op === 'not') return ite(condition.args[0], otherwise, then);
  if (then === TRUE) return or(condition, otherwise);
  if (then === FALSE) return and(not(condition), otherwise);
  if (otherwise === TRUE) return or(not(condition), then);
  if (otherwise === FALSE) return and(condition, then);
  return make('ite', width, [condition, then, otherwise]);
}

/** Joins parts, the least significant first. */
export function concat(parts: readonly Term[]): Term {
  const merged: Term[] = [];
  for (const part of parts.flatMap((each) => (each.op === 'concat' ? each.args : [each]))) {
    const last = merged.at(-1);
    if (last?.op === 'const' && part.op === 'const') {
      merged[merged.length - 1] = make('concat', last.width + part.width, [last, part]);
    } else if (
      last?.op === 'extract' &&
      part.op === 'extract' &&
      last.args[0] === part.args[0] &&
      last.low + last.width === part.low
    ) {
      merged[merged.length - 1] = extract(last.args[0], last.low, last.width + part.width);
    } else {
      merged.push(part);
    }
  }
  if (merged.length === 1) return merged[0];
  const width = merged.reduce((sum, part) => sum + part.width, 0);
  if (merged[0].width === 1 && merged.every((part) => part === merged[0])) return resize(merged[0], width, true);
  return make('concat', width, merged);
}

export function extract(a: Term, low: number, width: number): Term {
  if (low < 0 || low + width > a.width) throw new Error(`internal error: bits ${low}+${width} of ${a.width}`);
  if (width === a.width) return a;
  if (a.op === 'extract') return extract(a.args[0], a.low + low, width);
  if (a.op === 'sext') {
    const from = Math.min(low, a.args[0].width - 1);
    return resize(extract(a.args[0], from, Math.min(width, a.args[0].width - from)), width, true);
  }
  if (a.op === 'concat') {
    const parts: Term[] = [];
    let start = 0;
    for (const part of a.args) {
      const from = Math.max(low, start);
      const to = Math.min(low + width, start + part.width);
      if (from < to) parts.push(extract(part, from - start, to - from));
      start += part.width;
    }
    return concat(parts);
  }
  return make('extract', width, [a], low);
}

/** `width` bits from the signed `position` up. A bit that falls outside `a` comes from the same place in `outside`. */
export function window(a: Term, position: Term, width: number, outside: Term): Term {
  const size = Math.max(position.width, 31) + 1;
  const raised = add(resize(position, size, true), constant(width, size));
  const inside = (bits: Term): Term =>
    resize(isZero(signBit(position)) ? lshr(bits, position) : lshr(concat([constant(0, width), bits]), raised), width);
  return or(inside(a), and(outside, not(inside(constant(-1, a.width)))));
}

/** Truncates, or extends with zeros or with the sign. */
export function resize(a: Term, width: number, signed = false): Term {
  if (width <= a.width) return extract(a, 0, width);
  if (!signed || (a.op === 'concat' && isZero(a.args.at(-1)!))) return concat([a, constant(0, width - a.width)]);
  return make('sext', width, [a.op === 'sext' ? a.args[0] : a]);
}

export function read(memory: string, width: number, index: Term): Term {
  return intern('read', width, [index], 0n, memory);
}

export function past(a: Term): Term {
  return a.op === 'const' ? a : intern('past', a.width, [a]);
}

const binary = { and, or, xor, add, sub, mul, udiv, urem, shl, lshr, ashr, eq, ult };

/** The same operator on other operands. */
export function rebuild(term: Term, args: readonly Term[]): Term {
  if (args.every((arg, i) => arg === term.args[i])) return term;
  switch (term.op) {
    case 'const':
    case 'var':
      return term;
    case 'not':
      return not(args[0]);
    case 'parity':
      return parity(args[0]);
    case 'ite':
      return ite(args[0], args[1], args[2]);
    case 'concat':
      return concat(args);
    case 'extract':
      return extract(args[0], term.low, term.width);
    case 'sext':
      return resize(args[0], term.width, true);
    case 'read':
      return read(term.name, term.width, args[0]);
    case 'past':
      return past(args[0]);
    default:
      return binary[term.op](args[0], args[1]);
  }
}

/** A function that rewrites terms bottom-up and remembers its work. `replace` sees each rebuilt term. */
export function rewriter(replace: (term: Term) => Term | undefined): (root: Term) => Term {
  const memo = new Map<Term, Term>();
  return (root) =>
    fold(root, memo, (term, args) => {
      const rebuilt = rebuild(term, args);
      return (rebuilt.op === term.op ? replace(rebuilt) : undefined) ?? rebuilt;
    });
}

/** A function that replaces variables, all at once: what it puts in is not rewritten. */
export function substitution(values: ReadonlyMap<Term, Term>): (root: Term) => Term {
  const memo = new Map(values);
  return (root) => fold(root, memo, rebuild);
}
