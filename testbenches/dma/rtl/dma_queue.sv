// The descriptors that wait on one channel. Empty ones are dropped here, so that no later block sees one.
module dma_queue #(
  parameter BUG = 0
) (
  input  logic        clk, rst_n,
  input  logic        in_valid,
  output logic        in_ready,
  input  logic [31:0] in_src, in_dst,
  input  logic [7:0]  in_words,
  output logic        out_valid,
  input  logic        out_ready,
  output logic [31:0] out_src, out_dst,
  output logic [7:0]  out_words,
  output logic [2:0]  level
);
  wire        empty = BUG == 3 ? in_words[6:0] == 0 : in_words == 0;
  wire [67:0] oldest;

  dma_fifo #(.WIDTH(68), .DEPTH(4), .BUG(BUG)) u_fifo (
    .clk, .rst_n, .level,
    .in_valid(in_valid && !empty), .in_ready, .in_data({in_src[31:2], in_dst[31:2], in_words}),
    .out_valid, .out_ready, .out_data(oldest)
  );

  assign out_src   = {oldest[67:38], 2'b00};
  assign out_dst   = {oldest[37:8], 2'b00};
  assign out_words = oldest[7:0];
endmodule
