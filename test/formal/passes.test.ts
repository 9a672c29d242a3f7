import assert from 'node:assert/strict';
import { loadSat } from '../../bridges/sat/solver.ts';
import { bmc } from '../../framework/formal/engines/bmc.ts';
import { engines } from '../../framework/formal/engines/index.ts';
import { merge } from '../../framework/formal/equivalence/merge.ts';
import { coneOfInfluence } from '../../framework/formal/passes/cone-of-influence.ts';
import { passes } from '../../framework/formal/passes/index.ts';
import { inductiveSubset } from '../../framework/formal/passes/invariants.ts';
import { knownStart } from '../../framework/formal/passes/known-start.ts';
import { plainForm } from '../../framework/formal/passes/plain-form.ts';
import { provedClasses, speculate } from '../../framework/formal/passes/speculate.ts';
import { applyPasses, gateCount } from '../../framework/formal/rebuild.ts';
import { reaches } from '../../framework/formal/simulate.ts';
import { dice } from '../support/dice.ts';
import { budget, circuit, layeredModel, randomModel, shortestHit } from '../support/small-models.ts';

const all = {
  ...passes,
  coneOfInfluence,
  knownStart,
  plainForm,
  'speculate at depth 3': speculate({ depth: 3 }),
  'merging with no speculation': speculate({ depth: 1, speculates: false }),
};

function assertExact(model, { model: reduced, lift }, seed) {
  const expected = shortestHit(model);
  assert.equal(shortestHit(reduced), expected, `seed ${seed}`);
  if (expected !== undefined)
    assert.ok(reaches(model, lift(bmc(reduced, budget).trace), model.targets[0]), `seed ${seed}`);
}

describe('the passes, against explicit-state search', () => {
  before(loadSat);

  for (const [name, pass] of Object.entries(all)) {
    it(`${name} keeps the first hit, and lifts its trace`, () => {
      for (let seed = 0; seed < (name === 'exhaustive' ? 40 : 150); seed++) {
        const model = seed % 3 ? randomModel(seed, { inputs: 2 + (seed % 4) }) : layeredModel(seed);
        assertExact(model, pass(model, budget), seed);
      }
    });
  }

  it('so does any chain of them', () => {
    for (let seed = 1000; seed < 1100; seed++) {
      const [model, d] = [randomModel(seed, { inputs: 3, latches: 6, gates: 20 }), dice(seed)];
      const chain = Array.from({ length: 4 }, () => d.pick(Object.values(passes)));
      assertExact(model, applyPasses(model, chain, budget), seed);
    }
  });

  it('a pass that runs out of time changes no verdict', () => {
    for (let seed = 0; seed < 20; seed++)
      for (const pass of Object.values(passes))
        assertExact(randomModel(seed), pass(randomModel(seed), { ...budget, deadline: 0 }), seed);
  });
});

describe("the papers' examples of reduction", () => {
  before(loadSat);

  const twins = (start) =>
    circuit(({ input, register, add, equal }) => {
      const enable = input();
      const [a, b] = [0, start].map((init) => register(8, (c) => add(c, enable), init));
      return { targets: [equal(a, b) ^ 1, ...a] };
    });

  it('merges twin counters, unless they start apart', () => {
    const { model } = passes.speculate(twins(0), budget);
    assert.deepEqual([model.latches.length, model.targets[0]], [8, 0]);
    assert.equal(bmc(passes.speculate(twins(1), budget).model, budget).trace.inputs.length, 1);
  });

  it('removes a redundancy that no short induction shows', () => {
    const model = circuit(({ input, register, add, equal, choose, aig }) => {
      const [enable] = input();
      const count = register(5, (c) => choose(enable, choose(equal(c, 9), 0, add(c, 1)), c));
      return { targets: [register(1, ([flag]) => [aig.or(flag, equal(count, 14))])[0], ...count.slice(0, 4)] };
    });
    assert.notEqual(speculate({ depth: 4 })(model, budget).model.targets[0], 0);
    assert.equal(passes.exhaustive(model, budget).model.targets[0], 0);
  });

  it('keeps the exclusions of a ring, and drops a candidate that is not inductive or fails at the start', () => {
    const model = circuit(({ register, aig }) => {
      const [a, b, c] = register(3, (ring) => [ring[2], ring[0], ring[1]], 1);
      const exclusions = [aig.and(a, b), aig.and(b, c), aig.and(a, c)].map((both) => both ^ 1);
      return { target: 0, exclusions, others: [c ^ 1, aig.and(aig.and(a ^ 1, b ^ 1), c ^ 1)] };
    });
    assert.deepEqual(inductiveSubset(model, [...model.exclusions, ...model.others], budget), model.exclusions);
  });

  it('undoes a merge inside an assumption when it fakes a hit', () => {
    const model = circuit(({ input, register, aig }) => {
      const [a, b] = input(2);
      const [r, s] = register(2, () => [a ^ 1, b ^ 1]);
      return { target: aig.and(r, s), assumptions: [aig.or(a, b)] };
    });
    const classes = provedClasses(model, { depth: 1, constrained: true }, budget);
    const careless = merge(model, (node) => (node === model.targets[0] >> 1 ? 2 * node : classes.guess(node))).model;
    assert.deepEqual([careless, passes.constrained(model, budget).model].map(shortestHit), [1, undefined]);
    assert.equal(engines.merging(model, budget).verdict, 'unreachable');
  });

  it('rewrites (a | b) & (b & c) as one gate', () => {
    const model = circuit(({ input, aig }) => {
      const [a, b, c] = input(3);
      return { target: aig.and(aig.or(a, b), aig.and(b, c)) };
    });
    assert.equal(gateCount(passes.rewrite(model, budget).model), 1);
  });

  it('takes one input from x ^ y, and none that must toggle', () => {
    const inputsLeft = (describe) => passes.inputs(circuit(describe), budget).model.inputs.length;
    const toggle = ({ register, aig }, x) => ({ target: aig.and(register(1, () => [x])[0], x ^ 1) });
    assert.equal(
      inputsLeft((c) => toggle(c, c.aig.xor(...c.input(2)))),
      1,
    );
    assert.equal(
      inputsLeft((c) => toggle(c, c.input()[0])),
      1,
    );
    assert.equal(
      inputsLeft(({ input, register }) => ({ target: [input()].map((x) => register(1, () => x))[0][0] })),
      0,
    );
  });

  it('cuts two wide stages that feed only two predicates from 65 latches to 5', () => {
    const model = circuit(({ input, register, choose, equal, aig }) => {
      const [data, enable] = [input(32), input()];
      const first = register(32, (own) => choose(enable[0], data, own));
      const [late] = register(1, () => enable);
      const second = register(32, (own) => choose(late, first, own));
      return { targets: [second.reduce((a, b) => aig.xor(a, b)), equal(second, 0)] };
    });
    const { model: small, lift } = passes.minimize(model, budget);
    assert.equal(small.latches.length, 5);
    assert.ok(reaches(model, lift(bmc(small, budget).trace), model.targets[0]));
  });

  it('leaves a counter that is seen only through a test for 0', () => {
    const model = circuit(({ input, register, choose, equal, add }) => {
      const [data, [load]] = [input(6), input()];
      return {
        target: equal(
          register(6, (own) => choose(load, data, add(own, 63)), 9),
          0,
        ),
      };
    });
    assert.equal(passes.minimize(model, budget).model.latches.length, 6);
  });

  it('sweeps two forms of one function into one', () => {
    const model = circuit(({ input, aig }) => {
      const [a, b, c] = input(3);
      return { targets: [aig.and(a, aig.or(b, c)), aig.or(aig.and(a, b), aig.and(a, c))] };
    });
    assert.equal(gateCount(passes.sweep(model, budget).model), 2);
  });
});
