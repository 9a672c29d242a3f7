// Gives two channels turns. While it is disabled it makes no new offer, and stands by one that it has made.
module dma_arbiter #(
  parameter BUG = 0
) (
  input  logic        clk, rst_n,
  input  logic        enable,
  input  logic        a_valid,
  output logic        a_ready,
  input  logic [31:0] a_src, a_dst,
  input  logic [7:0]  a_words,
  input  logic        b_valid,
  output logic        b_ready,
  input  logic [31:0] b_src, b_dst,
  input  logic [7:0]  b_words,
  output logic        out_valid,
  input  logic        out_ready,
  output logic [31:0] out_src, out_dst,
  output logic [7:0]  out_words,
  output logic        out_channel
);
  logic offered, last;

  wire choice = b_valid && (!a_valid || !last && BUG != 5);

  assign out_channel = offered && BUG != 4 ? last : choice;
  assign out_valid   = offered || enable && (a_valid || b_valid);
  assign out_src     = out_channel ? b_src : a_src;
  assign out_dst     = out_channel ? b_dst : a_dst;
  assign out_words   = out_channel ? b_words : a_words;
  assign a_ready     = out_valid && out_ready && !out_channel;
  assign b_ready     = out_valid && out_ready && out_channel;

  always_ff @(posedge clk) begin
    offered <= rst_n && out_valid && !out_ready;
    if (!rst_n) last <= 1;
    else if (out_valid) last <= out_channel;
  end
endmodule
