// A first-word-fall-through FIFO with valid/ready on both sides. DEPTH is a power of two.
module fifo #(
  parameter DEPTH = 16
) (
  input  logic                   clk,
  input  logic                   rst_n,
  input  logic                   in_valid,
  output logic                   in_ready,
  input  logic [31:0]            in_data,
  output logic                   out_valid,
  input  logic                   out_ready,
  output logic [31:0]            out_data,
  output logic [$clog2(DEPTH):0] level
);
  logic [31:0]              words [DEPTH];
  logic [$clog2(DEPTH)-1:0] head, tail;

  wire push = in_valid && in_ready;
  wire pop  = out_valid && out_ready;

  assign in_ready  = level != DEPTH;
  assign out_valid = level != 0;
  assign out_data  = words[head];

  always_ff @(posedge clk) begin
    if (push) words[tail] <= in_data;
    if (!rst_n) begin
      {head, tail, level} <= '0;
    end else begin
      if (push) tail <= tail + 1'b1;
      if (pop) head <= head + 1'b1;
      level <= level + push - pop;
    end
  end
endmodule
