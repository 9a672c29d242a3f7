// A FIFO, and a checker that follows any one word through it by counting the words ahead.
module tracked #(
    parameter DEPTH = 4096, BUG = 0, AW = $clog2(DEPTH)
) (
    input clk, rst, push, pop, follow,
    input [31:0] in,
    output [31:0] out,
    output logic [AW:0] level
);
  logic [31:0] mem[DEPTH];
  logic [AW-1:0] head, tail;
  wire enters = push && level != DEPTH, leaves = pop && level != 0;
  assign out = mem[head];
  always @(posedge clk) begin
    if (enters) mem[tail] <= BUG && tail == DEPTH - 1 ? in & ~32'h100 : in;
    if (enters) tail <= tail == DEPTH - 1 ? 0 : tail + 1;
    if (leaves) head <= head == DEPTH - 1 ? 0 : head + 1;
    level <= level + enters - leaves;
    if (rst) {head, tail, level} <= 0;
  end

  logic following;
  logic [AW:0] ahead;
  logic [31:0] shadow;
  always @(posedge clk) begin
    if (rst) following <= 0;
    else if (!following && follow && enters) begin
      following <= 1;
      shadow <= in;
      ahead <= level - leaves;
    end else if (following && leaves) begin
      following <= ahead != 0;
      ahead <= ahead - 1;
      if (ahead == 0) invariant: assert (out == shadow);
    end
  end
endmodule
