import assert from 'node:assert/strict';
import { contract, sv } from 'seamark';
import { failure, inline } from '../support/scratch.ts';

const dut = inline(`module ports (input clk, rst, IN_VALID_I, input [3:0] word, output in_ready_o);
  assign in_ready_o = 1;
endmodule`);

const link = contract({
  state: { twice: { width: 5, value: sv`2 * data` }, large: { width: 1, value: sv`twice > 20` } },
  roles: {
    source: { drives: { valid: 1, data: 4 }, rules: { small: sv`valid |-> !large` }, limits: { even: sv`!data[0]` } },
    sink: { drives: { ready: 1 } },
  },
});

describe("a contract's port", () => {
  const run = (body) =>
    dut.run((tb) => body(tb, link.at(tb.dut, 'in_', { map: { data: 'word' } })), { simulator: 'embedded' });

  it('finds signals by case, mark and map, and keeps wires and limits when played', () =>
    run(async (tb, port) => {
      const seen = new Set();
      tb.play(port, 'source');
      for (let i = 0; i < 300; i++) {
        await tb.clock.rise();
        if (tb.dut.IN_VALID_I.value) seen.add(tb.dut.word.value);
      }
      assert.deepEqual(seen, new Set([0, 2, 4, 6, 8, 10]));
    }));

  it('checks rules and not limits', async () => {
    const offer = (word) =>
      run((tb, port) => {
        tb.watch(port);
        [tb.dut.IN_VALID_I.value, tb.dut.word.value] = [1, word];
        return tb.cycles(2);
      });
    await offer(9);
    await failure(offer(11), /broke rule source\.small/);
  });
});
