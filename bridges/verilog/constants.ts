/** The value of a constant expression such as a bound of a range, on exact integers. */
import type { Token } from './tokens.ts';

/** The text says something that this reader does not follow. */
export class Unreadable extends Error {}

/** No size or index comes near this, and beyond it a power takes for ever. */
const WIDEST = 1024n;

function small(amount: bigint): bigint {
  if (amount < 0n || amount > WIDEST) throw new Unreadable();
  return amount;
}

const levels: Record<string, (a: bigint, b: bigint) => bigint | boolean>[] = [
  { '||': (a, b) => !!(a || b) },
  { '&&': (a, b) => !!(a && b) },
  { '|': (a, b) => a | b },
  { '^': (a, b) => a ^ b },
  { '&': (a, b) => a & b },
  { '==': (a, b) => a === b, '!=': (a, b) => a !== b },
  { '<': (a, b) => a < b, '<=': (a, b) => a <= b, '>': (a, b) => a > b, '>=': (a, b) => a >= b },
  {
    '<<': (a, b) => a << small(b),
    '<<<': (a, b) => a << small(b),
    '>>': (a, b) => a >> small(b),
    '>>>': (a, b) => a >> small(b),
  },
  { '+': (a, b) => a + b, '-': (a, b) => a - b },
  { '*': (a, b) => a * b, '/': (a, b) => (b ? a / b : 0n), '%': (a, b) => (b ? a % b : 0n) },
  { '**': (a, b) => (b < 0n ? 0n : a ** small(b)) },
];

export interface ConstantNames {
  /** `name` may be `package::name`. */
  value(name: string): bigint;
  bits(type: string): number;
}

export function evaluateConstant(tokens: readonly Token[], names: ConstantNames): bigint {
  let at = 0;
  const peek = (): string => tokens[at]?.text ?? '';
  const take = (text: string): boolean => peek() === text && ++at > 0;
  const closed = <Value>(value: Value, end: string): Value => {
    if (!take(end)) throw new Unreadable();
    return value;
  };
  const qualified = (): string => {
    const first = tokens[at++]?.text ?? '';
    return take('::') ? `${first}::${tokens[at++]?.text}` : first;
  };
  const primary = (): bigint => {
    if (take('(')) return closed(conditional(), ')');
    if (take('-')) return -primary();
    if (take('+')) return primary();
    if (take('!')) return BigInt(!primary());
    if (take('$bits') && take('(')) return BigInt(names.bits(closed(qualified(), ')')));
    if (take('$clog2')) {
      const value = primary();
      return value <= 1n ? 0n : BigInt((value - 1n).toString(2).length);
    }
    if (take("'")) return closed(0n, '0');
    const number = /^(?:\d*'s?([bodh]))?([\da-f]+)$/i.exec(peek().replace(/[\s_]/g, ''));
    if (!number || !/^[\d']/.test(peek())) return names.value(qualified());
    at++;
    if (!{ b: /^[01]+$/, o: /^[0-7]+$/, h: /./, d: /^\d+$/ }[number[1]?.toLowerCase() ?? 'd']!.test(number[2]))
      throw new Unreadable();
    return BigInt({ b: '0b', o: '0o', h: '0x', d: '' }[number[1]?.toLowerCase() ?? 'd'] + number[2]);
  };
  const binary = (level: number): bigint => {
    if (level === levels.length) return primary();
    let value = binary(level + 1);
    while (Object.hasOwn(levels[level], peek())) {
      value = BigInt(levels[level][tokens[at++].text](value, binary(level + 1)));
      if (value !== BigInt.asIntN(2 * Number(WIDEST), value)) throw new Unreadable();
    }
    return value;
  };
  const conditional = (): bigint => {
    const condition = binary(0);
    if (!take('?')) return condition;
    const [yes, no] = [closed(conditional(), ':'), conditional()];
    return condition ? yes : no;
  };
  const value = conditional();
  if (at !== tokens.length) throw new Unreadable();
  return value;
}
