import assert from 'node:assert/strict';
import { loadSat } from '../../bridges/sat/solver.ts';
import { checkCtl, ctlEngines } from '../../framework/formal/ctl/check.ts';
import { parseCtl } from '../../framework/formal/ctl/formula.ts';
import { ModelSimulator, reaches } from '../../framework/formal/simulate.ts';
import { dice } from '../support/dice.ts';
import { budget, circuit, randomModel } from '../support/small-models.ts';

const parse = (text) => parseCtl(text, (name) => 'pqr'.indexOf(name), true, undefined);

/** The verdict, from the graph of all states. Each operator is read as a statement about paths. */
function explicit(model, tree, fair) {
  const simulator = new ModelSimulator(model);
  const bits = (value, count) => Uint8Array.from({ length: count }, (_, i) => (value >> i) & 1);
  const all = [...Array(2 ** model.latches.length).keys()];
  const steps = all.map((state) =>
    [...Array(2 ** model.inputs.length).keys()].flatMap((row) => {
      simulator.load(bits(state, model.latches.length));
      simulator.apply(bits(row, model.inputs.length));
      if (!model.assumptions.every((each) => simulator.get(each))) return [];
      return {
        labels: model.targets.map((each) => simulator.get(each) !== 0),
        to: model.latches.reduce((so, { next }, i) => so | ((simulator.get(next) & 1) << i), 0),
      };
    }),
  );
  const edges = steps.map((some) => some.filter(({ to }) => steps[to].length > 0));
  const from = (state, within = () => true) => {
    const seen = new Set([state]);
    for (const each of seen) if (within(each)) for (const { to } of edges[each]) seen.add(to);
    return [...seen];
  };
  const staysIn = (state, f) =>
    from(state, f)
      .filter(f)
      .some((hub) => {
        const loop = from(hub, f).filter((each) => f(each) && from(each, f).includes(hub));
        const inner = loop.flatMap((each) => edges[each].filter(({ to }) => loop.includes(to)));
        return inner.length > 0 && fair.every((index) => inner.some(({ labels }) => labels[index]));
      });
  const initial = all.filter(
    (state) =>
      steps[state].length > 0 &&
      model.latches.every(({ init }, i) => init === undefined || init === ((state >> i) & 1)),
  );
  if (initial.some((state) => from(state).some((each) => edges[each].length === 0))) return 'dead end';
  const live = all.map((state) => staysIn(state, () => true));
  const meaning = ([op, a, b]) => {
    const [f, g] = [a, b].map((each) => Array.isArray(each) && meaning(each));
    const next = (state) => edges[state].map(({ to }) => to).filter((to) => live[to]);
    const holds = {
      atom: (s) => steps[s][0].labels[a],
      '!': (s) => !f(s),
      '&&': (s) => f(s) && g(s),
      '->': (s) => !f(s) || g(s),
      EX: (s) => next(s).some(f),
      AX: (s) => next(s).every(f),
      EF: (s) => from(s).some(f),
      AG: (s) => from(s).every((t) => !live[t] || f(t)),
      EG: (s) => staysIn(s, f),
      AF: (s) => !staysIn(s, (t) => live[t] && !f(t)),
      E: (s) => from(s, f).some(g),
      A: (s) => !staysIn(s, (t) => live[t] && !g(t)) && from(s, (t) => !g(t)).every((t) => !live[t] || f(t) || g(t)),
    }[op];
    const table = all.map((state) => live[state] && holds(state));
    return (state) => table[state];
  };
  const starts = initial.filter((state) => live[state]);
  return starts.length === 0 ? 'empty' : starts.every(meaning(tree)) ? 'holds' : 'fails';
}

function randomFormula(d, depth) {
  if (depth === 0) return ['atom', d.below(2)];
  const op = d.pick(['!', '&&', '->', 'EX', 'AX', 'EF', 'AG', 'EG', 'AF', 'E', 'A']);
  return [op, randomFormula(d, depth - 1), ...(/^(&&|->|E|A)$/.test(op) ? [randomFormula(d, depth - 1)] : [])];
}
const textOf = ([op, a, b]) =>
  op === 'atom'
    ? 'pq'[a]
    : !b
      ? `${op} (${textOf(a)})`
      : op.length === 1
        ? `${op}[${textOf(a)} U ${textOf(b)}]`
        : `(${textOf(a)}) ${op} (${textOf(b)})`;

describe('CTL', () => {
  before(loadSat);

  for (const engine of ctlEngines) {
    it(`agrees with explicit-state search, on ${engine}s`, () => {
      const verdicts = new Set();
      for (let seed = 0; seed < 150; seed++) {
        const [base, d] = [randomModel(seed, { latches: 4, gates: 10 }), dice(`ctl ${seed}`)];
        const model = {
          ...base,
          targets: [
            base.latches[0].leaf,
            base.aig.xor(base.latches[1].leaf, base.latches[2].leaf),
            base.latches[3].next,
          ],
        };
        const [tree, fair] = [randomFormula(d, 1 + d.below(3)), d.below(2) ? [2] : []];
        const question = { formula: parse(textOf(tree)), fair };
        const { verdict } = checkCtl(
          fair.length > 0 ? model : { ...model, targets: model.targets.slice(0, 2) },
          question,
          engine,
          budget,
        );
        assert.equal(verdict, explicit(model, tree, fair), `seed ${seed}: ${textOf(tree)}`);
        verdicts.add(verdict);
      }
      assert.equal(verdicts.size, 4);
    });

    it(`knows that a counter with a free enable can reach 3, and must only if that is fair, on ${engine}s`, () => {
      const verdict = (text, init, fair = []) => {
        const model = circuit(({ input, register, add, equal }) => {
          const enable = input();
          return {
            targets: [
              equal(
                register(2, (c) => add(c, enable), init),
                3,
              ),
              ...(fair.length > 0 ? enable : []),
            ],
          };
        });
        return checkCtl(model, { formula: parse(text), fair }, engine, budget).verdict;
      };
      assert.equal(verdict('EF p', 'free'), 'holds');
      assert.deepEqual(
        [0, 1, 2, 3].map((init) => verdict('AF p', init)),
        ['fails', 'fails', 'fails', 'holds'],
      );
      assert.equal(verdict('AF p', 0, [1]), 'holds');
    });

    it(`gives a trace to where AG fails, with atoms that read inputs, on ${engine}s`, () => {
      const model = circuit(({ input, register, add, equal, aig }) => {
        const [enable] = input();
        return {
          target: aig.and(
            enable ^ 1,
            equal(
              register(3, (c) => add(c, [enable])),
              5,
            ),
          ),
        };
      });
      const { trace } = checkCtl(model, { formula: parse('AG !p'), fair: [] }, engine, budget);
      assert.ok(trace.inputs.length === 6 && reaches(model, trace, model.targets[0]));
    });
  }

  it('refuses a malformed formula', () => {
    for (const [text, message] of [
      ['AG (p', /not closed/],
      ['AG', /operand is missing/],
      ['AG p)', /closes no bracket/],
      ['p + AG q', /cannot stand inside/],
    ])
      assert.throws(() => parse(text), message);
  });
});
