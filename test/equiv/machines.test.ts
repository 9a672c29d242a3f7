// Random machines, against a search of all their states in plain JavaScript.
import assert from 'node:assert/strict';
import { equivalence } from 'seamark';
import { dice } from '../support/dice.ts';
import { inline, scratch } from '../support/scratch.ts';

const out = scratch();

/** Text that means the same in Verilog and JavaScript, on 3 bits. */
function expression(roll, names, depth = 2) {
  if (depth === 0) return roll.below(5) ? roll.pick(names) : String(roll.below(8));
  const part = () => expression(roll, names, roll.below(depth));
  return roll.below(5)
    ? `((${part()} ${roll.pick([...'++-*^&|'])} ${part()}) & 7)`
    : `(${part()} > ${part()} ? ${part()} : ${part()})`;
}

const compiled = (text) => new Function('p', 'q', 'd', `return ${text}`);

/** The second machine holds p XORed with a mask, and may have a rare fault. */
function machines(seed) {
  const roll = dice(`machines ${seed}`);
  const [nextP, nextQ] = [0, 1].map(() => expression(roll, ['p', 'q', 'd']));
  const faulty = `(q == ${roll.below(8)} && d == ${roll.below(8)} ? ${roll.below(8)} : ${nextQ})`;
  const text = (mask, next) => `module m(input clk, input [2:0] d, output [2:0] y);
    reg [2:0] r = ${mask}, q = 0; wire [2:0] p = r ^ ${mask}; assign y = p ^ q;
    always @(posedge clk) begin r <= ${nextP} ^ ${mask}; q <= ${next}; end endmodule`;
  const step =
    (next) =>
    ([p, q], d) => [compiled(nextP)(p, q, d), compiled(next)(p, q, d)];
  return { roll, texts: [text(0, nextQ), text(roll.pick([0, 5]), faulty)], steps: [step(nextQ), step(faulty)] };
}

describe('equivalence of random machines', () => {
  it('agrees port by port with a search of the product', async () => {
    const verdicts = new Set();
    for (let seed = 0; seed < 6; seed++) {
      const { texts, steps } = machines(seed);
      const reached = new Set(['[[0,0],[0,0]]']);
      for (const state of reached)
        for (let d = 0; d < 8; d++)
          reached.add(JSON.stringify(JSON.parse(state).map((own, side) => steps[side](own, d))));
      const same = [...reached].map((state) => JSON.parse(state)).every(([a, b]) => (a[0] ^ a[1]) === (b[0] ^ b[1]));
      const { verdict } = await equivalence(inline(texts[0]), inline(texts[1]), { out });
      assert.equal(verdict, same ? 'equivalent' : 'different', `seed ${seed}`);
      verdicts.add(verdict);
    }
    assert.equal(verdicts.size, 2);
  });

  it('names the first point at which any inputs part a design from its reference', async () => {
    const firsts = new Set();
    for (let seed = 0; seed < 16; seed++) {
      const { roll, texts, steps } = machines(seed % 3);
      const outputsFor = (inputs) => {
        let state = [0, 0];
        return inputs.map((d) => (state = steps[1](state, d))[0] ^ state[1]);
      };
      const runs = Array.from({ length: 512 }, (_, all) => [all & 7, (all >> 3) & 7, all >> 6]);
      // The reference is the design's own table, with a few entries changed.
      const tables = [0, 1, 2].map((cycle) => runs.slice(0, 8 << (3 * cycle)).map((run) => outputsFor(run)[cycle]));
      const changes = dice(`changes ${seed}`);
      const wrong = [0, 1, 2].filter((cycle) => (seed >> cycle) & 1);
      for (const cycle of wrong) tables[cycle][roll.below(tables[cycle].length)] ^= 1 + changes.below(7);
      const lookUp = (table, all, bit = Math.log2(table.length) - 1) =>
        bit < 0
          ? table[0]
          : all
              .bit(bit)
              .choose(lookUp(table.slice(table.length / 2), all), lookUp(table.slice(0, table.length / 2), all));
      const result = await equivalence(
        { inputs: { all: 9 }, outputs: ({ all }) => ({ y: tables.map((table) => lookUp(table, all)) }) },
        inline(texts[1]),
        {
          out,
          cycles: 3,
          drive: { d: ['all[2:0]', 'all[5:3]', 'all[8:6]', null] },
          points: Object.fromEntries([2, 0, 1].map((cycle) => [`y[${cycle}]`, { signal: 'y', cycle: cycle + 1 }])),
        },
      );
      assert.equal(result.verdict, wrong.length === 0 ? 'equivalent' : 'different', `seed ${seed}`);
      if (wrong.length > 0) assert.equal(result.point.name, `y[${wrong[0]}]`, `seed ${seed}`);
      firsts.add(wrong[0]);
    }
    assert.equal(firsts.size, 4);
  });
});
