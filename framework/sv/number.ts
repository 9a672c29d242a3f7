import type { Token } from './lexer.ts';
import { errorAt, type Source } from './source.ts';
import type { NumberLiteral } from './syntax.ts';

/** The widest value that an expression may have. */
export const WIDEST = 1 << 16;

const bitsPerDigit: Record<string, number> = { b: 1, o: 3, h: 4 };

/** IEEE 1800-2023, 5.7.1. An unsized number takes 32 bits, or as many more as it needs. */
export function parseNumber(source: Source, token: Token): NumberLiteral {
  const text = token.text.replace(/[\s_]/g, '').toLowerCase();
  const fail = (problem: string): Error => errorAt(source, token, problem);
  if (text.includes('.')) throw fail('real numbers are not supported');
  const checked = (width: number): number => {
    if (width > WIDEST) throw fail(`a number takes 1 to ${WIDEST} bits, and this has more`);
    return width;
  };
  checked(text.length - `${WIDEST}'sb`.length);
  if (/^\d+$/.test(text)) {
    const value = BigInt(text);
    return {
      kind: 'number',
      value,
      x: 0n,
      width: checked(Math.max(32, value.toString(2).length + 1)),
      signed: true,
      fills: false,
    };
  }
  if (/^'[01xz]$/.test(text)) {
    return {
      kind: 'number',
      value: BigInt(text === "'1"),
      x: BigInt(/[xz]/.test(text)),
      width: 1,
      signed: false,
      fills: true,
    };
  }
  const [, size, sign, base, digits] = /^(\d*)'(s?)(.)(.*)$/.exec(text)!;
  const valid = { b: /^[01xz?]+$/, o: /^[0-7xz?]+$/, d: /^(\d+|[xz?])$/, h: /^[\da-fxz?]+$/ }[base]!;
  if (!valid.test(digits)) throw fail(`syntax error: '${digits}' is not a number in base '${base}`);
  if (size && (Number(size) < 1 || Number(size) > WIDEST))
    throw fail(`a number takes 1 to ${WIDEST} bits, not ${size}`);

  const each = bitsPerDigit[base] ?? 1;
  const written =
    /^\d+$/.test(digits) && base === 'd'
      ? BigInt(digits).toString(2)
      : [...digits]
          .map((digit) =>
            /[xz?]/.test(digit) ? 'x'.repeat(each) : parseInt(digit, 16).toString(2).padStart(each, '0'),
          )
          .join('');
  const width = size ? Number(size) : checked(Math.max(32, written.replace(/^0+/, '').length));
  const bits = written.padStart(width, written[0] === 'x' ? 'x' : '0').slice(-width);
  return {
    kind: 'number',
    value: BigInt(`0b${bits.replaceAll('x', '0')}`),
    x: BigInt(`0b${bits.replaceAll('1', '0').replaceAll('x', '1')}`),
    width,
    signed: sign === 's',
    fills: !size && bits[0] === 'x',
  };
}
