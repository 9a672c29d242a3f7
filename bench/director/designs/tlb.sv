// A fully associative cache of 8 lines, with ages, use counts and pinning, beside a multiplier that no target depends on.
module tlb (input clk, rst, input lookup, flush, input [19:0] page, input [31:0] a, b,
            output logic [7:0] pinned, output logic thrashing, output logic [63:0] product);
  logic [19:0] tag [8];
  logic [4:0] uses [8];
  logic [7:0] valid, match;
  logic [2:0] victim;
  logic [7:0] misses;
  logic [3:0] walk;
  logic [19:0] wanted;
  always_comb for (int i = 0; i < 8; i++) match[i] = valid[i] && tag[i] == page;

  always_ff @(posedge clk) begin
    product <= a * b;
    if (rst || flush) begin
      valid <= 0;
      pinned <= 0;
      {victim, misses, walk, wanted, thrashing} <= 0;
      for (int i = 0; i < 8; i++) begin tag[i] <= 0; uses[i] <= 0; end
    end else if (walk > 1) walk <= walk - 1;
    else if (walk == 1) begin
      victim <= victim + 1;
      if (!pinned[victim]) begin tag[victim] <= wanted; uses[victim] <= 0; valid[victim] <= 1; end
      walk <= !pinned[victim] || &pinned ? 0 : 1;
    end else if (lookup && match == 0) begin
      {walk, wanted} <= {4'd6, page};
      misses <= page[19:12] == wanted[19:12] ? misses + 1 : 0;
      if (misses == 120) thrashing <= 1;
    end else if (lookup) begin
      misses <= 0;
      for (int i = 0; i < 8; i++)
        if (match[i]) begin
          if (uses[i] == 25) pinned[i] <= 1;
          else uses[i] <= uses[i] + 1;
        end
    end
  end
endmodule
