// An unsigned multiplier that takes one bit of b in each cycle.
module serial #(parameter W = 16) (
    input                  clk,
    input                  rst,
    input                  start,
    input        [  W-1:0] a,
    input        [  W-1:0] b,
    output logic [2*W-1:0] p,
    output logic           done
);
  logic [W-1:0] held;
  logic [$clog2(W):0] left;
  wire [W:0] sum = p[2*W-1:W] + (p[0] ? held : 0);

  always_ff @(posedge clk) begin
    done <= 0;
    if (rst) left <= 0;
    else if (start) {held, p, left} <= {a, W'(0), b, ($clog2(W) + 1)'(W)};
    else if (left != 0) begin
      p <= {sum, p[W-1:1]};
      left <= left - 1;
      done <= left == 1;
    end
  end
endmodule
