// Decodes a bit stream of prefix codes: 0 and a literal, 10 and a repeat count, 110 for a new row, 111 and a check byte to end.
module prefix (input clk, rst, input valid, data, output logic [11:0] emitted, output logic [4:0] rows, output logic ended, sound);
  typedef enum logic [2:0] {CODE, LITERAL, COUNT, REPEAT, CHECK, STOP} state_t;
  state_t state;
  logic [1:0] ones;
  logic [2:0] bits;
  logic [7:0] field, symbol, check, column;
  logic [5:0] repeats;
  wire [7:0] shifted = {field[6:0], data};

  always_ff @(posedge clk)
    if (rst) begin
      state <= CODE;
      {ones, bits, field, symbol, check, column, repeats, emitted, rows, ended, sound} <= 0;
    end else if (state == REPEAT) begin
      {emitted, column, check, repeats} <= {emitted + 12'd1, column + 8'd1, check + symbol, repeats - 6'd1};
      if (repeats == 0) state <= CODE;
    end else if (valid && state == CODE) begin
      {ones, bits, field} <= {data && ones != 2 ? ones + 2'd1 : 2'd0, 11'b0};
      if (!data && ones == 0) state <= LITERAL;
      if (!data && ones == 1) state <= COUNT;
      if (!data && ones == 2 && column == 80) {rows, column} <= {rows + 5'd1, 8'b0};
      if (!data && ones == 2 && column != 80) state <= STOP;
      if (data && ones == 2) state <= CHECK;
    end else if (valid && state != STOP) begin
      {field, bits} <= {shifted, bits + 3'd1};
      if (state == LITERAL && bits == 7) {state, symbol, repeats} <= {REPEAT, shifted, 6'd0};
      if (state == COUNT && bits == 5) {state, repeats} <= {REPEAT, shifted[5:0]};
      if (state == CHECK && bits == 7) {state, ended, sound} <= {STOP, 1'b1, shifted == check};
    end
endmodule
