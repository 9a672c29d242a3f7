import assert from 'node:assert/strict';
import { contract, covergroup, sv } from 'seamark';
import { inline } from '../support/scratch.ts';
import { describeWith, simulatorTools } from '../support/tools.ts';

const gated = inline(`
module gate (input clk, enable, output gated);
  logic held;
  always_latch if (!clk) held = enable;
  assign gated = clk & held;
endmodule
module top (input clk, rst, pulse, input [31:0] key, output logic [3:0] count, inner, kept, output logic caught, glitched);
  wire outer_clk, inner_clk;
  gate a (clk, rst || key == 32'h1234_5678, outer_clk);
  gate b (outer_clk, rst || count == 7, inner_clk);
  always_ff @(posedge outer_clk) count <= rst || count == 9 ? 0 : count + 1;
  always_ff @(posedge inner_clk) inner <= rst ? 0 : inner + 1;
  always_latch if (rst) kept = 0; else if (key[31:4] == 28'habc_def0) kept = key[3:0];

  // Both of these move only just after an edge, while late is new and pulse is still old.
  logic late, high;
  always_ff @(posedge clk) late <= !rst && pulse && key == 32'hfeed_f00d;
  always_latch if (rst) caught = 0; else if (late && pulse) caught = 1;
  always_latch if (clk) high = late && pulse;
  wire wrong_clk = clk & high;
  always_ff @(posedge wrong_clk, posedge rst) if (rst) glitched <= 0; else glitched <= 1;
endmodule`);
const inputs = contract({ roles: { me: { drives: { key: 32, pulse: 1 }, rules: { short: sv`pulse |=> !pulse` } } } });

describeWith(simulatorTools.icarus, 'the director on latches and clock gates', () => {
  const close = (points) =>
    gated.run(
      async (tb) => {
        tb.play(inputs.at(tb.dut), 'me');
        tb.cover(covergroup({ points }));
        await tb.cycles(50);
        return (await tb.closeCoverage({ effort: 4 })).targets.map(({ verdict }) => verdict);
      },
      { simulator: 'icarus', seed: 1 },
    );

  it('steers and proves through gates, one behind another', async () =>
    assert.deepEqual(await close({ deep: sv`inner == 2 && count == 3`, never: sv`count == 12` }), [
      'reached',
      'unreachable',
    ]));

  it('fills a latch and closes it', async () =>
    assert.deepEqual(await close({ kept: sv`kept == 9 && key == 0` }), ['reached']));

  it('calls nothing unreachable that happens only between two edges', async () => {
    assert.deepEqual(await close({ glitched: sv`glitched` }), ['unknown']);
    assert.deepEqual(await close({ both: sv`caught`, sampled: sv`late && pulse` }), ['reached', 'unreachable']);
    await gated.run(
      async (tb) => {
        [tb.dut.pulse.value, tb.dut.key.value] = [1, 0xfeed_f00d];
        await tb.cycles(1);
        await tb.wait('1ns');
        tb.dut.pulse.value = 0;
        await tb.cycles(1);
        assert.equal(tb.dut.glitched.value, 1);
      },
      { simulator: 'icarus' },
    );
  });
});
