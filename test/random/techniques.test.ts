// The worked examples of the papers, and that each technique does shrink what it should.
import assert from 'node:assert/strict';
import { Bdd } from '../../framework/logic/bdd.ts';
import { evaluate } from '../../framework/logic/evaluate.ts';
import { variable } from '../../framework/logic/operators.ts';
import { sift } from '../../framework/logic/sift.ts';
import { BddSampler } from '../../framework/random/bdd-sampler.ts';
import { helpfulRemoval, minimalConflict } from '../../framework/random/conflict.ts';
import { constraintBdd, plainPart } from '../../framework/random/constraint-bdd.ts';
import { Frame } from '../../framework/random/frame.ts';
import { extractHolds } from '../../framework/random/holds.ts';
import { defaultTechniques } from '../../framework/random/problem.ts';
import { Tally } from '../../framework/random/sampling.ts';
import { streamOf } from '../../framework/random/stream.ts';
import { synthesizeAll } from '../../framework/random/synthesis.ts';
import { simplifier } from '../../framework/random/word-level.ts';
import { dice } from '../support/dice.ts';
import { assertWeights, range } from '../support/draws.ts';
import { assignments, generator, termOf } from '../support/problems.ts';

const valueIn = (row, term) => Number(evaluate(term, ({ name }) => BigInt(row[name])));

describe('hold extraction', () => {
  /** The states in which the input's final value does not depend on what is drawn. */
  function heldIn(text, states, inputs, input, form) {
    const widths = Object.fromEntries([...states, ...inputs].map((name) => [name, 1]));
    const { values } = extractHolds(
      termOf(text, widths),
      inputs.map((name) => variable(name, 1)),
      () => true,
      form,
    );
    const value = values.get(variable(input, 1)) ?? variable(input, 1);
    const outcomes = new Map();
    for (const row of assignments(widths)) {
      const state = states.map((name) => row[name]).join('');
      outcomes.set(state, new Set([...(outcomes.get(state) ?? []), valueIn(row, value)]));
    }
    return [...outcomes].filter(([, set]) => set.size === 1).map(([state, [only]]) => `${state}:${only}`);
  }

  it('substitutes !y -> !x into y | x | v, which leaves the hold y | v', () => {
    const text = '(y || !x) && (y || x || v)';
    assert.deepEqual(heldIn(text, ['y'], ['x', 'v'], 'x', 'syntactic'), ['0:0']);
    assert.deepEqual(heldIn(text, ['y'], ['x', 'v'], 'v', 'recursive'), ['0:1']);
  });

  it('finds !(y1 & y2) -> x1 in the function, where the syntax does not show it', () => {
    const args = ['(y1 || x1) == 1 && (y2 && x2 || x1)', ['y1', 'y2'], ['x1', 'x2'], 'x1'];
    assert.deepEqual(heldIn(...args, 'syntactic'), ['00:1', '01:1']);
    const draw = generator('(s[0] || x1) && (s[1] && x2 || x1)', { x1: 1, x2: 1, s: 2 });
    for (const s of [0, 1, 2])
      assertWeights(200, () => draw(s), [
        [[1, 0], 1],
        [[1, 1], 1],
      ]);
    // Where holding a bit takes it out of the part, the hold is used.
    assert.deepEqual(heldIn('y ? a && (b ^ c) : !a && (b ^ c)', ['y'], ['a', 'b', 'c'], 'a', 'functional'), [
      '0:0',
      '1:1',
    ]);
  });

  it('finds more in each round', () => {
    const args = [
      '(y ? a && (b ^ c) : !a && (b ^ c)) && (a ? d && (b ^ e) : !d && (b ^ e))',
      ['y'],
      ['a', 'b', 'c', 'd', 'e'],
      'd',
    ];
    assert.deepEqual(heldIn(...args, 'functional'), []);
    assert.deepEqual(heldIn(...args, 'recursive'), ['0:0', '1:1']);
  });

  it('leaves two holds that conflict a dead end', () => {
    const draw = generator('(s[0] -> x) && (s[1] -> !x)', { x: 1, s: 2 });
    assert.deepEqual(
      [1, 2, 3].map((s) => draw(s)),
      [[1], [0], undefined],
    );
  });
});

describe('constraint synthesis', () => {
  it('maps every proposal to a legal value, and a legal one to itself, in every legal state', () => {
    const widths = { a: 2, b: 2, c: 3, s: 2 };
    const atoms = [
      'a < b',
      'a + b == s',
      'c[0]',
      'a == s',
      'b != 2',
      's[0]',
      'c[2:1] > s',
      '$onehot(c)',
      'a * b == c',
      'b == 1',
    ];
    const inputs = ['a', 'b', 'c'].map((name) => variable(name, widths[name]));
    for (const seed of range(1, 25)) {
      const d = dice(seed);
      const constraint = termOf(
        range(0, d.below(3))
          .map(
            () =>
              `(${range(0, d.below(2))
                .map(() => d.pick(atoms))
                .join(' || ')})`,
          )
          .join(' && '),
        widths,
      );
      const setting = { techniques: defaultTechniques, tally: new Tally(''), cycles: new Map() };
      const { legal, values } = synthesizeAll({ inputs, constraint }, setting, ({ name, width }) =>
        variable(`u${name}`, width),
      );
      const rows = assignments(widths);
      const legalStates = new Set(rows.filter((row) => valueIn(row, constraint)).map(({ s }) => s));
      for (const row of rows) {
        const proposed = { ua: row.a, ub: row.b, uc: row.c, s: row.s };
        assert.equal(valueIn(proposed, legal), +legalStates.has(row.s));
        const made = {
          ...Object.fromEntries(inputs.map((input) => [input.name, valueIn(proposed, values.get(input))])),
          s: row.s,
        };
        if (legalStates.has(row.s)) assert.equal(valueIn(made, constraint), 1);
        if (valueIn(row, constraint)) assert.deepEqual(made, row);
      }
    }
  });

  it('gives one-hot 1/2, 1/4, 1/8 and 1/8, and says that it is not exact', () => {
    const draw = generator('$onehot(a)', { a: 4 }, { synthesis: true });
    const counts = [0, 0, 0, 0];
    for (let i = 0; i < 40_000; i++) counts[Math.log2(draw()[0])]++;
    assert.deepEqual(counts.map((count) => Math.round(count / 5000)).sort(), [1, 1, 2, 4]);
    assert.deepEqual([draw.tally.sampling.method, draw.tally.sampling.exact], ['synthesis', false]);
  });
});

describe('a decomposition tree', () => {
  const widths = { a: 2, b: 2, c: 2, d: 2, e: 1 };
  for (const [text, holds] of [
    ['(a < b) ^ (c + d == s) ^ e', ({ a, b, c, d, e, s }) => (a < b) ^ (((c + d) & 3) === s) ^ e],
    ['e ? !(a == b) : (c > d + s)', ({ a, b, c, d, e, s }) => (e ? a !== b : c > ((d + s) & 3))],
    ['(a ^ b) && (b ^ c) || (d == s) == e', ({ a, b, c, d, e, s }) => (a !== b && b !== c) || +(d === s) === e],
  ]) {
    it(`keeps the distribution of ${text}`, () => {
      const [tree, whole] = [true, false].map((each) =>
        generator(text, { ...widths, s: 2 }, { tree: each, bias: { a: [0.3, 0.5] } }),
      );
      assert.notEqual(tree.tally.nodes, whole.tally.nodes);
      for (const s of [1, 3]) {
        const legal = assignments(widths).filter((row) => holds({ ...row, s }));
        assertWeights(
          20_000,
          () => tree(s),
          legal.map((row) => [Object.values(row), row.a & 1 ? 0.3 : 0.7]),
        );
      }
    });
  }
});

describe('word-level simplification', () => {
  it('keeps the meaning of products and quotients that equal a constant', () => {
    const widths = { a: 4, b: 3 };
    const shapes = [
      'a * b',
      '~(a * b)',
      "a * 4'd6",
      "a * 4'd5 + 4'd3",
      "4'd9 - a * b",
      "(a * b) ^ 4'd5",
      '(a * b) << 1',
      'a / b',
      '$unsigned($signed(a) / $signed(b))',
      "(a * b - 4'd2) * 4'd12",
      '(a * b + a) >> 2',
    ];
    for (const text of shapes.flatMap((shape) => range(0, 15).map((value) => `(${shape}) == 4'd${value}`))) {
      const term = termOf(text, widths);
      const simple = simplifier()(term);
      for (const row of assignments(widths)) assert.equal(valueIn(row, simple), valueIn(row, term), text);
    }
  });

  it('draws a wide product that wraps to 0 from a BDD', () => {
    const draw = generator("a * b == 0 && c * 32'd12345 == 7", { a: 32, b: 32, c: 32 });
    for (const [a, b, c] of range(1, 100).map(() => draw()))
      assert.deepEqual(
        [a * b, c * 12345n].map((x) => BigInt.asUintN(32, x)),
        [0n, 7n],
      );
    assert.equal(draw.tally.sampling.method, 'bdd');
  });
});

describe('the weights of a BDD', () => {
  it('are computed again only when the state that it reads has changed', () => {
    const [a, s] = ['a', 's'].map((name) => variable(name, 16));
    const built = constraintBdd(
      plainPart([termOf('a < s', { a: 16, s: 16 })], (word) => word === a),
      1000,
    );
    const frame = new Frame([s, a]);
    const sampler = new BddSampler(built, built.roots[0], [a], new Map(), frame, streamOf(1, ''));
    const weighings = [9n, 9n, 9n, 300n, 300n].map((state) => {
      frame.write(s, state);
      assert.ok(sampler.draw() && frame.read(a) < state);
      assert.equal(sampler.weight(), Number(state) / 2 ** 16);
      return sampler.epoch;
    });
    assert.deepEqual(weighings, [1, 1, 1, 2, 2]);
  });
});

describe('sifting', () => {
  it('keeps the function, and brings compared bits together', () => {
    const bdd = new Bdd(Infinity);
    const root = range(0, 5).reduce((f, i) => bdd.and(f, bdd.xor(bdd.variable(i), bdd.variable(i + 6))), 1);
    const sifted = sift(bdd, root, 12, Infinity);
    assert.deepEqual([bdd.cone(root).length, sifted.bdd.cone(sifted.root).length], [189, 18]);
    for (const bits of range(0, 4095)) {
      let f = sifted.root;
      while (f > 1) f = (bits >> sifted.order[sifted.bdd.level(f)]) & 1 ? sifted.bdd.high(f) : sifted.bdd.low(f);
      assert.equal(f, +(((bits ^ (bits >> 6)) & 63) === 63));
    }
  });

  it('shrinks a rule whose words meet in reverse, and keeps its distribution', () => {
    const text =
      range(0, 7)
        .map((i) => `(a[${i}] ^ s[${7 - i}])`)
        .join(' || ') + ' || a == 77';
    const both = [true, false].map((sifting) =>
      generator(
        `$countones(a ^ {${range(0, 7).map((i) => `s[${i}]`)}}) == 1 && (${text}) && (a ^ s) != 0`,
        { a: 8, s: 8 },
        { sifting, holds: 'none' },
      ),
    );
    assert.ok(both[0].tally.nodes < both[1].tally.nodes, both.map(({ tally }) => tally.nodes).join());
    for (const draw of both)
      assertWeights(
        2000,
        () => draw(3),
        range(0, 7).map((bit) => [0xc0 ^ (1 << bit), 1]),
      );
  });
});

describe('a conflict', () => {
  it('is a smallest one, and its removal helps, as enumeration shows', () => {
    const widths = { a: 2, b: 2, c: 2 };
    const atoms = [
      'a < b',
      'b < c',
      'c < a',
      'a == 3',
      'b > 1',
      'c != 3',
      'a + b == c',
      'a != b',
      'c == 0',
      'a > 0',
      'b * c == 2',
    ];
    let conflicts = 0;
    for (const seed of range(1, 60)) {
      const d = dice(seed);
      const rules = [...new Set(range(1, 7).map(() => d.pick(atoms)))].map((text) => termOf(text, widths));
      const masks = assignments(widths).map((row) =>
        rules.reduce((mask, rule, i) => mask | (valueIn(row, rule) << i), 0),
      );
      const canHold = (set) => masks.some((mask) => set.every((rule) => (mask >> rules.indexOf(rule)) & 1));
      if (canHold(rules)) continue;
      conflicts++;
      const subsets = range(0, 2 ** rules.length - 1).map((mask) => rules.filter((_, i) => (mask >> i) & 1));
      const found = minimalConflict(rules, (rule) => rule);
      assert.ok(!canHold(found));
      assert.equal(found.length, Math.min(...subsets.filter((set) => !canHold(set)).map(({ length }) => length)));
      const helping = rules.filter((rule) => canHold(rules.filter((other) => other !== rule)));
      assert.equal(
        helpfulRemoval(rules, found, (rule) => rule),
        helping.at(-1),
      );
    }
    assert.ok(conflicts > 30);
  });
});
