/** What the gates of GHDL's netlist compute. An X or a Z is 0. */
import type { GhdlCell } from '../../bridges/ghdl/synthesize.ts';
import * as t from '../logic/operators.ts';
import type { Term } from '../logic/term.ts';

type Binary = (a: Term, b: Term) => Term;

const inverse =
  (operator: Binary): Binary =>
  (a, b) =>
    t.not(operator(a, b));
const turned =
  (operator: Binary): Binary =>
  (a, b) =>
    operator(b, a);

/** These take operands of one width. Those whose name starts with `s`, but for `sub`, are signed. */
const binary: Readonly<Record<string, Binary | undefined>> = {
  ...{ and: t.and, or: t.or, xor: t.xor, nand: inverse(t.and), nor: inverse(t.or), xnor: inverse(t.xor) },
  ...{ add: t.add, sub: t.sub, umul: t.mul, smul: t.mul, udiv: t.udiv, sdiv: t.sdiv, umod: t.urem, srem: t.srem },
  ...{ eq: t.eq, ne: inverse(t.eq) },
  ...{ ult: t.ult, ugt: turned(t.ult), uge: inverse(t.ult), ule: inverse(turned(t.ult)) },
  ...{ slt: t.slt, sgt: turned(t.slt), sge: inverse(t.slt), sle: inverse(turned(t.slt)) },
  ...{ umin: (a, b) => t.ite(t.ult(a, b), a, b), umax: (a, b) => t.ite(t.ult(a, b), b, a) },
  ...{ smin: (a, b) => t.ite(t.slt(a, b), a, b), smax: (a, b) => t.ite(t.slt(a, b), b, a) },
  smod(a, b) {
    const rest = t.srem(a, b);
    return t.ite(t.and(t.nonzero(rest), t.xor(t.signBit(rest), t.signBit(b))), t.add(rest, b), rest);
  },
};

/** Nothing if the gate is of another kind. */
export function gateValue({ type, parameters, outputs }: GhdlCell, inputs: readonly Term[]): Term | undefined {
  const [name, [a, b, ...more], { width }] = [type.slice(1), inputs, outputs[0]];
  const constant = (value: bigint): Term => t.constant(BigInt.asUintN(width, value), width);
  const words = (all: readonly bigint[]): bigint => all.reduceRight((high, low) => (high << 32n) | low, 0n);
  const twice = (): Term => t.concat([a, a]);
  const turn = (): Term => t.urem(t.resize(b, Math.max(32, b.width)), t.constant(width, Math.max(32, b.width)));
  const operator = Object.hasOwn(binary, name) ? binary[name] : undefined;
  if (operator) {
    const [common, signed] = [Math.max(a.width, b.width, width), /^s(?!ub)/.test(name)];
    return t.resize(operator(t.resize(a, common, signed), t.resize(b, common, signed)), width);
  }
  switch (name) {
    case 'const_UB32':
    case 'const_bit':
      return constant(words(parameters));
    case 'const_SB32':
      return constant(BigInt.asIntN(32, parameters[0]));
    case 'const_UL32':
    case 'const_log':
      return constant(words(parameters.flatMap((word, i) => (i % 2 === 0 ? word & ~parameters[i + 1] : []))));
    case 'const_X':
    case 'const_Z':
      return constant(0n);
    case 'not':
      return t.not(a);
    case 'neg':
      return t.negate(a);
    case 'abs':
      return t.ite(t.signBit(a), t.negate(a), a);
    case 'lsl':
      return t.shl(a, b);
    case 'lsr':
      return t.lshr(a, b);
    case 'asr':
      return t.ashr(a, b);
    case 'rol':
      return t.extract(t.shl(twice(), turn()), width, width);
    case 'ror':
      return t.extract(t.lshr(twice(), turn()), 0, width);
    case 'utrunc':
    case 'strunc':
    case 'uextend':
    case 'sextend':
      return t.resize(a, width, name === 'sextend');
    case 'red_or':
      return t.nonzero(a);
    case 'red_and':
      return t.not(t.nonzero(t.not(a)));
    case 'red_xor':
      return t.parity(a);
    case 'tri':
      return t.ite(a, b, constant(0n));
    case 'mux2':
      return t.ite(a, more[0], b);
    case 'mux4': {
      const [low, high] = [0, 1].map((bit) => t.extract(a, bit, 1));
      return t.ite(high, t.ite(low, more[2], more[1]), t.ite(low, more[0], b));
    }
    case 'pmux':
      return more.reduce((rest, value, i) => t.ite(t.extract(a, i, 1), value, rest), b);
    default:
      return undefined;
  }
}
