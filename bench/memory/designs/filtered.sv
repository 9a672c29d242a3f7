// Bjesse's example: a zeroed RAM that stores only words above a floor, so that 100 is never read.
module filtered #(
    parameter DEPTH = 4096, SYNC = 0, BUG = 0, AW = $clog2(DEPTH)
) (
    input clk, rst, we, re,
    input [AW-1:0] waddr, raddr,
    input [31:0] wdata,
    output [31:0] rdata
);
  logic [31:0] mem[DEPTH];
  logic [31:0] held = 0;
  initial for (int i = 0; i < DEPTH; i++) mem[i] = 0;

  wire [31:0] word = raddr < DEPTH ? mem[raddr] : 0;
  assign rdata = SYNC ? held : word;
  always @(posedge clk) begin
    if (we) mem[waddr] <= wdata > (BUG ? 99 : 200) ? wdata : 0;
    if (re) held <= word;
  end

  always @(posedge clk) if (!rst) invariant: assert (rdata != 100);
endmodule
