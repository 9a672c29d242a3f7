import assert from 'node:assert/strict';
import { array, enumeration, randomizable, sint, sv, uint } from 'seamark';
import { dice } from '../support/dice.ts';
import { assertWeights, range } from '../support/draws.ts';

const generatorOf = (fields, rules) => randomizable({ fields, rules }).generator({ seed: 1 });
const seen = (count, draw) =>
  [...new Set(range(1, count).map(() => JSON.stringify(draw())))].sort().map((text) => JSON.parse(text));
const sum = (list) => list.reduce((a, b) => a + b, 0);

describe('the fields of an item', () => {
  it('are numbers up to 32 bits and bigints above, negative where signed', () => {
    const fields = { a: uint(32), b: sint(32), c: uint(33), d: sint(100), e: sint(1) };
    const rules = { r: sv`a == '1 && b == -5 && c == '1 && d == -(100'sd1 << 99) && e < 0` };
    assert.deepEqual(generatorOf(fields, rules).next(), {
      a: 2 ** 32 - 1,
      b: -5,
      c: 2n ** 33n - 1n,
      d: -(2n ** 99n),
      e: -1,
    });
  });

  it('take only the members of an enum, by name from a list and by value from an object', () => {
    enum Burst {
      FIXED,
      INCR = 4,
      WRAP = -2,
    }
    const generator = generatorOf(
      { op: enumeration(['READ', 'WRITE', 'IDLE']), burst: enumeration(Burst) },
      { r: sv`op == READ -> burst == WRAP`, s: (f) => f.op.is('IDLE').implies(f.burst.is('FIXED', 'INCR')) },
    );
    const legal = ['READ,-2', 'WRITE,0', 'WRITE,4', 'WRITE,-2', 'IDLE,0', 'IDLE,4'];
    assertWeights(
      3000,
      () => Object.values(generator.next()),
      legal.map((row) => [row, 1]),
    );
  });

  it('nest, and an inner rule holds only for the elements that exist', () => {
    const Pair = randomizable({ fields: { x: uint(2), y: uint(2) }, rules: { less: sv`x < y` } });
    const generator = generatorOf(
      { first: Pair, more: array(Pair, { max: 2 }) },
      { r: sv`first.x == 2; foreach (more[i]) more[i].y == i + 1;` },
    );
    const first = { x: 2, y: 3 };
    const lists = [
      [
        { x: 0, y: 1 },
        { x: 0, y: 2 },
      ],
      [
        { x: 0, y: 1 },
        { x: 1, y: 2 },
      ],
      [{ x: 0, y: 1 }],
      [],
    ];
    assert.deepEqual(
      seen(200, () => generator.next()),
      lists.map((more) => ({ first, more })).sort((a, b) => (JSON.stringify(a) < JSON.stringify(b) ? -1 : 1)),
    );
    assert.deepEqual(
      seen(99, () => generator.next({ off: ['first.less'] }).first.y),
      [0, 1, 2, 3],
    );
  });

  it('fill an array that no rule reads', () => {
    const generator = generatorOf({ a: array(sint(2), { min: 1, max: 2 }), wide: array(uint(40), 3) });
    const values = range(-2, 1);
    assertWeights(5000, () => generator.next().a, [
      ...values.map((x) => [x, 4]),
      ...values.flatMap((x) => values.map((y) => [[x, y], 1])),
    ]);
    assert.ok(
      range(1, 20)
        .flatMap(() => generator.next().wide)
        .some((x) => x >> 39n === 1n),
    );
  });

  it('keep state, which a draw may change', () => {
    const generator = generatorOf(
      { x: uint(4), low: sint(8).state(13), not: array(uint(4), { max: 4 }).state([14]) },
      { r: (f) => [f.x.ge(f.low), f.not.includes(f.x).not()] },
    );
    assert.deepEqual(
      seen(99, () => generator.next()),
      [13, 15].map((x) => ({ x, low: 13, not: [14] })),
    );
    for (const low of [12, 14, 12])
      assert.deepEqual(
        seen(99, () => generator.next({ state: { low, not: [13, 15] } }).x),
        low === 12 ? [12, 14] : [14],
      );
    assert.equal(generator.next({ state: { x: 15 } }).x, 15);
    assert.throws(() => generator.next({ state: { x: 3 } }), /with x = 3, low = 13/);
  });

  it('cycle as randc over what the other rules allow, also in an array and across options', () => {
    const generator = generatorOf(
      { x: uint(3).randc(), y: uint(3), a: array(uint(2).randc(), 2) },
      { r: sv`y > x + 2` },
    );
    for (let round = 0; round < 10; round++) {
      const items = range(1, 20).map((i) => generator.next(i % 2 ? { with: sv`y != 0` } : undefined));
      for (const at of [0, 5, 10, 15])
        assert.deepEqual(
          items
            .slice(at, at + 5)
            .map(({ x }) => x)
            .sort(),
          range(0, 4),
        );
      for (const at of [0, 4, 16])
        assert.deepEqual(
          items
            .slice(at, at + 4)
            .map(({ a }) => a[1])
            .sort(),
          range(0, 3),
        );
    }
  });
});

describe('the rules of an item', () => {
  const fields = { k: uint(1), x: uint(2), a: array(uint(2), { max: 2 }) };
  const lists = [[], ...range(0, 3).map((x) => [x]), ...range(0, 15).map((x) => [x & 3, x >> 2])];
  const statements = [
    ['k -> x != 0;', (f) => f.k.implies(f.x.ne(0)), ({ k, x }) => !k || x !== 0],
    [
      'if (k) x < 2; else { x > 0; a.size() > 0; }',
      (f, c) => c.when(f.k, f.x.lt(2), [f.x.gt(0), f.a.size.gt(0)]),
      ({ k, x, a }) => (k ? x < 2 : x > 0 && a.length > 0),
    ],
    [
      'foreach (a[i]) a[i] >= i + k;',
      (f) => f.a.every((e, i) => e.ge(f.k.add(i))),
      ({ k, a }) => a.every((e, i) => e >= i + k),
    ],
    [
      'foreach (a[i]) if (i > 0) a[i] > a[i-1];',
      (f) => f.a.every((e, i) => (i > 0 ? e.gt(f.a.at(i - 1)) : [])),
      ({ a }) => a.length < 2 || a[1] > a[0],
    ],
    ['unique {x, a};', (f, c) => c.unique(f.x, f.a), ({ x, a }) => new Set([x, ...a]).size === a.length + 1],
    ['x inside {a, 0};', (f) => f.a.includes(f.x).or(f.x.eq(0)), ({ x, a }) => x === 0 || a.includes(x)],
    ['a.sum() == x;', (f) => f.a.sum().wrap(2).eq(f.x), ({ x, a }) => sum(a) % 4 === x],
    ["a.sum(e) with (int'(e) * e.index) < 2;", (f) => f.a.sum((e, i) => e.mul(i)).lt(2), ({ a }) => (a[1] ?? 0) < 2],
    ["a.product() with (4'(item)) > x;", (f) => f.a.product().gt(f.x), ({ x, a }) => a.reduce((p, q) => p * q, 1) > x],
    ['a.and() with (item > 0);', (f) => f.a.and((e) => e.gt(0)), ({ a }) => a.every((e) => e > 0)],
    ['a.or() != 3;', (f) => f.a.or().ne(3), ({ a }) => (a[0] | a[1]) !== 3],
    ['a.xor() != k;', (f) => f.a.xor().ne(f.k), ({ k, a }) => (a[0] ^ a[1]) !== k],
    ['a[k] != 2;', (f) => f.a.at(f.k).ne(2), ({ k, a }) => k < a.length && a[k] !== 2],
    ['$countones(x) == a.size();', (f) => f.x.countOnes().eq(f.a.size), ({ x, a }) => [0, 1, 1, 2][x] === a.length],
    ['$onehot(x) <-> k;', (f) => f.x.onehot().eq(f.k), ({ k, x }) => +(x === 1 || x === 2) === k],
    ["signed'(x) < 0 || k;", (f) => f.x.wrap(2, { signed: true }).lt(0).or(f.k), ({ k, x }) => x > 1 || k],
  ];

  it('match enumeration, in sv text and in the builder: each feasible size, and then each value, equally often', () => {
    const rows = [0, 1].flatMap((k) => range(0, 3).flatMap((x) => lists.map((a) => ({ k, x, a }))));
    for (const seed of range(0, 47)) {
      const d = dice(seed);
      const chosen = [statements[seed % statements.length], ...range(1, d.below(3)).map(() => d.pick(statements))];
      const legal = rows.filter((row) => chosen.every(([, , holds]) => holds(row)));
      const weights = legal.map((row) => [
        Object.values(row),
        1 / legal.filter(({ a }) => a.length === row.a.length).length,
      ]);
      for (const ways of [chosen.map(([text]) => sv`${text}`), chosen.map(([, build]) => build)]) {
        const generator = generatorOf(fields, { ...ways });
        if (legal.length === 0) assert.throws(() => generator.next(), /has no legal value/);
        else assertWeights(3000, () => Object.values(generator.next()), weights);
      }
    }
  });

  it('give a dist its weights, however many solutions each value has', () => {
    const generator = generatorOf(
      { kind: enumeration(['A', 'B', 'C']), len: uint(8) },
      {
        mix: (f, c) =>
          c.dist(f.kind, [
            ['A', 3],
            ['B', 1],
            ['C', 0],
          ]),
        short: sv`kind == A -> len == 0`,
      },
    );
    assertWeights(5000, () => generator.next().kind, [
      ['A', 3],
      ['B', 1],
    ]);
    assert.throws(() => generator.next({ with: sv`kind == C` }), /these 2 rules conflict/);
  });

  it('weigh what is left of a dist, add the weights of items that overlap, and spread default over the rest', () => {
    const draw = (rule) => {
      const generator = generatorOf({ x: sint(3), y: uint(2), w: uint(8).state(6) }, { rule });
      return () => generator.next().x;
    };
    assertWeights(8000, draw(sv`x dist {[-2:1] :/ 8, 1 := 3, 3}; x != -1;`), [
      [-2, 2],
      [0, 2],
      [1, 5],
      [3, 1],
    ]);
    assertWeights(8000, draw(sv`x dist {[$:0] :/ w, default :/ 3}`), [
      ...range(-4, 0).map((x) => [x, 1.2]),
      ...range(1, 3).map((x) => [x, 1]),
    ]);
    assertWeights(8000, draw(sv`(x + 1) dist {0 := 1, 4 := 4}`), [
      [-1, 1],
      [3, 4],
    ]);
    assertWeights(8000, draw(sv`x dist {0 := y, 1 := 3}; y inside {0, 3};`), [
      [0, 1],
      [1, 3],
    ]);
  });

  it("draw a dist's guard first, and let a later dist on the same field set the weights", () => {
    const generator = generatorOf(
      { x: uint(4), k: uint(1) },
      { r: sv`if (k) x dist {0 := 9, 1 := 1}; else x dist {[2:9] :/ 1, 1 := 1};` },
    );
    assertWeights(20_000, () => generator.next().x, [[0, 9], [1, 6], ...range(2, 9).map((x) => [x, 5 / 8])]);
    assertWeights(8000, () => generator.next({ with: sv`x dist {0 := 1, 2 := 3, 15 := 9}` }).x, [
      [0, 1],
      [2, 3],
    ]);
  });

  it('draw the elements of an array under one dist together', () => {
    const generator = generatorOf(
      { a: array(uint(2), 2) },
      { r: sv`foreach (a[i]) a[i] dist {0 := 4, [1:2] := 1}; a[0] != a[1];` },
    );
    assertWeights(9000, () => generator.next().a, [
      ...['0,1', '0,2', '1,0', '2,0'].map((a) => [a, 4]),
      ['1,2', 1],
      ['2,1', 1],
    ]);
  });

  it('let a dist on a length steer the size of an array', () => {
    const generator = generatorOf(
      { a: array(uint(8), { max: 9 }), len: uint(4) },
      { size: sv`a.size() == len; foreach (a[i]) a[i] != 0;`, mix: sv`len dist {1 := 3, 9 := 1}` },
    );
    assertWeights(4000, () => generator.next().a.length, [
      [1, 3],
      [9, 1],
    ]);
  });

  it('are added for a draw, switched off, and replaced in a derived item', () => {
    const Base = randomizable({ fields: { x: uint(3) }, rules: { small: sv`x < 2`, usual: sv`soft x == 1` } });
    const values = (item, options) => {
      const generator = item.generator({ seed: 1 });
      return seen(150, () => generator.next(options).x);
    };
    assert.deepEqual(values(Base), [1]);
    assert.deepEqual(values(Base, { with: sv`soft x == 0` }), [0]);
    assert.deepEqual(values(Base, { with: sv`disable soft x` }), [0, 1]);
    assert.deepEqual(values(Base, { with: (f, c) => c.disableSoft(f.x), off: ['small'] }), range(0, 7));
    assert.deepEqual(values(Base.extend({ fields: { y: uint(3) }, rules: { small: sv`x > y; y > 4;` } })), [6, 7]);
    assert.deepEqual(values(Base), [1]);
    const generator = Base.generator({ seed: 1 });
    for (const x of [5, 6, 5]) assert.equal(generator.next({ off: ['small'], with: (f) => f.x.eq(x) }).x, x);
  });

  it('name a smallest conflict, the state that makes it, and a rule to remove', () => {
    const rules = {
      even: sv`len % 2 == 0`,
      fits: sv`len <= room`,
      other: sv`addr > spare`,
      long: (f) => f.len.gt(8),
    };
    const Burst = randomizable({
      name: 'Burst',
      fields: { addr: uint(8), len: uint(8), room: uint(8).state(20), spare: uint(8).state(1) },
      rules,
    });
    assert.throws(
      () => Burst.generator().next({ state: { room: 8 } }),
      ({ message }) => {
        assert.match(
          message,
          /^Burst has no legal value with room = 8: these 2 rules conflict\n {2}fits {4}\S+items.test.ts:\d+\n {4}len <= room\n/,
        );
        assert.match(message, /without long at \S+items.test.ts:\d+, the other rules can hold$/);
        return !/even|spare/.test(message);
      },
    );
  });

  const x = uint(4);
  for (const [make, message] of [
    [() => uint(0), /uint takes a width from 1/],
    [() => array(x, { min: 3 }), /array takes a length, or \{ min, max \}/],
    [() => enumeration(['A', 'A']), /different names/],
    [() => x.state(16), /fits 4 unsigned bits, not 16/],
    [() => generatorOf({ x: 4 }), /the field x must be uint/],
    [() => generatorOf({ x }, { r: sv`y < 3` }), /no field, parameter or enum member 'y'/],
    [() => generatorOf({ x }, { r: (f) => f.y.lt(3) }), /has no field 'y'/],
    [() => generatorOf({ x }, { r: (f) => f.x === 3 }), /must give an expression/],
    [() => generatorOf({ x }, { r: (f) => f.x.stable() }), /an item has no clock/],
    [() => generatorOf({ x }, { r: sv`$past(x) == 1` }), /\$past is not supported here/],
    [() => generatorOf({ x }, { r: sv`x dist {1 := -1}` }), /cannot be negative/],
    [() => generatorOf({ a: array(x, 2) }, { r: sv`foreach (a[i]) a[i] < a[i+1]` }), /the index 2 lies outside/],
    [() => generatorOf({ x, y: x }, { r: sv`solve x before y; solve y before x;` }).next(), /circular/],
    [() => generatorOf({ x }, { small: sv`x < 3` }).next({ off: ['smal'] }), /no rule 'smal'; did you mean 'small'/],
    [() => generatorOf({ x }).next({ state: { z: 1 } }), /'z', which is no field/],
    [() => generatorOf({ x }).next({ width: 1 }), /no option 'width'/],
  ]) {
    it(`refuse, at the user's line: ${message.source}`, () => {
      assert.throws(make, message);
      assert.throws(make, /items.test.ts:\d+/);
    });
  }
});
