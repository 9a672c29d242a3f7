import assert from 'node:assert/strict';
import { dice } from '../support/dice.ts';
import { assertWeights, range, tally } from '../support/draws.ts';
import { assignments, generator } from '../support/problems.ts';

const widths = { a: 2, b: 2, c: 1, d: 2 };
const names = Object.keys(widths);
const atoms = [
  ['a < b', ({ a, b }) => a < b],
  ['a + b == s', ({ a, b, s }) => ((a + b) & 3) === s],
  ['c', ({ c }) => c],
  ['!c', ({ c }) => !c],
  ['a == s', ({ a, s }) => a === s],
  ['b != 2', ({ b }) => b !== 2],
  ['s[0]', ({ s }) => s & 1],
  ['!s[0]', ({ s }) => !(s & 1)],
  ['s > 1', ({ s }) => s > 1],
  ['c == s[1]', ({ c, s }) => c === s >> 1],
  ['a * b == 2', ({ a, b }) => a * b === 2],
  ['b == 1', ({ b }) => b === 1],
  ['b == 3 - s', ({ b, s }) => b === 3 - s],
  ['d[0] && s[1]', ({ d, s }) => d & 1 && s >> 1],
  ['d[1] ^ c', ({ c, d }) => (d >> 1) ^ c],
  ['d == a + b', ({ a, b, d }) => d === ((a + b) & 3)],
  ['d / a == 1', ({ a, d }) => a > 0 && Math.floor(d / a) === 1],
  ['d > s', ({ d, s }) => d > s],
];

/** The chance of each legal row, straight from the definitions of a bias, a soft rule and a stage. */
function expected(legal, { bias, softs, stages }) {
  let rows = legal;
  for (const [, test] of softs) if (rows.some(test)) rows = rows.filter(test);
  const weightOf = (row, name) =>
    (bias[name] ?? []).reduce((so, chance, bit) => so * ((row[name] >> bit) & 1 ? chance : 1 - chance), 1);
  const spread = (among, [stage, ...later], share) => {
    if (!stage) return [[Object.values(among[0]).slice(0, names.length), share]];
    const groups = new Map();
    for (const row of among) {
      const key = String(stage.map((name) => row[name]));
      groups.set(key, [...(groups.get(key) ?? []), row]);
    }
    const weights = [...groups.values()].map(([row]) => stage.reduce((so, name) => so * weightOf(row, name), 1));
    const total = weights.reduce((x, y) => x + y, 0);
    return [...groups.values()].flatMap((group, i) => spread(group, later, (share * weights[i]) / total));
  };
  return spread(rows, [...stages, names.filter((name) => !stages.flat().includes(name))], 1);
}

function randomCase(seed) {
  const d = dice(seed);
  const clauses = range(0, d.below(4)).map(() => range(0, d.below(3)).map(() => d.pick(atoms)));
  const biased = names.filter(() => d.below(3) === 0);
  return {
    text: clauses.map((clause) => `(${clause.map(([atom]) => `(${atom})`).join(' || ')})`).join(' && '),
    holds: (row) => clauses.every((clause) => clause.some(([, test]) => test(row))),
    bias: Object.fromEntries(biased.map((name) => [name, range(1, widths[name]).map(() => d.pick([0.5, 0.35, 0.65]))])),
    softs: range(1, d.pick([0, 0, 1, 2])).map(() => d.pick(atoms)),
    stages: d.pick([[], [], [], [['c']], [['a']], [['b', 'c'], ['d']], [['d'], ['a'], ['c']]]),
  };
}

describe('the generator', () => {
  const settings = {
    'every technique': {},
    'no partitioning': { partition: false },
    'no holds': { holds: 'none' },
    'syntactic holds': { holds: 'syntactic' },
    'functional holds': { holds: 'functional' },
    'no sifting': { sifting: false },
    'a tree': { tree: true, holds: 'none' },
    'room for hardly any BDD': { nodes: [12, 12] },
    synthesis: { synthesis: true },
  };
  for (const [index, [title, techniques]] of Object.entries(settings).entries()) {
    it(`matches enumeration in legality, dead ends and distribution, with ${title}`, () => {
      const cases = 30;
      for (const seed of range(cases * index, cases * index + cases - 1)) {
        const made = randomCase(seed);
        const { text, holds, bias, softs, stages } = made;
        const draw = generator(
          text,
          { ...widths, s: 2 },
          { bias, stages, softs: softs.map(([soft]) => soft), ...techniques },
        );
        for (const s of [2, 0, 3, 1]) {
          const legal = assignments(widths)
            .map((row) => ({ ...row, s }))
            .filter(holds);
          try {
            if (legal.length === 0) assert.equal(draw(s), undefined);
            else if (!techniques.synthesis) assertWeights(2500, () => draw(s), expected(legal, made));
            else {
              const allowed = new Set(expected(legal, made).map(([row]) => String(row)));
              for (const row of tally(300, () => draw(s)).keys()) assert.ok(allowed.has(row), row);
            }
          } catch (error) {
            throw new Error(`seed ${seed}, s = ${s}: ${text}`, { cause: error });
          }
        }
        assert.ok(draw.tally.sampling.exact || techniques.synthesis);
      }
    });
  }

  it("gives SimGen's one-hot example 12/25, 6/25, 4/25 and 3/25", () => {
    const draw = generator('$onehot(cmd)', { cmd: 4 }, { bias: { cmd: [1 / 5, 1 / 4, 1 / 3, 1 / 2] } });
    assertWeights(200_000, draw, [
      [8, 12],
      [4, 6],
      [2, 4],
      [1, 3],
    ]);
  });

  it('does not underflow on a wide item', () => {
    assertWeights(400, generator('a >> 1 == 5', { a: 3000 }, { partition: false, holds: 'none' }), [
      [10, 1],
      [11, 1],
    ]);
  });

  it('lets the rules overrule a bias of 0 or 1', () => {
    const draw = generator('s -> a != 0', { a: 3, s: 1 }, { bias: { a: [0, 0, 0] } });
    assertWeights(100, () => draw(0), [[0, 1]]);
    assertWeights(3000, () => draw(1), [
      [1, 1],
      [2, 1],
      [4, 1],
    ]);
  });

  it('compares wide words, and keeps unrelated pairs apart', () => {
    const draw = generator('a < b && c + d == s && (a[0] || c[0])', { a: 64, b: 64, c: 32, d: 32, s: 32 });
    for (let s = 0; s < 200; s++) {
      const [a, b, c, d] = draw(s);
      assert.ok(a < b && BigInt.asUintN(32, c + d) === BigInt(s) && (a | c) & 1n);
    }
    assert.equal(draw.tally.sampling.method, 'bdd');
  });
});
