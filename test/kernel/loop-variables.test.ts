import assert from 'node:assert/strict';
import { failure, inline } from '../support/scratch.ts';

const shared = (more) =>
  inline(
    `module shared (input clk, input en, input [3:0] d, output reg [3:0] flipped, output reg [3:0] twisted, output [3:0] last);
       integer i;
       always @(posedge clk) if (en) for (i = 0; i < 4; i = i + 1) flipped[i] <= d[3 - i];
       always @(posedge clk) for (i = 0; i < 2; i = i + 1) twisted[2 * i +: 2] <= {d[2 * i], d[2 * i + 1]};
       ${more}
     endmodule`,
  );

describe('a loop variable that two processes share', () => {
  it('is no second driver', () =>
    shared('assign last = 0;').run(
      async (tb) => {
        tb.dut.en.value = 1;
        tb.dut.d.value = 0b0001;
        await tb.cycles(2);
        assert.deepEqual([tb.dut.flipped.value, tb.dut.twisted.value], [0b1000, 0b0010]);
      },
      { simulator: 'embedded' },
    ));

  it('is refused when something reads what they leave in it', () =>
    failure(
      shared('assign last = i + d;').run(async (tb) => tb.cycles(1), { simulator: 'embedded' }),
      /i has more than one driver/,
    ));
});
