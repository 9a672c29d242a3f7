// A deep stack of tagged brackets. A close must match the top, and a mismatch empties it.
module stack (input clk, rst, input open, close, input [7:0] tag, output logic [8:0] depth, output logic balanced);
  logic [7:0] tags [256];
  logic [8:0] deepest;
  wire [7:0] top = depth[7:0] - 1;
  always_ff @(posedge clk) if (open && !close && depth != 256) tags[depth[7:0]] <= tag;
  always_ff @(posedge clk)
    if (rst) {depth, deepest, balanced} <= 0;
    else if (close && depth != 0) begin
      if (tags[top] == ~tag) begin
        depth <= depth - 1;
        if (depth == 1 && deepest >= 200) balanced <= 1;
      end else {depth, deepest} <= 0;
    end else if (open && !close && depth != 256) begin
      depth <= depth + 1;
      if (depth == deepest) deepest <= depth + 1;
    end
endmodule
