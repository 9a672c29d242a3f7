// The tags of a two-way cache with MESI states, which answers snoops and takes 12 cycles to fill a line.
module snooper (input clk, rst, input request, write, snoop, shared, input [19:0] address, output logic [7:0] interventions,
                output logic [5:0] evictions, output logic [15:0] modified, output logic twice);
  localparam logic [1:0] I = 0, S = 1, E = 2, M = 3;
  logic [16:0] tags [16];
  logic [1:0] states [16];
  logic [7:0] older;
  logic [3:0] filling, victim;
  logic [16:0] wanted;
  wire [2:0] set = address[2:0];
  wire [16:0] tag = address[19:3];
  wire [1:0] hits = {states[{set, 1'b1}] != I && tags[{set, 1'b1}] == tag, states[{set, 1'b0}] != I && tags[{set, 1'b0}] == tag};
  wire [3:0] line = {set, hits[1]};
  always_comb for (int i = 0; i < 16; i++) modified[i] = states[i] == M;

  always_ff @(posedge clk)
    if (rst) begin
      for (int i = 0; i < 16; i++) {states[i], tags[i]} <= 0;
      {older, filling, victim, wanted, interventions, evictions, twice} <= 0;
    end else if (filling != 0) begin
      filling <= filling - 1;
      if (filling == 1) {tags[victim], states[victim]} <= {wanted, shared ? S : E};
    end else if (snoop) begin
      if (hits != 0) states[line] <= write ? I : S;
      if (hits != 0 && states[line] == M) interventions <= interventions + 1;
    end else if (request && hits != 0) begin
      older[set] <= !hits[1];
      twice <= &hits;
      if (write) states[line] <= M;
    end else if (request) begin
      {victim, wanted, filling} <= {set, older[set], tag, 4'd12};
      states[{set, older[set]}] <= I;
      if (states[{set, older[set]}] == M) evictions <= evictions + 1;
    end
endmodule
