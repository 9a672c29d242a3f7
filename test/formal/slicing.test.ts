import assert from 'node:assert/strict';
import { loadSat } from '../../bridges/sat/solver.ts';
import { bmc } from '../../framework/formal/engines/bmc.ts';
import { toCircuit } from '../../framework/formal/from-system.ts';
import { slice, slicesOf } from '../../framework/formal/passes/slice.ts';
import { gateCount } from '../../framework/formal/rebuild.ts';
import { reaches } from '../../framework/formal/simulate.ts';
import * as t from '../../framework/logic/operators.ts';
import { seamark } from '../support/command-line.ts';
import { dice } from '../support/dice.ts';
import { scratch } from '../support/scratch.ts';
import { budget, randomModel, shortestHit } from '../support/small-models.ts';

const register = (name, next, init = 0n) => ({ current: t.variable(name, next.width), next, init, initMask: -1n });
const modelOf = (registers, target) => toCircuit({ registers, memories: [] }, [], [target]).model;

/** A random circuit whose target is the failure of `a ##1 b |-> c`, or of a shorter or longer form. */
function randomProperty(seed) {
  const [model, d] = [randomModel(seed, { inputs: 3, gates: 24 }), dice(seed)];
  const { aig } = model;
  const size = aig.size;
  const literal = () => 2 + d.below(2 * size - 2);
  const latches = [...model.latches];
  let antecedent = literal();
  for (let cycles = d.below(4); cycles > 0; cycles--) {
    latches.push({ leaf: aig.leaf(), next: antecedent, init: d.pick([0, 0, 0, 0, 0, 1, undefined]) });
    antecedent = aig.and(latches.at(-1).leaf, d.below(2) ? 1 : literal());
  }
  return { ...model, latches, targets: [aig.and(antecedent, literal())] };
}

describe('antecedent-conditioned slicing', () => {
  before(loadSat);

  it('keeps the first failure that explicit-state search finds, in every length of window', () => {
    const seen = { failures: 0, proofs: 0, long: 0 };
    for (let seed = 0; seed < 400; seed++) {
      const model = randomProperty(seed);
      const expected = shortestHit(model);
      for (const [cycles, { model: sliced, lift }] of [...slicesOf(model, budget)].entries()) {
        const { trace } = bmc(sliced, { ...budget, depth: 12 + (expected ?? 0) });
        assert.equal(trace && trace.inputs.length - 1, expected, `seed ${seed}, ${cycles} cycles`);
        if (trace) assert.ok(reaches(model, lift(trace), model.targets[0]), `seed ${seed}`);
        seen[trace ? 'failures' : 'proofs']++;
        seen.long += cycles > 1 && !!trace;
      }
    }
    assert.ok(
      Object.values(seen).every((count) => count > 20),
      JSON.stringify(seen),
    );
  });

  const [op, a, b] = [t.variable('op', 2), t.variable('a', 16), t.variable('b', 16)];
  const y = register('y', t.ite(t.eq(op, t.constant(3, 2)), t.mul(a, b), t.add(a, b)));

  for (const [text, antecedent] of [
    ['op == 0', t.not(t.nonzero(op))],
    ['op < 3', t.ult(op, t.constant(3, 2))],
  ]) {
    it(`leaves no multiplier under ${text} |=> y == $past(b + a)`, () => {
      const [flag, sum] = [register('flag', antecedent), register('sum', t.sub(a, t.negate(b)))];
      const model = modelOf([y, flag, sum], t.and(flag.current, t.not(t.eq(y.current, sum.current))));
      const multiplier = gateCount(modelOf([], t.nonzero(t.mul(a, b))));
      const left = gateCount(slice(model, budget).model);
      assert.ok(left > 0 && left < gateCount(model) - 0.9 * multiplier, `${left} gates`);
    });
  }

  it('slices only inside the window: with `if (ld) r <= 1`, `!ld |-> r == 0` fails at cycle 1', () => {
    const [ld, r] = [t.variable('ld', 1), t.variable('r', 1)];
    for (const { model } of slicesOf(modelOf([register('r', t.or(ld, r))], t.and(t.not(ld), r)), budget))
      assert.equal(shortestHit(model), 1);
  });

  it('proves a product through a shared multiplier on the command line, and finds a wrong one', () => {
    const cwd = scratch({
      'alu.sv': `module alu (input clk, rst, input [1:0] op, input [31:0] a, b, output logic [31:0] y);
        always @(posedge clk) y <= op == 0 ? a + b : a * (op == 1 ? b : a);
      endmodule`,
    });
    const properties = ['op == 1 |=> y == $past(a * b)', 'op != 0 |=> y == $past(a * b)'];
    const flags = properties.flatMap((text) => ['--assert', text]);
    const { stdout } = seamark(['reach', 'alu.sv', '--reset', 'rst', ...flags, '--time', '200', '--json'], { cwd });
    const [right, wrong] = JSON.parse(stdout).targets;
    assert.deepEqual([right.verdict, right.engine, wrong.verdict], ['unreachable', 'slice', 'reached']);
  });
});
