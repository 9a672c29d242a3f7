// A signed radix-4 Booth multiplier: one row for each two bits of b, carry-save adders, and a Kogge-Stone adder.
// With BUG set, the carry into the top bit looks only 8 places back, which few operands show.
module booth #(parameter W = 16, parameter BUG = 0) (
    input  signed [  W-1:0] a,
    input  signed [  W-1:0] b,
    output signed [2*W-1:0] p
);
  localparam N = 2 * W;
  wire [N-1:0] wide = a;
  wire [W:0] digits = {b, 1'b0};

  logic [N-1:0] row, sum, carry, majority;
  logic low, middle, high;
  always_comb begin
    sum   = 0;
    carry = 0;
    for (int i = 0; i < W; i += 2) begin
      {high, middle, low} = digits[i+:3];
      row = low != middle ? wide : high != middle ? wide << 1 : 0;
      row = (row ^ {N{high}}) << i;
      majority = sum & carry | sum & row | carry & row;
      sum = sum ^ carry ^ row;
      carry = majority << 1;
      // The 1 that completes a negation.
      row = N'(high) << i;
      majority = sum & carry | sum & row | carry & row;
      sum = sum ^ carry ^ row;
      carry = majority << 1;
    end
  end

  logic [N-1:0] generates, propagates;
  always_comb begin
    generates  = sum & carry;
    propagates = sum ^ carry;
    for (int step = 1; step < N; step *= 2) begin
      if (BUG && step == 8) propagates[N-2] = 0;
      generates  = generates | propagates & generates << step;
      propagates = propagates & propagates << step;
    end
  end
  assign p = sum ^ carry ^ generates << 1;
endmodule
