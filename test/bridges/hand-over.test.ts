import assert from 'node:assert/strict';
import { failure, inline } from '../support/scratch.ts';
import { describeWith, simulatorTools } from '../support/tools.ts';

// Enough signals for Verilator to be given a model that shows only the ports.
const chain = inline(`module link (input clk, rst, input [7:0] d, output logic [7:0] q);
  always_ff @(posedge clk) q <= rst ? 0 : d + q;
endmodule
module chain (input clk, rst, input [7:0] d, output [7:0] y, output odd, inout [3:0] pad);
  wire [7:0] links [0:80];
  logic [31:0] log [0:99999];
  logic [16:0] count = 0;
  assign {links[0], y, odd} = {d ^ pad, links[80], count[0]};
  for (genvar i = 0; i < 80; i++) begin : gen
    link u (.clk, .rst, .d(links[i]), .q(links[i + 1]));
  end
  always_ff @(posedge clk) if (!rst) {count, log[count]} <= {count + 17'd1, 24'd0, d};
endmodule`);

describeWith([...simulatorTools.verilator, ...simulatorTools.icarus], 'a large design on Verilator', () => {
  const asOnIcarus = (title, body) =>
    it(title, async () => {
      const run = (simulator) =>
        chain.run(
          async (tb) => {
            tb.dut.pad.value = 5;
            for (let i = 0; i < 300; i++) {
              tb.dut.d.value = (i * 37) & 255;
              await tb.clock.rise();
            }
            return body(tb, tb.dut);
          },
          { simulator },
        );
      assert.deepEqual(await run('verilator'), await run('icarus'));
    });

  asOnIcarus('shows an inner signal that is first named in mid-test, and goes on', async (tb, dut) => {
    const seen = [dut.gen[40].u.q.value, tb.dump(dut.log, { count: 299 })];
    dut.gen[79].u.q.value = 9;
    dut.pad.value = 1;
    await tb.cycles(200);
    return [seen, dut.y.value, dut.gen[3].u.q.value];
  });

  asOnIcarus('shows its value from before the edge of a signal', async (tb, dut) => {
    await dut.odd.rise();
    const before = [dut.count.value, dut.gen[7].u.q.value, dut.y.value];
    await tb.settled();
    return [before, dut.count.value, dut.gen[7].u.q.value];
  });

  asOnIcarus('keeps the words of a large array that were named before such an edge', async (tb, dut) => {
    const word = dut.log[5];
    await dut.odd.fall();
    return word.value;
  });

  it('refuses the other words there, and does not guess', () =>
    failure(
      chain.run((tb) => tb.dut.odd.rise().then(() => tb.dut.log[5].value), { simulator: 'verilator' }),
      /the value that log\[5\] had before this edge was not kept[^]*await tb\.settled\(\) first/,
    ));
});
