/** The typed builder: rules as method calls, on exact integers that never wrap unless asked. */
import { Diagnostic, show } from '../../bridges/host/diagnostic.ts';
import * as t from './operators.ts';
import { range, Seq } from './property-builder.ts';
import type { Operand } from './property.ts';
import type { Term } from './term.ts';
import * as x from './tristate.ts';

/** An expression, or a whole number. `true` and `false` are 1 and 0. */
export type Value = Expr | number | bigint | boolean;

/**
 * An exact integer. As a condition it is true when it is not 0.
 * @example (s) => s.addr.bits(11, 0).add(s.len).lt(4096)
 */
export class Expr extends Seq {
  /** @internal The bits are two's complement when `min` is negative, and just wide enough for the range. */
  constructor(
    private readonly word: x.Tristate,
    private readonly min: bigint,
    private readonly max: bigint,
  ) {
    super(() => ({ kind: 'boolean', conjuncts: [{ holds: x.holds(word), unknown: x.truth(word).x }] }));
  }

  /** @internal */
  static of(value: Value): Expr {
    if (value instanceof Expr) return value;
    if (typeof value !== 'bigint' && typeof value !== 'boolean' && !Number.isSafeInteger(value)) {
      throw new Diagnostic(`expected an expression or a whole number, not ${show(value)}`);
    }
    const integer = BigInt(value);
    return new Expr(x.known(t.constant(integer, widthFor(integer, integer))), integer, integer);
  }

  /** @internal */
  static ofOperand({ term, unknown, signed }: Operand): Expr {
    if (term.op === 'const' && (!unknown || t.isZero(unknown)))
      return Expr.of(signed ? BigInt.asIntN(term.width, term.value) : term.value);
    return vector(unknown ? { bits: term, x: unknown } : x.known(term), signed);
  }

  /** @internal */
  get parts(): { word: x.Tristate; signed: boolean } {
    return { word: this.word, signed: this.min < 0n };
  }

  add(other: Value): Expr {
    const b = Expr.of(other);
    return this.arithmetic(b, [this.min + b.min, this.max + b.max], t.add);
  }

  sub(other: Value): Expr {
    const b = Expr.of(other);
    return this.arithmetic(b, [this.min - b.max, this.max - b.min], t.sub);
  }

  mul(other: Value): Expr {
    const b = Expr.of(other);
    return this.arithmetic(b, [this.min * b.min, this.min * b.max, this.max * b.min, this.max * b.max], t.mul);
  }

  neg(): Expr {
    return Expr.of(0).sub(this);
  }

  /** Rounds towards zero. A division by zero is X, and a rule that comes out X does not hold. */
  div(other: Value): Expr {
    return this.divide(Expr.of(other), t.udiv, t.sdiv);
  }

  /** The remainder of `div`, which has the sign of this value. */
  mod(other: Value): Expr {
    return this.divide(Expr.of(other), t.urem, t.srem);
  }

  /** Multiplies by 2 to the power `amount`. */
  shl(amount: Value): Expr {
    const by = Expr.of(amount).asShift('shl');
    if (by.max > 65536n) throw new Diagnostic(`shl by up to ${by.max} bits is too wide; narrow the amount with bits()`);
    const [min, max] = hull([this.min, this.min << by.max, this.max, this.max << by.max]);
    return this.shifted(by, min, max, t.shl);
  }

  /** Divides by 2 to the power `amount`, rounding down. */
  shr(amount: Value): Expr {
    const [min, max] = hull([this.min, this.max, 0n]);
    return this.shifted(Expr.of(amount).asShift('shr'), min, max, min < 0n ? t.ashr : t.lshr);
  }

  bitAnd(other: Value): Expr {
    return this.bitwise(Expr.of(other), x.and);
  }

  bitOr(other: Value): Expr {
    return this.bitwise(Expr.of(other), x.or);
  }

  bitXor(other: Value): Expr {
    return this.bitwise(Expr.of(other), x.xor);
  }

  /** Bits `high` down to `low` of the two's complement form, as an unsigned value. Bit 0 is the lowest. */
  bits(high: number, low: number): Expr {
    if (!Number.isInteger(high) || !Number.isInteger(low) || low < 0 || high < low) {
      throw new Diagnostic(`bits takes whole numbers with high >= low >= 0, not (${show(high)}, ${show(low)})`);
    }
    return vector(
      x.move(this.at(high + 1), (term) => t.extract(term, low, high - low + 1)),
      false,
    );
  }

  bit(index: number): Expr {
    return this.bits(index, index);
  }

  /** The value modulo 2 to the power `width`, as hardware of that width would hold it. */
  wrap(width: number, { signed = false }: { signed?: boolean } = {}): Expr {
    return vector(this.bits(width - 1, 0).word, signed);
  }

  /** `$countones(this)`, for a value that cannot be negative. */
  countOnes(): Expr {
    if (this.min < 0n)
      throw new Diagnostic('the ones of a value that may be negative have no count; take bits() first');
    return new Expr(x.known(t.countOnes(x.ones(this.word))), 0n, BigInt(this.word.bits.width));
  }

  /** `$onehot(this)`. */
  onehot(): Expr {
    return this.countOnes().eq(1);
  }

  eq(other: Value): Expr {
    const [a, b] = this.aligned(Expr.of(other));
    return vector(x.equal(a, b), false);
  }

  ne(other: Value): Expr {
    return this.eq(other).not();
  }

  lt(other: Value): Expr {
    const [a, b, signed] = this.aligned(Expr.of(other));
    return vector(x.strict((signed ? t.slt : t.ult)(a.bits, b.bits), [a, b]), false);
  }

  gt(other: Value): Expr {
    return Expr.of(other).lt(this);
  }

  le(other: Value): Expr {
    return this.gt(other).not();
  }

  ge(other: Value): Expr {
    return this.lt(other).not();
  }

  /** Whether it equals one of the values, or lies in one of the inclusive `[low, high]` ranges. */
  inside(...items: (Value | readonly [Value, Value])[]): Expr {
    const matches = items.map((item) =>
      Array.isArray(item) ? this.ge(item[0] as Value).and(this.le(item[1] as Value)) : this.eq(item as Value),
    );
    return matches.reduce((a, b) => a.or(b), Expr.of(false));
  }

  /** Logical, as `&&`. */
  and(other: Value): Expr {
    return vector(x.and(x.truth(this.word), x.truth(Expr.of(other).word)), false);
  }

  /** Logical, as `||`. */
  or(other: Value): Expr {
    return vector(x.or(x.truth(this.word), x.truth(Expr.of(other).word)), false);
  }

  /** Logical, as `!`. */
  not(): Expr {
    return vector(x.not(x.truth(this.word)), false);
  }

  /** `this ? ifTrue : ifFalse`. */
  choose(ifTrue: Value, ifFalse: Value): Expr {
    const [a, b] = [Expr.of(ifTrue), Expr.of(ifFalse)];
    const [first, second] = a.aligned(b);
    return new Expr(x.choose(this.word, first, second), ...hull([a.min, a.max, b.min, b.max]));
  }

  /** `$past(this, cycles)`. */
  past(cycles = 1): Expr {
    return new Expr(x.past(this.word, range('past', [cycles, cycles], 1)[0]), this.min, this.max);
  }

  /** `$stable(this)`. */
  stable(): Expr {
    return vector(x.known(x.identical(this.word, x.past(this.word, 1))), false);
  }

  /** `$rose(this)`. */
  rose(): Expr {
    return vector(x.known(x.became(this.word, 1)), false);
  }

  /** `$fell(this)`. */
  fell(): Expr {
    return vector(x.known(x.became(this.word, 0)), false);
  }

  /** @internal JavaScript's own operators would give a constant, and the rule would mean nothing. */
  [Symbol.toPrimitive](): never {
    throw new Diagnostic('a JavaScript operator was applied to a signal in a rule; use methods such as add, lt and eq');
  }

  /** @internal The low bits of the two's complement form. */
  at(width: number): x.Tristate {
    return x.move(this.word, (term) => t.resize(term, width, this.min < 0n));
  }

  private aligned(b: Expr): [x.Tristate, x.Tristate, boolean] {
    const [min, max] = hull([this.min, this.max, b.min, b.max]);
    return [this.at(widthFor(min, max)), b.at(widthFor(min, max)), min < 0n];
  }

  private arithmetic(b: Expr, extremes: bigint[], operator: (a: Term, b: Term) => Term): Expr {
    const [min, max] = hull(extremes);
    const width = widthFor(min, max);
    return new Expr(x.strict(operator(this.at(width).bits, b.at(width).bits), [this.word, b.word]), min, max);
  }

  private divide(b: Expr, unsigned: typeof t.udiv, signed: typeof t.sdiv): Expr {
    const anySign = this.min < 0n || b.min < 0n;
    const [min, max] = hull(anySign ? [this.min, -this.min, this.max, -this.max] : [0n, this.max]);
    const width = widthFor(...hull([min, max, b.min, b.max]));
    const result = (anySign ? signed : unsigned)(this.at(width).bits, b.at(width).bits);
    const byZero = t.not(t.nonzero(b.word.bits));
    return new Expr(x.strict(t.resize(result, widthFor(min, max)), [this.word, b.word], byZero), min, max);
  }

  private asShift(method: string): Expr {
    if (this.min < 0n) throw new Diagnostic(`${method} needs an amount that cannot be negative; take it with bits()`);
    return this;
  }

  private shifted(by: Expr, min: bigint, max: bigint, operator: typeof t.shl): Expr {
    const bits = operator(this.at(widthFor(min, max)).bits, by.word.bits);
    return new Expr(x.strict(bits, [this.word, by.word]), min, max);
  }

  private bitwise(b: Expr, operator: typeof x.and): Expr {
    const [first, second, signed] = this.aligned(b);
    return vector(operator(first, second), signed);
  }
}

function vector(word: x.Tristate, signed: boolean): Expr {
  const size = 1n << BigInt(word.bits.width);
  return signed ? new Expr(word, -size / 2n, size / 2n - 1n) : new Expr(word, 0n, size - 1n);
}

function hull(values: readonly bigint[]): [bigint, bigint] {
  return [values.reduce((a, b) => (a < b ? a : b)), values.reduce((a, b) => (a > b ? a : b))];
}

function widthFor(min: bigint, max: bigint): number {
  const length = (value: bigint): number => (value <= 0n ? 0 : value.toString(2).length);
  return min < 0n ? Math.max(length(~min), length(max)) + 1 : Math.max(1, length(max));
}
