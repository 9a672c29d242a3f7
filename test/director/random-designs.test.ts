import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { decideGates } from '../../framework/director/gate-level.ts';
import { reaches } from '../../framework/formal/simulate.ts';
import { reachDesign } from '../../framework/testbench/reach/reach-design.ts';
import { clocksAndResets } from '../../framework/testbench/setup.ts';
import { dice } from '../support/dice.ts';
import { scratch } from '../support/scratch.ts';
import { randomModel, shortestHit } from '../support/small-models.ts';

/** Three registers of four bits and an input of three, as Verilog and as a JavaScript function of the same text. */
function randomDesign(seed) {
  const d = dice(seed);
  const names = ['a', 'b', 'c'];
  const test = () =>
    d.pick([
      () => `x == ${d.below(8)}`,
      () => `x < ${1 + d.below(6)}`,
      () => `${d.pick(names)} ${d.pick(['==', '<', '>', '!='])} ${d.pick([...names, d.below(16), d.below(16)])}`,
    ])();
  const condition = () => (d.below(2) ? test() : `${test()} && ${test()}`);
  const value = (own) =>
    d.pick([`${own} + 1`, `${own} + 1`, `${own} + 15`, `${own} + x`, `${own} ^ ${d.pick(names)}`, d.below(16), 0]);
  const nexts = names.map((own) => `${condition()} ? ${value(own)} : ${condition()} ? ${value(own)} : ${own}`);
  const covers = Array.from(
    { length: 3 },
    () => `${d.pick(names)} == ${d.below(16)} && ${d.pick(names)} == ${d.below(16)}`,
  );
  return { nexts, covers: [...new Set(covers)], assumption: `x == 0 || ${test()} || ${test()}` };
}

const compiled = (text) => new Function('{ a, b, c }', 'x', `return ${text}`);
const stepOf = ({ nexts }) => compiled(`{ ${nexts.map((next, i) => `${'abc'[i]}: (${next}) & 15`)} }`);

function reachableStates(design) {
  const [step, isLegal] = [stepOf(design), compiled(design.assumption)];
  const states = new Map([['0,0,0', { a: 0, b: 0, c: 0 }]]);
  for (const state of states.values())
    for (let x = 0; x < 8; x++)
      if (isLegal(state, x)) states.set(String(Object.values(step(state, x))), step(state, x));
  return [...states.values()];
}

describe('the director, against explicit-state search', () => {
  it('decides every target of small random designs under assumptions', async () => {
    const designs = Array.from({ length: 12 }, (_, seed) => randomDesign(seed));
    const named = (text, i) => text.replace(/\b[abcx]\b/g, `$&${i}`);
    const blocks = designs.map(({ nexts }, i) =>
      named(
        `logic [3:0] a, b, c;\nalways_ff @(posedge clk) begin ${nexts.map((next, k) => `${'abc'[k]} <= rst ? 0 : (${next});`).join(' ')} end`,
        i,
      ),
    );
    const out = scratch({
      'all.sv': `module all (input clk, rst, input [2:0] ${designs.map((_, i) => `x${i}`)});\n${blocks.join('\n')}\nendmodule`,
    });
    const verdicts = new Set();
    for (const [i, design] of designs.entries()) {
      const request = {
        top: 'all',
        ...clocksAndResets('clk', 'rst'),
        covers: design.covers.map((cover) => named(cover, i)),
        assumptions: [named(design.assumption, i)],
        lighthouses: [],
      };
      const files = { sources: [join(out, 'all.sv')], top: 'all' };
      const results = await reachDesign({
        files,
        request,
        deadline: performance.now() + 60_000,
        seed: i,
        simulator: 'embedded',
        out,
        draw: false,
      });
      const states = reachableStates(design);
      for (const [k, { verdict, witness }] of results.entries()) {
        const hits = compiled(design.covers[k]);
        assert.equal(verdict, states.some(hits) ? 'reached' : 'unreachable', `seed ${i}: ${design.covers[k]}`);
        verdicts.add(verdict);
        if (!witness) continue;
        let state = { a: 0, b: 0, c: 0 };
        for (const row of JSON.parse(readFileSync(witness, 'utf8')).cycles.slice(0, -1)) {
          assert.ok(row.rst === '1' || compiled(design.assumption)(state, Number(row[`x${i}`])));
          state = row.rst === '1' ? { a: 0, b: 0, c: 0 } : stepOf(design)(state, Number(row[`x${i}`]));
        }
        assert.ok(hits(state), `seed ${i}: ${witness}`);
      }
    }
    assert.equal(verdicts.size, 2);
  });

  for (const engine of ['bmc', 'random', 'siva', 'lighthouse']) {
    it(`${engine} alone finds legal paths in random circuits`, async () => {
      let [found, all] = [0, 0];
      for (let seed = 0; seed < 120; seed++) {
        const model = randomModel(seed);
        if (!(shortestHit(model) > 0)) continue;
        const [{ trace }] = await decideGates(model, [{ name: 'target', index: 0 }], seed, {
          seconds: 60,
          effort: 0.8,
          engines: [engine],
        });
        all++;
        if (trace) assert.ok(++found && reaches(model, trace, model.targets[0]), `seed ${seed}`);
      }
      assert.ok(all > 10 && found >= 0.9 * all, `${found} of ${all}`);
    });
  }
});
