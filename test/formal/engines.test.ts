import assert from 'node:assert/strict';
import { loadSat } from '../../bridges/sat/solver.ts';
import { bmc } from '../../framework/formal/engines/bmc.ts';
import { induction } from '../../framework/formal/engines/induction.ts';
import { stuckLatches } from '../../framework/formal/passes/stuck-latches.ts';
import { reaches } from '../../framework/formal/simulate.ts';
import { randomModel, shortestHit } from '../support/small-models.ts';

const budget = { depth: 34, conflicts: 1e6, deadline: Infinity };

describe('the engines, against explicit-state search', () => {
  before(loadSat);

  for (const [engine, otherwise] of [
    [bmc, 'unknown'],
    [induction, 'unreachable'],
  ]) {
    it(`${engine.name} finds a shortest trace, or says ${otherwise}`, () => {
      const verdicts = new Set();
      for (let seed = 0; seed < 500; seed++) {
        const model = randomModel(seed);
        const { model: reduced, lift } = stuckLatches(model);
        const [expected, outcome] = [shortestHit(model), engine(reduced, budget)];
        verdicts.add(outcome.verdict);
        assert.equal(outcome.verdict, expected === undefined ? otherwise : 'reached', `seed ${seed}`);
        if (outcome.trace)
          assert.ok(
            outcome.trace.inputs.length === expected + 1 && reaches(model, lift(outcome.trace), model.targets[0]),
            `seed ${seed}`,
          );
        if (outcome.used)
          assert.equal(
            shortestHit({ ...model, assumptions: outcome.used.map((i) => model.assumptions[i]) }),
            undefined,
            `seed ${seed}`,
          );
      }
      assert.equal(verdicts.size, 2);
    });
  }
});
