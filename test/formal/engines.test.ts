import assert from 'node:assert/strict';
import { loadSat } from '../../bridges/sat/solver.ts';
import { certify } from '../../framework/formal/certify.ts';
import { bmc } from '../../framework/formal/engines/bmc.ts';
import { bedSolve } from '../../framework/formal/engines/bedsat.ts';
import { diameterBound } from '../../framework/formal/engines/diameter.ts';
import { engines } from '../../framework/formal/engines/index.ts';
import { symbolic } from '../../framework/formal/engines/symbolic-simulation.ts';
import { Portfolio } from '../../framework/formal/portfolio.ts';
import { reaches } from '../../framework/formal/simulate.ts';
import { budget, circuit, layeredModel, randomModel, shortestHit } from '../support/small-models.ts';
import { describeWith } from '../support/tools.ts';

/** The share of each verdict that the engine found, of those that explicit-state search found. */
function against(engine, { seeds = 200, shortest = true } = {}) {
  const counts = { reached: [0, 0], unreachable: [0, 0] };
  for (let seed = 0; seed < seeds; seed++) {
    const model = randomModel(seed);
    const [expected, outcome] = [shortestHit(model), engine(model, budget)];
    const verdict = expected === undefined ? 'unreachable' : 'reached';
    counts[verdict][1]++;
    if (outcome.verdict === 'unknown') {
      assert.ok(outcome.cleared <= (expected ?? Infinity), `seed ${seed}`);
      continue;
    }
    counts[verdict][0]++;
    assert.equal(outcome.verdict, verdict, `seed ${seed}`);
    if (outcome.trace) assert.ok(reaches(model, outcome.trace, model.targets[0]), `seed ${seed}`);
    if (outcome.trace && shortest) assert.equal(outcome.trace.inputs.length, expected + 1, `seed ${seed}`);
    if (outcome.used)
      assert.equal(
        shortestHit({ ...model, assumptions: outcome.used.map((i) => model.assumptions[i]) }),
        undefined,
        `seed ${seed}`,
      );
  }
  return Object.values(counts).map(([found, all]) => found / all);
}

describe('the engines, against explicit-state search', () => {
  before(loadSat);

  it('bmc finds each shortest trace', () => assert.deepEqual(against(bmc), [1, 0]));
  for (const name of Object.keys(engines).filter((name) => !['pdr', 'symbolic', 'bedsat', 'diameter'].includes(name)))
    it(`${name} decides each case, with a shortest trace`, () => assert.deepEqual(against(engines[name]), [1, 1]));
  for (const name of ['symbolic', 'bedsat'])
    it(`${name} finds each shortest trace`, () =>
      assert.deepEqual(
        against((model) => engines[name](model, { ...budget, depth: 8 }), { seeds: 120 }),
        [1, 0],
      ));
  it('diameter is never wrong', () => assert.ok(against(engines.diameter).every((share) => share > 0.8)));
  it('the bound on the diameter holds for pipelines, memories and queues', () => {
    for (let seed = 0; seed < 3000; seed++) {
      const model = layeredModel(seed);
      assert.ok((shortestHit(model) ?? 0) < diameterBound(model), `seed ${seed}`);
    }
  });
  describeWith(['berkeley-abc'], 'with ABC', () => {
    it('pdr decides each case', () => assert.deepEqual(against(engines.pdr, { seeds: 40, shortest: false }), [1, 1]));
  });
  it('the portfolio decides each case', () =>
    assert.deepEqual(
      against((model) => new Portfolio(model, {}).advance(1, Infinity), { shortest: false }),
      [1, 1],
    ));
});

describe("the papers' examples of engines", () => {
  before(loadSat);
  const cycleOf = (outcome) => outcome.trace.inputs.length - 1;

  it('bounds a pipeline of three stages by 4, and hits at 3', () => {
    const model = circuit(({ input, register }) => ({
      target: [1, 2, 3].reduce((stage) => register(1, () => stage), input())[0],
    }));
    assert.deepEqual([diameterBound(model), cycleOf(engines.diameter(model, budget))], [4, 3]);
  });

  it('enlarges the target of a counter that wraps at 5 until nothing is left', () => {
    const model = circuit(({ register, add, equal, choose }) => ({
      target: equal(
        register(3, (c) => choose(equal(c, 5), 0, add(c, 1))),
        7,
      ),
    }));
    assert.equal(engines.enlargement(model, budget).verdict, 'unreachable');
  });

  it('keeps the assumptions in the cone', () => {
    const model = circuit(({ input, register, add, equal, aig }) => {
      const [x] = input();
      return {
        target: x,
        assumptions: [
          aig.or(
            x ^ 1,
            equal(
              register(3, (c) => add(c, 1)),
              7,
            ),
          ),
        ],
      };
    });
    for (const name of ['diameter', 'enlargement', 'sat-backward'])
      assert.equal(cycleOf(engines[name](model, budget)), 7);
  });

  it('simulates a running sum symbolically, with and without forced splits', () => {
    for (const [neverThree, cycle] of [
      [false, 3],
      [true, 5],
    ]) {
      const model = circuit(({ input, register, add, equal }) => {
        const step = input(2);
        return {
          target: equal(
            register(4, (sum) => add(sum, step)),
            9,
          ),
          assumptions: neverThree ? [equal(step, 3) ^ 1] : [],
        };
      });
      for (const limit of [100_000, 90]) {
        const outcome = symbolic(model, budget, limit);
        assert.ok(reaches(model, outcome.trace, model.targets[0]) && cycleOf(outcome) === cycle);
      }
    }
  });

  it('swaps three cells past three others in nine steps, and keeps their number', () => {
    const swapper = (goal) =>
      circuit(({ input, register, equal, aig }) => {
        const place = input(3);
        const swap = (cells) =>
          cells.map((cell, i) =>
            aig.ite(
              i < 5 ? equal(place, i) : 0,
              cells[i + 1] ?? 0,
              aig.ite(i > 0 ? equal(place, i - 1) : 0, cells[i - 1] ?? 0, cell),
            ),
          );
        return { target: equal(register(6, swap, 0b000111), goal) };
      });
    for (const name of ['sat-forward', 'sat-backward']) {
      assert.equal(cycleOf(engines[name](swapper(0b111000), budget)), 9);
      assert.equal(engines[name](swapper(0b001111), budget).verdict, 'unreachable');
    }
  });

  it('solves an expression diagram at any cut-off', () => {
    const {
      aig,
      inputs: [a, b, c],
    } = circuit(({ input }) => ({ target: input(3)[0] }));
    const formula = aig.and(aig.and(aig.xor(a, b), a), c);
    for (const cutoff of [0, 4, 400]) {
      assert.deepEqual(bedSolve(aig, formula, Infinity, cutoff), { ones: new Set([a >> 1, c >> 1]) });
      assert.deepEqual(bedSolve(aig, aig.and(formula, b), Infinity, cutoff), { examined: 1 });
    }
  });
});

describe('trust', () => {
  before(loadSat);
  const counter = () =>
    circuit(({ register, add, equal }) => ({
      target: equal(
        register(3, (c) => add(c, 1)),
        5,
      ),
    }));

  it('refuses an invariant that does not prove the target', () => {
    const model = counter();
    for (const invariant of [0, 1, model.targets[0] ^ 1])
      assert.throws(() => certify(model, invariant, budget, 'a test'), /internal error: the invariant from a test/);
  });

  it('takes two engines that disagree as an internal error', () => {
    assert.throws(
      () => new Portfolio(counter(), { engines: ['reachability'] }).advance(1, Infinity, 9),
      /internal error: .* cleared/,
    );
  });
});
