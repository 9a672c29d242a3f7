// On `start`, replaces each word of its memory with the sum of all the words up to it.
module summer (
  input  logic clk,
  input  logic rst,
  input  logic start,
  output logic busy
);
  logic [31:0] ram [0:1023];
  logic [9:0]  address;
  logic [31:0] sum;

  always_ff @(posedge clk)
    if (rst || !busy) begin
      {address, sum} <= '0;
      busy <= start && !rst;
    end else begin
      ram[address] <= sum + ram[address];
      sum <= sum + ram[address];
      address <= address + 1'b1;
      busy <= address != 1023;
    end
endmodule
