// A first-word-fall-through FIFO. DEPTH is a power of two.
module dma_fifo #(
  parameter WIDTH = 32,
  parameter DEPTH = 16,
  parameter BUG   = 0
) (
  input  logic                   clk, rst_n,
  input  logic                   in_valid,
  output logic                   in_ready,
  input  logic [WIDTH-1:0]       in_data,
  output logic                   out_valid,
  input  logic                   out_ready,
  output logic [WIDTH-1:0]       out_data,
  output logic [$clog2(DEPTH):0] level
);
  logic [WIDTH-1:0]         words [0:DEPTH-1];
  logic [$clog2(DEPTH)-1:0] head, tail;

  wire push = in_valid && in_ready;
  wire pop  = out_valid && out_ready;

  assign in_ready  = level != DEPTH;
  assign out_valid = level != 0;
  assign out_data  = words[head];

  always_ff @(posedge clk) begin
    if (push) words[tail] <= in_data;
    if (!rst_n) begin
      head  <= 0;
      tail  <= 0;
      level <= 0;
    end else begin
      if (push) tail <= tail + 1'b1;
      if (pop) head <= head + 1'b1;
      if (push && !pop) level <= level + 1'b1;
      if (pop && (!push || BUG == 2 && level == DEPTH - 1)) level <= level - 1'b1;
    end
  end
endmodule
