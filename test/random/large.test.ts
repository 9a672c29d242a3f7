// Rules that are too large for a BDD. Most cases get there by a low node limit, so that enumeration can judge them.
import assert from 'node:assert/strict';
import { ItemGenerator } from '../../framework/random/items/item-generator.ts';
import { defaultTechniques } from '../../framework/random/problem.ts';
import { streamOf } from '../../framework/random/stream.ts';
import { assertWeights, fromText, generatorOf, range } from '../support/draws.ts';

const cramped = (text, nodes = 80) =>
  new ItemGenerator(fromText(text).type, streamOf(1, text), { ...defaultTechniques, nodes: [nodes, nodes] });
const tuples = (length, values) =>
  length === 0 ? [[]] : tuples(length - 1, values).flatMap((rest) => values.map((value) => [...rest, value]));
const sum = (list) => list.reduce((a, b) => a + b, 0);
const isDistinct = (list) => new Set(list).size === list.length;
const steps = (list) => list.slice(1).map((value, i) => value - list[i]);

describe('rules on arrays, with no room for a BDD', () => {
  const within = (low, high) => `foreach (a[i]) a[i] inside {[${low}:${high}]};`;
  for (const [declaration, rules, values, holds] of [
    ['bit [3:0] a[4]', `${within(2, 7)} unique {a};`, range(2, 7), isDistinct],
    ['bit [3:0] a[4]', `${within(2, 7)} unique {a}; a[0] > a[3];`, range(2, 7), (a) => isDistinct(a) && a[0] > a[3]],
    [
      'bit signed [4:0] a[4]',
      `${within(-3, 4)} foreach (a[i]) if (i) a[i] > a[i-1];`,
      range(-3, 4),
      (a) => steps(a).every((d) => d > 0),
    ],
    ['bit [2:0] a[4]', 'foreach (a[i]) if (i) a[i] <= a[i-1];', range(0, 7), (a) => steps(a).every((d) => d <= 0)],
    [
      'bit [3:0] a[4]',
      'foreach (a[i]) if (i) a[i] >= a[i-1] + 3; a[1] != 5;',
      range(0, 15),
      (a) => steps(a).every((d) => d >= 3) && a[1] !== 5,
    ],
    ['bit [3:0] a[4]', "a.sum() with (int'(item)) == 6;", range(0, 15), (a) => sum(a) === 6],
    [
      'bit [3:0] a[4]',
      "a.sum() with (int'(item)) inside {[54:55]};",
      range(0, 15),
      (a) => sum(a) === 54 || sum(a) === 55,
    ],
    ['bit [3:0] a[4]', "a.sum() with (int'(item)) < 6;", range(0, 15), (a) => sum(a) < 6],
    ['bit [3:0] a[4]', "a.sum() with (int'(item)) > 54;", range(0, 15), (a) => sum(a) > 54],
    [
      'bit signed [3:0] a[4]',
      `${within(-6, 5)} 2 * a[0] - a[1] + a[2] - 3 * a[3] == 33;`,
      range(-6, 5),
      ([p, q, r, s]) => 2 * p - q + r - 3 * s === 33,
    ],
    [
      'bit [3:0] a[4]',
      "unique {a}; a.sum() with (int'(item)) == 10;",
      range(0, 15),
      (a) => isDistinct(a) && sum(a) === 10,
    ],
    ['bit [2:0] a[4]', "a.sum() == 3'd2; a[0] != 0;", range(0, 7), (a) => sum(a) % 8 === 2 && a[0] !== 0],
  ]) {
    it(`draws uniformly under ${rules}`, () => {
      const generator = cramped(`rand ${declaration}; constraint c { ${rules} }`);
      const legal = tuples(4, values).filter(holds);
      assertWeights(
        25 * legal.length + 2000,
        () => generator.next().a,
        legal.map((a) => [a, 1]),
      );
      assert.equal(generator.sampling.exact, true);
    });
  }

  it('draws a sorted chain uniformly when a link is narrower than the ends', () => {
    const generator = cramped(
      'rand bit [3:0] a, d; rand bit [1:0] b; rand bit [2:0] c; constraint k { a < b; b < c; c < d; }',
      40,
    );
    const legal = tuples(4, range(0, 15)).filter(([a, d, b, c]) => a < b && b < 4 && b < c && c < 8 && c < d);
    assertWeights(
      8000,
      () => Object.values(generator.next()),
      legal.map((row) => [row, 1]),
    );
  });

  it('draws each size, and then each permutation, equally often', () => {
    const generator = cramped(
      'rand bit [2:0] a[]; constraint c { a.size() inside {2, 4, 6}; unique {a}; foreach (a[i]) a[i] < a.size(); }',
    );
    const weights = [2, 4, 6].flatMap((size) =>
      tuples(size, range(0, size - 1))
        .filter(isDistinct)
        .map((a, _, all) => [a, 1 / all.length]),
    );
    assertWeights(30_000, () => generator.next().a, weights);
  });

  it('stays exact on a program whose instructions have a dist and depend on their neighbours', () => {
    const generator =
      generatorOf(`class instr; rand bit [1:0] op; rand bit [4:0] rd, rs; constraint k { op dist {0 := 1, [1:3] := 3}; } endclass
      class program_; rand instr list[]; constraint k { list.size() inside {[20:30]};
        foreach (list[i]) if (i > 0) { list[i].rs != list[i-1].rd || list[i].op == 0; list[i-1].op == 3 -> list[i].op == 0; } } endclass`);
    for (const { list } of range(1, 50).map(() => generator.next({ exact: true })))
      assert.ok(list.slice(1).every(({ op, rs }, i) => op === 0 || (rs !== list[i].rd && list[i].op !== 3)));
  });

  it('stays exact at real sizes', () => {
    const generator = generatorOf(`rand bit [5:0] order[64]; rand int sorted[32]; rand bit [15:0] parts[50];
      constraint c { unique {order}; foreach (sorted[i]) if (i > 0) sorted[i] > sorted[i-1]; parts.sum() with (int'(item)) == 10000; }`);
    for (let i = 0; i < 50; i++) {
      const { order, sorted, parts } = generator.next({ exact: true });
      assert.ok(isDistinct(order) && steps(sorted).every((step) => step > 0) && sum(parts) === 10000);
    }
  });
});

describe('wide products and quotients', () => {
  it('computes a field that an equation defines', () => {
    const generator = generatorOf('rand bit [31:0] a, b; rand bit [63:0] p; constraint c { p == a * b; }');
    for (const { a, b, p } of range(1, 100).map(() => generator.next())) assert.equal(p, BigInt(a) * BigInt(b));
    assert.equal(generator.sampling.exact, true);
  });

  it('rejects samples where that is cheap, which is exact', () => {
    const generator = generatorOf(
      "rand bit [31:0] a, b; constraint c { a * b < 32'h1000_0000; a / b == 0; a[1:0] != 0; }",
    );
    const low = () => {
      const { a, b } = generator.next({ exact: true });
      assert.ok(BigInt.asUintN(32, BigInt(a) * BigInt(b)) < 1n << 28n && a < b);
      return a & 3;
    };
    assertWeights(3000, low, [
      [1, 1],
      [2, 1],
      [3, 1],
    ]);
    assert.equal(generator.sampling.method, 'rejection');
  });

  it('falls back to SAT, says so, and refuses to when exactness is demanded', () => {
    const generator = cramped("rand bit [31:0] a, b; constraint c { a * b == 32'd1234567; }", 1000);
    const drawn = range(1, 20).map(() => generator.next());
    for (const { a, b } of drawn) assert.equal(Math.imul(a, b), 1234567);
    assert.ok(new Set(drawn.map(({ a }) => a)).size > 15);
    assert.deepEqual([generator.sampling.method, generator.sampling.exact], ['sat', false]);
    assert.throws(() => generator.next({ exact: true }), /item cannot be drawn exactly/);
  });

  it('finds a conflict that only SAT can see', () => {
    const generator = cramped('rand bit [31:0] a, b;\nconstraint c { a * b == 7;\nb > 3;\na[0] == 0; }', 1000);
    assert.throws(() => generator.next(), /these 2 rules conflict\n.*item.sv:2\n.*\n.*\n.*item.sv:4/);
  });
});
