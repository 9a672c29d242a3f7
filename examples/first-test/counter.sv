// Counts up while enabled, and raises `wrapped` for one cycle each time that it passes 255.
module counter (
  input  logic       clk,
  input  logic       rst,
  input  logic       enable,
  output logic [7:0] count,
  output logic       wrapped
);
  always_ff @(posedge clk)
    if (rst) {wrapped, count} <= '0;
    else {wrapped, count} <= {1'b0, count} + 9'(enable);
endmodule
