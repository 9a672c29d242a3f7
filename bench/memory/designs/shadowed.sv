// Two write ports with byte masks, a transparent read that holds, and no initial contents. A checker shadows one word.
module shadowed #(
    parameter DEPTH = 4096, BUG = 0, AW = $clog2(DEPTH)
) (
    input clk, rst, re, watch,
    input [3:0] mask_a, mask_b,
    input [AW-1:0] addr_a, addr_b, raddr,
    input [31:0] data_a, data_b,
    output logic [31:0] rdata
);
  logic [31:0] mem[DEPTH];
  always @(posedge clk) begin
    if (re) rdata <= mem[raddr];
    for (int i = 0; i < 4; i++) begin
      if (mask_a[i]) mem[addr_a][8*i+:8] <= data_a[8*i+:8];
      if (mask_b[i] && !(BUG && i == 2 && addr_b == DEPTH - 3)) mem[addr_b][8*i+:8] <= data_b[8*i+:8];
      if (re && mask_a[i] && addr_a == raddr) rdata[8*i+:8] <= data_a[8*i+:8];
      if (re && mask_b[i] && addr_b == raddr) rdata[8*i+:8] <= data_b[8*i+:8];
    end
  end

  logic watching, due;
  logic [AW-1:0] watched;
  logic [31:0] shadow, updated, expected;
  wire starts = watch && !watching && &mask_a && addr_a < DEPTH;
  wire [AW-1:0] place = starts ? addr_a : watched;
  always_comb
    for (int i = 0; i < 4; i++)
      updated[8*i+:8] = mask_b[i] && addr_b == place ? data_b[8*i+:8]
                      : mask_a[i] && addr_a == place ? data_a[8*i+:8] : shadow[8*i+:8];
  always @(posedge clk) begin
    {watched, shadow} <= {place, updated};
    watching <= !rst && (watching || starts);
    if (re) {due, expected} <= {watching && raddr == watched, updated};
    if (rst) due <= 0;
    if (!rst && due) invariant: assert (rdata == expected);
  end
endmodule
