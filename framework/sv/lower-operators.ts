/** The meaning of SystemVerilog's unary and binary operators (IEEE 1800-2023, 11.4). */
import * as t from '../logic/operators.ts';
import type { Term } from '../logic/term.ts';
import * as x from '../logic/tristate.ts';
import { alone, closed, common, type Typed } from './typed.ts';

type Operation = (a: x.Tristate, b: x.Tristate, signed: boolean) => x.Tristate;

const arithmetic =
  (operator: typeof t.add): Operation =>
  (a, b) =>
    x.strict(operator(a.bits, b.bits), [a, b]);
const division =
  (unsigned: typeof t.udiv, withSign: typeof t.sdiv): Operation =>
  (a, b, signed) =>
    x.strict((signed ? withSign : unsigned)(a.bits, b.bits), [a, b], t.not(t.nonzero(b.bits)));
const negated =
  (operation: Operation): Operation =>
  (a, b, signed) =>
    x.not(operation(a, b, signed));
const less: Operation = (a, b, signed) => x.strict((signed ? t.slt : t.ult)(a.bits, b.bits), [a, b]);
const greater: Operation = (a, b, signed) => less(b, a, signed);
const identical: Operation = (a, b) => x.known(x.identical(a, b));
const wildcardEqual: Operation = (a, b) =>
  x.equal(
    x.move(a, (term) => t.and(term, t.not(b.x))),
    x.known(x.ones(b)),
  );

/** Both operands and the result take the context's type. */
const inContext: Record<string, Operation> = {
  '+': arithmetic(t.add),
  '-': arithmetic(t.sub),
  '*': arithmetic(t.mul),
  '/': division(t.udiv, t.sdiv),
  '%': division(t.urem, t.srem),
  '&': x.and,
  '|': x.or,
  '^': x.xor,
  '~^': negated(x.xor),
  '^~': negated(x.xor),
};

/** The operands are sized to each other, and the result is one bit. */
const comparisons: Record<string, Operation> = {
  '<': less,
  '>': greater,
  '>=': negated(less),
  '<=': negated(greater),
  '==': x.equal,
  '!=': negated(x.equal),
  '===': identical,
  '!==': negated(identical),
  '==?': wildcardEqual,
  '!=?': negated(wildcardEqual),
};

const logical: Record<string, Operation> = {
  '&&': x.and,
  '||': x.or,
  '->': (a, b) => x.or(x.not(a), b),
  '<->': negated(x.xor),
};

export function binary(operator: string, a: Typed, b: Typed): Typed {
  const type = common(a, b);
  if (operator in inContext) {
    return { ...type, at: (width, signed) => inContext[operator](a.at(width, signed), b.at(width, signed), signed) };
  }
  if (operator in comparisons) {
    return closed(comparisons[operator](a.at(type.width, type.signed), b.at(type.width, type.signed), type.signed));
  }
  if (operator in logical) return closed(logical[operator](x.truth(alone(a)), x.truth(alone(b)), false));

  const amount = alone(b);
  return {
    width: a.width,
    signed: a.signed,
    at(width, signed) {
      const base = a.at(width, signed);
      if (operator === '**') {
        const { result, undefinedWhen } = t.power(base.bits, signed, amount.bits, b.signed);
        return x.strict(result, [base, amount], undefinedWhen);
      }
      const shift = operator[0] === '<' ? t.shl : operator === '>>>' && signed ? t.ashr : t.lshr;
      const shifted = x.move(base, (term) => shift(term, amount.bits));
      return { bits: shifted.bits, x: t.or(shifted.x, x.strict(shifted.bits, [amount]).x) };
    },
  };
}

export function unary(operator: string, a: Typed): Typed {
  const inPlace = (operation: (value: x.Tristate) => x.Tristate): Typed => ({
    width: a.width,
    signed: a.signed,
    at: (width, signed) => operation(a.at(width, signed)),
  });
  const strictly = (operation: (bits: Term) => Term) => (value: x.Tristate) => x.strict(operation(value.bits), [value]);
  switch (operator) {
    case '+':
      return a;
    case '-':
      return inPlace(strictly(t.negate));
    case '~':
      return inPlace(x.not);
    case '|':
      return closed(x.truth(alone(a)));
    case '!':
    case '~|':
      return closed(x.not(x.truth(alone(a))));
    case '&':
      return closed(x.not(x.truth(x.not(alone(a)))));
    case '~&':
      return closed(x.truth(x.not(alone(a))));
    case '^':
      return closed(strictly(t.parity)(alone(a)));
    default:
      return closed(x.not(strictly(t.parity)(alone(a))));
  }
}
