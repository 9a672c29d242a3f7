import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { sv } from 'seamark';
import { evaluate } from '../../framework/logic/evaluate.ts';
import { ExpressionLowering } from '../../framework/sv/lower-expression.ts';
import { parseAssertions } from '../../framework/sv/parse-assertions.ts';
import { alone } from '../../framework/sv/typed.ts';
import { dice } from '../support/dice.ts';
import { lower, namesOf } from '../support/names.ts';
import { scratch } from '../support/scratch.ts';
import { describeWith } from '../support/tools.ts';

const signals = {
  a: { width: 8, left: 7, right: 0 },
  b: { width: 5, signed: true, left: 4, right: 0 },
  c: { width: 40, left: 39, right: 0 },
  e: { width: 33, signed: true, left: 32, right: 0 },
  n: { width: 3, left: 2, right: 0 },
  up: { width: 6, left: 1, right: 6 },
  off: { width: 6, left: 9, right: 4 },
};
const operators = '+ - * / % & | ^ ~^ << >> <<< >>> < <= > >= == != === !== && ||'.split(' ');

function randomText(d, depth) {
  const part = () => randomText(d, depth - 1);
  const name = () => d.pick(Object.keys(signals));
  if (depth === 0) {
    return d.pick([
      name,
      name,
      name,
      () => `4'd${d.below(16)}`,
      () => `6'sh${d.below(64).toString(16)}`,
      () => `32'sd${d.below(99)}`,
      () =>
        d.pick([
          'a[5:2]',
          'up[2:4]',
          'off[8:5]',
          'b[4]',
          'a[n]',
          'up[n]',
          'off[n]',
          'c[n +: 4]',
          'a[n -: 3]',
          'up[n +: 2]',
          'up[n -: 2]',
          'a[b]',
        ]),
    ])();
  }
  return d.pick([
    ...Array(4).fill(() => `(${part()} ${d.pick(operators)} ${part()})`),
    () => `(${part()} ${d.pick(operators)} ${part()} ${d.pick(operators)} ${part()})`,
    () => `(${d.pick(['-', '~', '!', '&', '|', '^', '~&', '~|', '~^'])}${part()})`,
    () => `(${part()} ? ${part()} : ${part()})`,
    () => `{${part()}, {2{${part()}}}}`,
    () => `${d.pick(['$signed', '$unsigned'])}(${part()})`,
    () => `(${d.pick(['a', 'b'])} ** ${d.pick(['n', "2'd2"])})`,
  ])();
}

function bitsOf(text, values) {
  const source = { text, location: undefined };
  const { bits, x } = alone(
    new ExpressionLowering(source, namesOf(signals)).typed(parseAssertions(source)[0].property.body),
  );
  const [value, unknown] = [bits, x].map((term) =>
    evaluate(term, ({ name }) => values[name])
      .toString(2)
      .padStart(bits.width, '0'),
  );
  return [...value].map((bit, i) => (unknown[i] === '1' ? 'x' : bit)).join('');
}

describeWith(['iverilog', 'vvp'], 'sv expressions against Icarus', () => {
  it('agree in width, sign, precedence and X', () => {
    const cases = Array.from({ length: 4000 }, (_, seed) => {
      const d = dice(seed);
      return {
        text: randomText(d, 1 + (seed % 3)),
        values: Object.fromEntries(Object.entries(signals).map(([name, { width }]) => [name, d.value(width)])),
      };
    });
    const declarations = Object.entries(signals).map(
      ([name, s]) => `reg ${s.signed ? 'signed' : ''} [${s.left}:${s.right}] ${name};`,
    );
    const statements = cases.map(
      ({ text, values }) =>
        `${Object.entries(values)
          .map(([name, value]) => `${name} = 64'd${value};`)
          .join(' ')} $display("%b", ${text});`,
    );
    const cwd = scratch({
      't.sv': `module t; ${declarations.join('\n')} initial begin\n${statements.join('\n')}\nend endmodule\n`,
    });
    execFileSync('iverilog', ['-g2012', '-gstrict-expr-width', 't.sv'], { cwd });
    const lines = execFileSync('vvp', ['a.out'], { cwd, encoding: 'utf8', maxBuffer: 1 << 26 })
      .trim()
      .split('\n');
    for (const [i, { text, values }] of cases.entries())
      assert.equal(bitsOf(text, values), lines[i], `seed ${i}: ${text}`);
  });
});

describe('sv expressions', () => {
  const values = { a: 200n, b: 0b11101n, n: 0n, c: 0n };
  for (const [text, expected] of [
    ['a inside {1, [190:210]}', '1'],
    ["a inside {8'b1100_????}", '1'],
    ['a inside {[201:$]}', '0'],
    ['b inside {-3}', '1'],
    ["a ==? 8'b11xx_1000", '1'],
    ['n -> a / n', '1'],
    ['a <-> n', '0'],
    ["c | '1", '1'.repeat(40)],
    ["4'(a + 9)", '0001'],
    ["signed'(a) < 0", '1'],
    ["int'(b) == -3", '1'],
    ["9'(a + a)", '110010000'],
    ['$countones(a) == 3', '1'],
    ['$onehot(a)', '0'],
    ['$onehot0(n)', '1'],
    ['$clog2(a) == 8', '1'],
    ['$bits(c) == 40', '1'],
    ['$isunknown(a % n)', '1'],
    ['b ** -1', '00000'],
    ['n ** -1', 'xxx'],
    ['4294967296 > 0', '1'],
    ["a + 8'd100 > 255", '1'],
  ])
    it(`${text} is ${expected}`, () => assert.equal(bitsOf(text, values), expected));

  it('pastes numbers and other sv text', () => {
    assert.equal(sv`a == ${-3} || ${sv`b + 1`} * ${2n ** 40n}`.text, 'a == (-3) || (b + 1) * 1099511627776');
    assert.throws(() => sv`a == ${undefined}`, /not undefined/);
  });

  for (const [rule, message] of [
    [sv`a &&`, /expressions.test.ts:\d+: syntax error: expected an expression, but the text ends/],
    [sv`a = 1`, /found '='; to compare, write '=='\n {2}a = 1\n {4}\^$/],
    [sv`a |-> accept_on (n) b`, /'accept_on' is not supported/],
    [sv`$stabel(a)`, /\$stabel is not supported; did you mean '\$stable'/],
    [sv`a[9]`, /outside the range \[7:0\]/],
    [sv`a[0:3]`, /runs against the range/],
    [sv`a |-> ##n b`, /a delay must be a constant/],
    [sv`(a |-> b) && n`, /cannot be an operand/],
    [sv`a == 8'hfg`, /'fg' is not a number/],
    [sv`${'('.repeat(5000)}`, /nested more than/],
  ])
    it(`refuses ${rule.text.slice(0, 30)}`, () => assert.throws(() => lower(rule, signals), message));

  it('points at the line inside a rule of several lines', () => {
    const rule = sv`a
      && oops`;
    assert.throws(
      () => lower(rule, signals),
      (error) => error.location.line === rule.location.line + 1,
    );
  });
});
