// Run it on many seeds: npx seamark regress examples/coverage --seeds 20 --close --out results
import assert from 'node:assert/strict';
import { covergroup, design, sv } from 'seamark';
import { stream } from '../fifo/stream.ts';

const fifo = design({
  sources: [new URL('../fifo/fifo.sv', import.meta.url)],
  top: 'fifo',
  clock: 'clk',
  reset: '!rst_n',
});

const traffic = covergroup({
  name: 'traffic',
  points: {
    level: { of: sv`level`, bins: { 'at[]': '[0:DEPTH]' }, illegal: '[17:$]' },
    action: { of: sv`{push, pop}`, bins: { idle: 0, pop: 1, push: 2, both: 3 } },
    word: {
      of: sv`in_data`,
      when: sv`push`,
      bins: { zero: 0, odd: `32'b${'?'.repeat(31)}1`, high: "[32'hf000_0000:$]" },
    },
    bounce: { of: sv`level`, bins: { offEmpty: '1 => 0 => 1', offFull: '15 => 16 => 15' } },
    burst: sv`push[*8]`,
  },
  crosses: { actionAtLevel: { of: ['action', 'level'] } },
});

it('carries random traffic', () =>
  fifo.run(async (tb) => {
    tb.play(stream.at(tb.dut, 'in_'), 'source', { bias: { valid: 0.4 } });
    tb.play(stream.at(tb.dut, 'out_'), 'sink');
    const coverage = tb.cover(traffic);
    await tb.cycles(500);
    assert.ok(coverage.hits['action.push'] > 0);
  }));
