import assert from 'node:assert/strict';
import { inline } from '../support/scratch.ts';
import { describeWith, simulatorTools } from '../support/tools.ts';

describeWith(simulatorTools.icarus, 'a clock on Icarus', () => {
  it('passes through gates, and starts with no edge', () =>
    inline(`module m (input clk, enable, output reg [3:0] falls = 0, output reg [3:0] gated = 0, output inverted);
      wire both = clk & enable;
      assign inverted = ~clk;
      always @(negedge clk) falls <= falls + 1;
      always @(posedge both) gated <= gated + 1;
    endmodule`).run(
      async (tb) => {
        tb.dut.enable.value = 1;
        await tb.settled();
        assert.deepEqual([tb.dut.inverted.bits, tb.dut.falls.value], ['1', 0]);
        await tb.cycles(3);
        await tb.settled();
        assert.deepEqual([tb.dut.inverted.bits, tb.dut.falls.value, tb.dut.gated.value], ['0', 2, 3]);
      },
      { simulator: 'icarus' },
    ));
});
