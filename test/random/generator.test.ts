import assert from 'node:assert/strict';
import { sv } from 'seamark';
import { readSlot, writeSlot } from '../../bridges/simulation.ts';
import { all, variable } from '../../framework/logic/operators.ts';
import { Layout, loadSlot, Program } from '../../framework/logic/program.ts';
import { contextOf, emitDraw } from '../../framework/random/generator.ts';
import { Tally } from '../../framework/random/sampling.ts';
import { streamOf } from '../../framework/random/stream.ts';
import { assertDistribution, dice } from '../support/dice.ts';
import { tally } from '../support/draws.ts';
import { lower } from '../support/names.ts';

/** A function from the state `s` to the inputs' values, or to nothing at a dead end. */
function generator(text, widths, bias = () => 0.5) {
  const inputs = Object.entries(widths)
    .filter(([name]) => name !== 's')
    .map(([name, width]) => variable(name, width));
  const constraint = all(lower(sv`${text}`, widths).conjuncts.map(({ holds }) => holds));
  const layout = new Layout();
  const [state, ...slots] = [widths.s ?? 1, ...inputs.map(({ width }) => width)].map((width) => layout.allocate(width));
  const program = new Program({ load: () => loadSlot('m', state) });
  const drawn = emitDraw(
    program,
    {
      inputs,
      constraint,
      biases: new Map(
        inputs.map((input) => [input, Array.from({ length: input.width }, (_, bit) => bias(input.name, bit))]),
      ),
    },
    contextOf(streamOf(1, text), { tally: new Tally(text) }),
  );
  inputs.forEach((input, i) =>
    drawn.get(input).forEach((limb, k) => program.statement(`m[${slots[i].word + k}] = ${limb};`)),
  );
  const [draw, memory] = [program.compile('m'), new Int32Array(layout.words)];
  return (s = 0) => {
    writeSlot(memory, state, BigInt(s));
    return draw(memory) === 0 ? slots.map((slot) => readSlot(memory, slot)) : undefined;
  };
}

const atoms = [
  ['a < b', ({ a, b }) => a < b],
  ['a + b == s', ({ a, b, s }) => ((a + b) & 3) === s],
  ['c', ({ c }) => c],
  ['!c', ({ c }) => !c],
  ['a == s', ({ a, s }) => a === s],
  ['b != 2', ({ b }) => b !== 2],
  ['s[0]', ({ s }) => s & 1],
  ['s > 1', ({ s }) => s > 1],
  ['c == s[1]', ({ c, s }) => c === s >> 1],
  ['a * b == 2', ({ a, b }) => a * b === 2],
  ['b == 1', ({ b }) => b === 1],
  ['b == 3 - s', ({ b, s }) => b === 3 - s],
];

describe('the generator', () => {
  it("gives SimGen's one-hot example 12/25, 6/25, 4/25 and 3/25", () => {
    const draw = generator('cmd == 8 || cmd == 4 || cmd == 2 || cmd == 1', { cmd: 4 }, (_, bit) => 1 / (5 - bit));
    assertDistribution(
      tally(200_000, draw),
      new Map([
        ['8', 12 / 25],
        ['4', 6 / 25],
        ['2', 4 / 25],
        ['1', 3 / 25],
      ]),
    );
  });

  it('matches enumeration in legality, dead ends and distribution, in every state', () => {
    for (let seed = 0; seed < 150; seed++) {
      const d = dice(seed);
      const clauses = Array.from({ length: 1 + d.below(3) }, () =>
        Array.from({ length: 1 + d.below(2) }, () => d.pick(atoms)),
      );
      const text = clauses.map((clause) => `(${clause.map(([atom]) => atom).join(' || ')})`).join(' && ');
      const chances = Object.fromEntries(
        ['a', 'b', 'c'].map((name) => [name, [0, 1].map(() => d.pick([0.5, 0.5, 0.3, 0.7]))]),
      );
      const draw = generator(text, { a: 2, b: 2, c: 1, s: 2 }, (name, bit) => chances[name][bit]);
      for (const s of [2, 0, 3, 1]) {
        const weights = new Map();
        for (let n = 0; n < 32; n++) {
          const values = { a: n & 3, b: (n >> 2) & 3, c: n >> 4, s };
          const weight = [
            ['a', 0],
            ['a', 1],
            ['b', 0],
            ['b', 1],
            ['c', 0],
          ].reduce(
            (so, [name, bit]) => so * ((values[name] >> bit) & 1 ? chances[name][bit] : 1 - chances[name][bit]),
            1,
          );
          if (clauses.every((clause) => clause.some(([, test]) => test(values))))
            weights.set(`${values.a},${values.b},${values.c}`, weight);
        }
        const total = [...weights.values()].reduce((x, y) => x + y, 0);
        if (total === 0) assert.equal(draw(s), undefined, `${text} with s = ${s}`);
        else
          assertDistribution(
            tally(2000, () => draw(s)),
            new Map([...weights].map(([key, weight]) => [key, weight / total])),
          );
      }
    }
  });

  it('does not underflow on a wide item', () => {
    const draw = generator('a >> 1 == 5', { a: 3000 });
    assertDistribution(
      tally(400, draw),
      new Map([
        ['10', 0.5],
        ['11', 0.5],
      ]),
    );
  });

  it('lets the rules overrule a bias of 0 or 1', () => {
    const draw = generator('s -> a != 0', { a: 3, s: 1 }, () => 0);
    assert.deepEqual([...tally(100, () => draw(0)).keys()], ['0']);
    assertDistribution(
      tally(3000, () => draw(1)),
      new Map(['1', '2', '4'].map((key) => [key, 1 / 3])),
    );
  });

  it('compares wide words, and keeps unrelated pairs apart', () => {
    const draw = generator('a < b && c + d == s && (a[0] || c[0])', { a: 64, b: 64, c: 32, d: 32, s: 32 });
    for (let s = 0; s < 200; s++) {
      const [a, b, c, d] = draw(s);
      assert.ok(a < b && BigInt.asUintN(32, c + d) === BigInt(s) && (a | c) & 1n);
    }
  });
});
