// Each case comes from a public report on a similar tool.
import assert from 'node:assert/strict';
import { array, randomizable, sint, sv, uint } from 'seamark';
import { assertWeights, range, tally } from '../support/draws.ts';
import { inline } from '../support/scratch.ts';

const bytes = { a: uint(8), b: uint(8) };
const pairs = range(0, 255).flatMap((a) => range(0, 255).map((b) => [a, b]));

/** Runs the check on a generator for each way to write the rules. */
function eachWay(fields, ways, check) {
  for (const rules of ways) {
    const generator = randomizable({ fields, rules }).generator({ seed: 1 });
    check(() => generator.next());
    assert.equal(generator.sampling.exact, true);
  }
}

describe('pitfalls of randomization', () => {
  it('finds exactly 6 pairs for a * b == 50 (pyvsc 81)', () => {
    const legal = pairs.filter(([a, b]) => a * b === 50);
    assert.equal(legal.length, 6);
    eachWay(bytes, [{ r: sv`a * b == 50` }, { r: (s) => s.a.mul(s.b).eq(50) }], (next) =>
      assertWeights(
        3000,
        () => Object.values(next()),
        legal.map((pair) => [pair, 1]),
      ),
    );
  });

  it('gives negative values (pyvsc 69)', () => {
    eachWay({ x: sint(8) }, [{ r: sv`x inside {[-5:-1]}` }, { r: (s) => s.x.inside([-5, -1]) }], (next) =>
      assertWeights(
        2000,
        () => next().x,
        range(-5, -1).map((x) => [x, 1]),
      ),
    );
  });

  it('makes the 1,326 points of a + b <= 50 equally likely (pyvsc 161)', () => {
    const legal = pairs.filter(([a, b]) => a + b <= 50);
    assert.equal(legal.length, 1326);
    eachWay(bytes, [{ r: sv`a + b <= 50` }, { r: (s) => s.a.add(s.b).le(50) }], (next) =>
      assertWeights(
        60_000,
        () => Object.values(next()),
        legal.map((pair) => [pair, 1]),
      ),
    );
  });

  it('gives s a chance of 1/257 in s -> d == 0, and 1/2 with solve before (verilator 8024)', () => {
    const fields = { s: uint(1), d: uint(8) };
    const [text, built] = [sv`s -> d == 0`, (f) => f.s.implies(f.d.eq(0))];
    eachWay(fields, [{ text }, { built }], (next) =>
      assertWeights(100_000, () => next().s, [
        [0, 256],
        [1, 1],
      ]),
    );
    eachWay(
      fields,
      [
        { text, order: sv`solve s before d` },
        { built, order: (f, c) => c.solve(f.s, f.d) },
      ],
      (next) =>
        assertWeights(20_000, () => next().s, [
          [0, 1],
          [1, 1],
        ]),
    );
  });

  it('tells := from :/ (verilator 6811)', () => {
    const ways = (operator, kind) => [
      { r: sv`x dist {[0:100] ${operator} 70, [101:255] ${operator} 30}` },
      {
        r: (s, c) =>
          c.dist(s.x, [
            [[0, 100], { [kind]: 70 }],
            [[101, 255], { [kind]: 30 }],
          ]),
      },
    ];
    const check = (low, high) => (next) => {
      assertWeights(40_000, () => next().x <= 100, [
        [true, 101 * low],
        [false, 155 * high],
      ]);
      assertWeights(
        40_000,
        () => next().x,
        range(0, 255).map((x) => [x, x <= 100 ? low : high]),
      );
    };
    eachWay({ x: uint(8) }, ways(':=', 'each'), check(70, 30));
    eachWay({ x: uint(8) }, ways(':/', 'shared'), check(70 / 101, 30 / 155));
  });

  it('keeps a soft rule beside a dist, and lets the later soft rule win (verilator 8026)', () => {
    const [five, eight, both] = [sv`soft x == 5`, (s, c) => c.soft(s.x.eq(8)), sv`x dist {5 := 1, 8 := 100}`];
    const always = (x) => (next) => assert.deepEqual([...tally(500, () => next().x).keys()], [x]);
    eachWay(
      { x: uint(8) },
      [
        { five, both },
        { both, five },
        { eight, five },
      ],
      always('5'),
    );
    eachWay({ x: uint(8) }, [{ five, eight }], always('8'));
  });

  it('makes every 8 draws of a randc in [3:10] a permutation (verilator 7029)', () => {
    eachWay({ x: uint(8).randc() }, [{ r: sv`x inside {[3:10]}` }], (next) => {
      const cycles = range(1, 200).map(() => range(1, 8).map(() => next().x));
      for (const cycle of cycles)
        assert.deepEqual(
          cycle.toSorted((a, b) => a - b),
          range(3, 10),
        );
      assert.ok(new Set(cycles.map(String)).size > 190);
    });
  });

  it('gives every feasible size under unique and sum, in any order of the rules (pyvsc 203, 204)', () => {
    const rules = [sv`a.size() inside {[1:5]}`, sv`unique {a}`, sv`a.sum() with (int'(item)) == 7`];
    const ways = ['012', '021', '102', '120', '201', '210'].map((order) =>
      Object.fromEntries([...order].map((i) => [`r${i}`, rules[i]])),
    );
    const built = { r: (s, c) => [s.a.size.inside([1, 5]), c.unique(s.a), s.a.sum().eq(7)] };
    // Five different values add up to 10 or more.
    eachWay({ a: array(uint(4), { max: 6 }) }, [...ways, built], (next) => {
      const size = () => {
        const { a } = next();
        assert.ok(new Set(a).size === a.length && a.reduce((x, y) => x + y) === 7, String(a));
        return a.length;
      };
      assertWeights(
        1000,
        size,
        range(1, 4).map((n) => [n, 1]),
      );
    });
  });

  it('gives the same stream alone or with one more random object (cocotb 2672)', async () => {
    const top = inline('module top(input clk, output y); assign y = clk; endmodule');
    const [First, Other] = [{ a: uint(32) }, { b: uint(32) }].map((fields) => randomizable({ fields }));
    const run = (disturb, seed = 5) =>
      top.run((tb) => range(1, 20).map(() => (disturb(tb), tb.random(First).a)), { simulator: 'embedded', seed });
    const alone = await run(() => {});
    assert.deepEqual(await run((tb) => tb.random(Other)), alone);
    assert.deepEqual(await run((tb) => tb.generator(First, 'second').next()), alone);
    assert.notDeepEqual(await run(() => {}, 6), alone);
    const generator = First.generator({ seed: 5 });
    assert.deepEqual(
      range(1, 20).map(() => generator.next().a),
      alone,
    );
  });
});
