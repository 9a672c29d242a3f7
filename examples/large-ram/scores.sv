// 16,384 counters in a RAM, each of which stops at a ceiling.
module scores (
    input clk, rst, bump, set,
    input [13:0] player,
    input [15:0] given,
    output logic [15:0] score
);
  localparam CEILING = 1000;
  logic [15:0] ram[16384];
  initial for (int i = 0; i < 16384; i++) ram[i] = 0;

  always @(posedge clk) begin
    if (set && given <= CEILING) ram[player] <= given;
    else if (bump && ram[player] != CEILING) ram[player] <= ram[player] + 1;
    score <= rst ? 0 : ram[player];
  end
endmodule
