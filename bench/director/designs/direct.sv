// A direct-mapped cache of 64 lines with a stride detector. A miss takes a handshake and a wait.
module direct (input clk, rst, input request, grant, input [23:0] line, output logic [6:0] filled, output logic [7:0] hits, output logic streaming);
  logic [17:0] tags [64];
  logic [63:0] valid;
  logic [23:0] pending, previous;
  logic [2:0] waiting;
  logic [5:0] strides;
  logic missing;
  wire hit = valid[line[5:0]] && tags[line[5:0]] == line[23:6];

  always_ff @(posedge clk) if (waiting == 1) tags[pending[5:0]] <= pending[23:6];
  always_ff @(posedge clk)
    if (rst) begin
      valid <= 0;
      {pending, previous, waiting, strides, missing, filled, hits, streaming} <= 0;
    end else if (waiting != 0) begin
      waiting <= waiting - 1;
      if (waiting == 1) begin valid[pending[5:0]] <= 1; filled <= filled + !valid[pending[5:0]]; end
    end else if (missing) begin
      if (grant) {missing, waiting} <= 4'd5;
    end else if (request) begin
      previous <= line;
      hits <= hit && line != previous ? hits + 1 : 0;
      if (!hit) {missing, pending} <= {1'b1, line};
      strides <= line == previous + 3 ? strides + 1 : 0;
      if (strides == 40) streaming <= 1;
    end
endmodule
