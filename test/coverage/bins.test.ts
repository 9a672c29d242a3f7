import assert from 'node:assert/strict';
import { contract, covergroup, sv } from 'seamark';
import { dice } from '../support/dice.ts';
import { failure, inline } from '../support/scratch.ts';

const dut =
  inline(`module bins (input clk, rst, input [3:0] a, input [1:0] p, q, input signed [19:0] s, input [39:0] wide, input go, output logic [5:0] n);
  localparam TOP = 15;
  always_ff @(posedge clk) n <= rst || n == 40 ? 0 : n + go;
endmodule`);
const run = (body) => dut.run(body, { simulator: 'embedded', seed: 1 });

/** The coverage of a group after one cycle for each row of inputs. */
const sampled = (options, rows) =>
  run(async (tb) => {
    const coverage = tb.cover(covergroup(options));
    for (const row of rows) {
      for (const [name, value] of Object.entries(row)) tb.dut[name].value = value;
      await tb.clock.rise();
    }
    return coverage;
  });
const each = (name, values) => values.map((value) => ({ [name]: value }));

describe('bins', () => {
  it('agree with a direct count, for random values, wildcards, guards, transitions and crosses', async () => {
    for (let seed = 0; seed < 25; seed++) {
      const d = dice(seed);
      const ranges = Array.from({ length: 4 }, () => [d.below(16), d.below(16)].sort((x, y) => x - y));
      const [ignored, wild] = [d.below(16), Array.from({ length: 4 }, () => d.pick('01?')).join('')];
      const tests = {
        ...Object.fromEntries(ranges.map(([low, high], i) => [`r${i}`, (a) => low <= a && a <= high])),
        w: (a) => new RegExp(wild.replaceAll('?', '.')).test(a.toString(2).padStart(4, '0')),
      };
      const steps = Array.from({ length: 1 + d.below(3) }, () => ({
        value: d.below(3),
        kind: d.pick(['*', '*', '->', '=']),
        least: 1 + d.below(2),
        more: d.below(2),
      }));
      const pattern = steps
        .map(
          ({ value, kind, least, more }) =>
            `(${kind === '*' ? '' : `[^${value}]*`}${value}){${least},${least + more}}${kind === '=' ? `[^${value}]*` : ''}`,
        )
        .join('');
      const rows = Array.from({ length: 200 }, () => ({ a: d.below(16), p: d.below(3), go: +(d.below(4) > 0) }));
      const { hits } = await sampled(
        {
          when: sv`go`,
          points: {
            a: {
              of: sv`a`,
              ignore: ignored,
              bins: {
                ...Object.fromEntries(ranges.map(([low, high], i) => [`r${i}`, `[${low}:${high}]`])),
                w: `4'b${wild}`,
                rest: 'default',
              },
            },
            p: {
              of: (s) => s.p,
              bins: {
                path: steps
                  .map(({ value, kind, least, more }) => `${value}[${kind}${least}:${least + more}]`)
                  .join(' => '),
              },
            },
          },
          crosses: { both: { of: ['a', 'p'] } },
        },
        rows,
      );
      const expected = {};
      const count = (name) => (expected[name] = (expected[name] ?? 0) + 1);
      let history = '';
      for (const { a, p } of rows.filter(({ go }) => go)) {
        const own = a === ignored ? [] : Object.keys(tests).filter((name) => tests[name](a));
        for (const name of own.length > 0 || a === ignored ? own : ['rest']) count(`a.${name}`);
        if (!new RegExp(`${pattern}$`).test((history += p))) continue;
        count('p.path');
        for (const name of own) count(`both.<${name},path>`);
      }
      assert.deepEqual(
        Object.fromEntries(Object.entries(hits).filter(([, times]) => times > 0)),
        expected,
        `seed ${seed}`,
      );
    }
  });

  it('deals out arrays and automatic bins, for signed and wide values too', async () => {
    const points = {
      fixed: { of: sv`a`, bins: { 'three[3]': ['[1:8]', 1, 4], 'one[]': '[14:TOP]', 'hop[]': '1, 2 => 4' } },
      auto: { of: sv`a`, auto: 3 },
      s: { of: sv`s`, bins: { below: '[$:-1]', edge: -5 } },
      wide: { of: sv`wide`, bins: { top: "[40'hff_0000_0000:$]", odd: `40'b${'?'.repeat(39)}1` } },
    };
    const { hits, holes } = await sampled({ points }, [
      { a: 1, s: -5, wide: 2n ** 40n - 1n },
      { a: 4, s: 5, wide: 2n },
      { a: 15 },
    ]);
    assert.deepEqual(holes, ['fixed.one[14]', 'fixed.hop[2=>4]', 'auto.auto[5:9]']);
    assert.deepEqual(Object.values(hits), [1, 1, 2, 0, 1, 1, 0, 2, 0, 1, 1, 1, 1, 1]);
  });

  it('gives a 4 x 4 cross that ignores a == b 12 bins, and drops a bin that is wholly ignored', async () => {
    const points = { p: { of: sv`p` }, q: { of: sv`q` } };
    const cross = await sampled(
      { points, crosses: { pq: { of: ['p', 'q'], ignore: ({ p, q }) => p.low === q.low } } },
      [],
    );
    assert.equal(cross.holes.filter((name) => name.startsWith('pq')).length, 12);
    const point = await sampled(
      { points: { a: { of: sv`a`, bins: { low: '[0:3]', high: '[4:5]' }, ignore: [4, 5] } } },
      each('a', [1]),
    );
    assert.deepEqual([point.hits, point.percent], [{ 'a.low': 1 }, 100]);
  });

  it('joins selected combinations, and weighs goals, counts and waivers', async () => {
    const coverage = await sampled(
      {
        points: { p: { of: sv`p`, weight: 2, atLeast: 2 }, q: { of: sv`q`, goal: 25 }, high: sv`a == 9` },
        crosses: { pq: { of: ['p', 'q'], bins: { zero: { p: 'auto[0]' } }, ignore: [{ p: ['auto[2]', 'auto[3]'] }] } },
        waive: { high: 'no test drives it' },
      },
      each('p', [0, 0, 1]),
    );
    assert.equal(coverage.hits['pq.zero'], 2);
    assert.equal(coverage.percent, (2 * 25 + 100 + 40) / 4);
  });

  it('keeps only the bins of a cross of a billion that are hit', async () => {
    const point = { of: sv`s[9:0]`, auto: 1024 };
    const { hits } = await sampled(
      { points: { x: point, y: point, z: point }, crosses: { all: { of: ['x', 'y', 'z'] } } },
      each('s', [...Array(300).keys()]),
    );
    assert.equal(Object.keys(hits).filter((name) => name.startsWith('all')).length, 300);
    assert.equal(hits['all.<auto[299],auto[299],auto[299]>'], 1);
  });

  it('fails the test on an illegal value, transition or combination', async () => {
    await failure(
      sampled({ points: { a: { of: sv`a`, illegal: 7 } } }, each('a', [1, 7])),
      /at cycle 6 /,
      /a hit an illegal bin, with the value 7 .*bins\.test\.ts:\d+/,
    );
    await failure(sampled({ points: { a: { of: sv`a`, illegal: '1 => 2' } } }, each('a', [2, 1, 2])), /at cycle 7 /);
    const crosses = { pq: { of: ['p', 'q'], illegal: { q: 'auto[3]' } } };
    await failure(
      sampled({ points: { p: { of: sv`p` }, q: { of: sv`q` } }, crosses }, each('q', [3])),
      /with p in auto\[0\] and q in auto\[3\]/,
    );
  });

  it('counts transactions from an observable', () =>
    run((tb) => {
      const group = covergroup({
        points: {
          size: { value: ({ size }) => size, bins: { small: '[1:3]', big: '[4:$]' } },
          write: { value: ({ write }) => write, width: 1 },
        },
        crosses: { both: { of: ['size', 'write'] } },
      });
      const coverage = tb.cover(group, { subscribe: ({ next }) => next({ size: 2, write: true }) });
      coverage.sample({ size: 9, write: true });
      assert.deepEqual(coverage.holes, ['write.auto[0]', 'both.<small,auto[0]>', 'both.<big,auto[0]>']);
    }));

  it('are each a target, and leave the total when they are unreachable', () =>
    run(async (tb) => {
      tb.play(contract({ roles: { me: { drives: { go: 1, a: 4 } } } }).at(tb.dut), 'me');
      const points = {
        n: { of: sv`n`, bins: { last: 40, beyond: '[41:$]', wrap: '40 => 0', skip: '3 => 5' } },
        a: { of: sv`a`, bins: { 'odd[]': [1, 3] } },
      };
      const coverage = tb.cover(
        covergroup({ points, crosses: { na: { of: ['n', 'a'], ignore: { n: ['beyond', 'skip'] } } } }),
      );
      const { targets } = await tb.closeCoverage();
      assert.deepEqual(
        targets.filter(({ verdict }) => verdict !== 'reached').map(({ name, verdict }) => `${name} ${verdict}`),
        ['n.beyond unreachable', 'n.skip unreachable'],
      );
      assert.deepEqual([targets.length, coverage.holes, coverage.percent], [10, [], 100]);
    }));

  it('names the fault in a bad description, and its line', async () => {
    for (const [options, message] of [
      [{ points: { a: { of: sv`a`, bins: { x: 16 } } } }, /a: '16' has none of the point's values, which are 0 to 15/],
      [{ points: { a: { of: sv`a`, bins: { x: 'TOPP' } } } }, /'TOPP' is no number/],
      [{ points: { a: { of: sv`wide`, bins: { 'x[]': '[0:$]' } } } }, /the limit is/],
      [{ points: { a: { of: sv`a`, bin: {} } } }, /did you mean 'bins'/],
      [{ points: { a: { of: sv`a` } }, crosses: { x: { of: ['a', 'b'] } } }, /'b', which is no point with bins/],
      [{ points: { a: { of: sv`a` } }, waive: { 'a.auto[99]': 'why' } }, /no bin 'a.auto\[99\]' to waive/],
    ])
      await failure(sampled(options, []), message, /bins\.test\.ts:\d+/);
  });
});
