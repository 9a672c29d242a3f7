// A link with credit flow control. Words and credits each take 6 cycles, and credits return in fours.
module credits (input clk, rst, input send, drain, input [63:0] din, output logic [63:0] parity, output logic starved);
  localparam SLOTS = 200;
  logic [7:0] credit, stored;
  logic [1:0] freed;
  logic [5:0] words, returns;
  logic [9:0] stalled;
  logic [3:0] recoveries;
  wire sent = send && credit != 0;
  wire drained = drain && stored != 0;

  always_ff @(posedge clk)
    if (rst) begin
      credit <= SLOTS;
      {stored, freed, words, returns, stalled, starved, recoveries, parity} <= '0;
    end else begin
      if (sent) parity <= parity * 3 ^ din;
      words <= {words[4:0], sent};
      returns <= {returns[4:0], drained && freed == 3};
      freed <= freed + drained;
      credit <= credit - sent + (returns[5] ? 4 : 0);
      stored <= stored + words[5] - drained;
      stalled <= send && credit == 0 ? stalled + 1 : 0;
      if (stalled == 300) starved <= 1;
      else if (starved && credit == SLOTS) begin
        starved <= 0;
        recoveries <= recoveries + 1;
      end
    end
endmodule
