// Closes coverage through a RAM of 262,144 bits. Nothing here asks for memory abstraction: it applies by itself.
import assert from 'node:assert/strict';
import { contract, covergroup, design, sv } from 'seamark';

const scores = design({ sources: [new URL('scores.sv', import.meta.url)], top: 'scores', clock: 'clk', reset: 'rst' });
const port = contract({ roles: { user: { drives: { bump: 1, set: 1, player: 14, given: 16 } } } });

describe('scores', () => {
  it('can reach the ceiling, and never pass it', () =>
    scores.run(async (tb) => {
      tb.play(port.at(tb.dut), 'user');
      tb.cover(covergroup({ points: { top: sv`score == 1000 && $past(player) == 9999`, over: sv`score > 1000` } }));
      await tb.cycles(1000);
      const { targets } = await tb.closeCoverage({ time: 200 });
      assert.deepEqual(
        targets.map(({ verdict }) => verdict),
        ['reached', 'unreachable'],
      );
    }));
});
