import assert from 'node:assert/strict';
import { join } from 'node:path';
import { readSources } from '../../bridges/sources.ts';
import { elaborate } from '../../bridges/yosys/elaborate.ts';
import { failure, inline, scratch } from '../support/scratch.ts';
import { describeWith, simulatorTools } from '../support/tools.ts';

describeWith(simulatorTools.icarus, "'1 in Yosys", () => {
  const constants = [
    "'1",
    "('1)",
    '`ONES',
    "'1 - 1",
    "'1 >> 2",
    "1 ? '1 : 0",
    "40'd6 ^ '1",
    "'1 & 40'hf0_0000_0000",
    "{2'b10, ~'0}",
    "8'('1)",
    "-'1",
    "~'1",
    "+'1",
    "0 ? '0 : ('1)",
  ];
  const values = [
    ...constants.map((_, i) => `C${i}`),
    ...['p::P', 'T', 'BARE', 'held', 'assigned', "x == '1", "x === '1", "8'('1)", 'chosen', "same('1)"],
  ];
  const text = `\`define ONES '1
    package p; parameter logic [7:0] P = '1; typedef enum logic [7:0] { NONE = 0, FULL = '1 } level_t; endpackage
    module leaf (input [7:0] d, output [7:0] q); assign q = d; endmodule
    module m #(parameter logic [7:0] T = '1) (input [3:0] x, output [7:0] full, inner, ${values.map((_, i) => `output [39:0] q${i}`).join()});
      ${constants.map((value, i) => `localparam logic [39:0] C${i} = ${value};`).join('\n')}
      localparam BARE = '1;
      function [7:0] same(input [7:0] a); same = a; endfunction
      logic [7:0] held = '1, chosen;
      wire [7:0] assigned;
      assign full = p::FULL;
      assign assigned = '1;
      always @* case (x) '1: chosen = '1; default: chosen = 0; endcase
      leaf u ('1, inner);
      ${values.map((value, i) => `assign q${i} = ${value};`).join('\n')}
    endmodule`;

  it('has the value that Icarus gives it', async () => {
    const on = (simulator) =>
      inline(text).run(
        async (tb) => {
          tb.dut.x.value = 15;
          await tb.settled();
          return values.map((value, i) => `${constants[i] ?? value} is ${tb.dut[`q${i}`].value.toString(16)}`);
        },
        { simulator },
      );
    assert.deepEqual(await on('embedded'), await on('icarus'));
  });

  // Icarus 11 has the same fault in these two places.
  it("fills an enum's member and a port", () =>
    inline(text).run(
      async (tb) => {
        await tb.settled();
        assert.deepEqual([tb.dut.full.value, tb.dut.inner.value], [255, 255]);
      },
      { simulator: 'embedded' },
    ));

  it("is refused as the value of an instance's parameter", async () => {
    for (const use of ["leaf #(.V('1)) u ();", "leaf #('1) u ();", "leaf u (); defparam u.V = '1;"]) {
      const folder = scratch({ 'm.sv': `module leaf #(parameter [7:0] V = 0); endmodule\nmodule m; ${use} endmodule` });
      const sources = readSources({ sources: [join(folder, 'm.sv')], top: 'm' }, undefined);
      await failure(elaborate(sources, 'embedded', undefined), /m\.sv:2: Yosys misreads '1/);
    }
  });
});
