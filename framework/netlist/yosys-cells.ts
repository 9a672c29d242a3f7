/** The meaning of Yosys's combinational cells, as its `simlib.v` gives it. */
import type { YosysCell } from '../../bridges/yosys/json.ts';
import * as t from '../logic/operators.ts';
import type { Term } from '../logic/term.ts';

export function numberOf(cell: YosysCell, parameter: string): number {
  return parseInt(cell.parameters[parameter] ?? '0', 2);
}

/**
 * The value of output Y, or nothing for a type that we do not know.
 * `input` gives a port's value, and `unknown` a new variable for an X.
 */
export function combinational(
  cell: YosysCell,
  input: (port: string) => Term,
  unknown: (width: number) => Term,
): Term | undefined {
  if (!('Y' in cell.connections) || !('A' in cell.connections)) return undefined;
  const width = cell.connections.Y.length;
  const a = input('A');
  const b = 'B' in cell.connections ? input('B') : a;
  const [aSigned, bSigned] = [numberOf(cell, 'A_SIGNED') === 1, numberOf(cell, 'B_SIGNED') === 1];
  const signed = aSigned && (bSigned || !('B' in cell.connections));
  const at = (size: number): [Term, Term] => [t.resize(a, size, signed), t.resize(b, size, signed)];
  const compared = (): [Term, Term] => at(Math.max(a.width, b.width));
  const less = signed ? t.slt : t.ult;
  const fit = (result: Term): Term => t.resize(result, width);
  const wideA = (): Term => t.resize(a, Math.max(a.width, width), aSigned);
  const position = (): Term => t.resize(b, b.width + 1, bSigned);
  const divided = (operator: typeof t.udiv): Term => {
    const result = fit(operator(...at(Math.max(a.width, b.width, width))));
    return t.ite(t.nonzero(b), result, unknown(width));
  };

  switch (cell.type) {
    case '$pos':
    case '$buf':
    case '$_BUF_':
      return at(width)[0];
    case '$not':
      return t.not(at(width)[0]);
    case '$neg':
      return t.negate(at(width)[0]);
    case '$and':
      return t.and(...at(width));
    case '$or':
      return t.or(...at(width));
    case '$xor':
      return t.xor(...at(width));
    case '$xnor':
      return t.not(t.xor(...at(width)));
    case '$add':
      return t.add(...at(width));
    case '$sub':
      return t.sub(...at(width));
    case '$mul':
      return t.mul(...at(width));
    case '$div':
      return divided(signed ? t.sdiv : t.udiv);
    case '$mod':
      return divided(signed ? t.srem : t.urem);
    case '$pow': {
      const { result, undefinedWhen } = t.power(wideA(), aSigned, b, bSigned);
      return t.ite(undefinedWhen, unknown(width), fit(result));
    }
    case '$reduce_and':
      return fit(t.not(t.nonzero(t.not(a))));
    case '$reduce_or':
    case '$reduce_bool':
      return fit(t.nonzero(a));
    case '$reduce_xor':
      return fit(t.parity(a));
    case '$reduce_xnor':
      return fit(t.not(t.parity(a)));
    case '$logic_not':
      return fit(t.not(t.nonzero(a)));
    case '$logic_and':
      return fit(t.and(t.nonzero(a), t.nonzero(b)));
    case '$logic_or':
      return fit(t.or(t.nonzero(a), t.nonzero(b)));
    case '$eq':
    case '$eqx':
      return fit(t.eq(...compared()));
    case '$ne':
    case '$nex':
      return fit(t.not(t.eq(...compared())));
    case '$lt':
      return fit(less(...compared()));
    case '$ge':
      return fit(t.not(less(...compared())));
    case '$gt':
      return fit(less(compared()[1], compared()[0]));
    case '$le':
      return fit(t.not(less(compared()[1], compared()[0])));
    case '$shl':
    case '$sshl':
      return fit(t.shl(wideA(), b));
    case '$shr':
      return fit(t.lshr(wideA(), b));
    case '$sshr':
      return fit((aSigned ? t.ashr : t.lshr)(wideA(), b));
    case '$shift':
      return t.window(wideA(), position(), width, t.constant(0, width));
    case '$shiftx':
      return t.window(a, position(), width, unknown(width));
    case '$mux':
      return t.ite(input('S'), b, a);
    case '$pmux': {
      // Where several branches match, the highest select bit is the first branch in the HDL.
      const select = input('S');
      return cell.connections.S.reduce(
        (rest: Term, _, i) => t.ite(t.extract(select, i, 1), t.extract(b, i * width, width), rest),
        a,
      );
    }
    default:
      return undefined;
  }
}
