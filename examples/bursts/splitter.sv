// Takes a burst, and gives the address of each of its beats, one a cycle.
module splitter (
  input  logic        clk,
  input  logic        rst,
  input  logic        in_valid,
  output logic        in_ready,
  input  logic [31:0] in_addr,
  input  logic [7:0]  in_len,   // beats, less one
  input  logic [1:0]  in_size,  // a beat has 2**size bytes
  input  logic        in_incr,  // 0 keeps the address
  output logic        out_valid,
  output logic [31:0] out_addr
);
  logic [7:0]  left;
  logic [11:0] step;

  assign in_ready = !out_valid;

  // Only the low 12 bits count up, so a burst must stay inside its page.
  always_ff @(posedge clk)
    if (rst) out_valid <= 1'b0;
    else if (out_valid) begin
      out_addr[11:0] <= out_addr[11:0] + step;
      left <= left - 1'b1;
      out_valid <= left != 0;
    end else begin
      {out_valid, out_addr, left} <= {in_valid, in_addr, in_len};
      step <= 12'(in_incr) << in_size;
    end
endmodule
