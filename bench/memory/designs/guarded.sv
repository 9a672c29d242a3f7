// Each word is stored with its parity. After reset a sweep clears the RAM, and reads pass through two stages.
module guarded #(
    parameter DEPTH = 4096, BUG = 0, AW = $clog2(DEPTH)
) (
    input clk, rst, we, re,
    input [AW-1:0] addr,
    input [30:0] wdata,
    output logic valid,
    output logic [31:0] rdata
);
  logic [31:0] mem[DEPTH];
  logic [31:0] fetched;
  logic [AW-1:0] sweep;
  logic ready, pending;
  wire parity = ^wdata ^ (BUG && wdata == 31'h5eed);

  always @(posedge clk) begin
    if (!ready) mem[sweep] <= 0;
    else if (we) mem[addr] <= {parity, wdata};
    sweep <= rst ? 0 : ready ? sweep : sweep + 1;
    ready <= !rst && (ready || sweep == DEPTH - 1);
    {fetched, rdata} <= {mem[addr], fetched};
    {pending, valid} <= rst ? 0 : {ready && re && addr < DEPTH, pending};
    if (!rst && valid) invariant: assert (^rdata == 0);
  end
endmodule
