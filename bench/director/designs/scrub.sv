// A memory controller's refresh and scrub logic. Its timers are a Gray counter and a shift register with feedback.
module scrub (input clk, rst, input busy, wake, fault, output logic urgent, asleep, output logic [3:0] owed, output logic [2:0] corrected);
  logic [9:0] lfsr;
  logic [7:0] gray, binary;
  logic [5:0] row;
  always_comb for (int i = 0; i < 8; i++) binary[i] = ^(gray >> i);
  wire [7:0] following = binary + 1;
  wire due = gray == 8'b1100_0000;

  always_ff @(posedge clk)
    if (rst) begin
      lfsr <= 1;
      {gray, row, owed, urgent, asleep, corrected} <= 0;
    end else begin
      gray <= due ? 0 : following ^ following >> 1;
      lfsr <= busy || wake ? 1 : {lfsr[8:0], lfsr[9] ^ lfsr[6]};
      asleep <= !wake && !busy && (asleep || lfsr == 10'h200);
      if (due && busy && owed != 8) owed <= owed + 1;
      else if (!busy && owed != 0) owed <= owed - 1;
      urgent <= owed == 8;
      if (asleep && due) row <= row + 1;
      if (asleep && due && fault && row[1:0] == 3) corrected <= corrected + 1;
    end
endmodule
