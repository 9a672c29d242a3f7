// An arithmetic unit of two stages, whose one multiplier serves three operations.
module alu #(
    parameter W = 32
) (
    input clk, rst,
    input [2:0] op,
    input [W-1:0] a, b, c,
    output logic [W-1:0] y
);
  localparam ADD = 0, XOR = 1, MUL = 2, SQUARE = 3, MAC = 4, DIV = 5;
  logic [2:0] step;
  logic [W-1:0] left, right, addend;
  wire [W-1:0] product = left * right;

  always @(posedge clk) begin
    step <= rst ? ADD : op;
    left <= a;
    right <= op == SQUARE ? a : b;
    addend <= op == MAC ? c : 0;
    case (step)
      ADD: y <= left + right;
      XOR: y <= left ^ right;
      DIV: y <= right == 0 ? 0 : left / right;
      default: y <= product + addend;
    endcase
  end
endmodule
