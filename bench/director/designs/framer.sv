// A word-wide frame checker: a start word with a sequence number, a length, a payload, and a Fletcher sum.
module framer (input clk, rst, input valid, input [15:0] word, output logic ok, output logic [7:0] expected, output logic [9:0] longest);
  typedef enum logic [1:0] { START, LENGTH, PAYLOAD, CHECK } state_t;
  state_t state;
  logic [9:0] remaining, length;
  logic [7:0] low, high;

  always_ff @(posedge clk)
    if (rst) begin
      state <= START;
      {ok, expected, longest, remaining, length, low, high} <= 0;
    end else begin
      ok <= 0;
      if (valid)
        case (state)
          START: if (word == {8'hb5, expected}) begin state <= LENGTH; {low, high} <= 0; end
          LENGTH: begin
            {remaining, length} <= {word[9:0], word[9:0]};
            state <= word[15:10] == 0 && word[9:0] >= 16 ? PAYLOAD : START;
          end
          PAYLOAD: begin
            low <= low + word[7:0] + word[15:8];
            high <= high + low;
            remaining <= remaining - 1;
            if (remaining == 1) state <= CHECK;
          end
          default: begin
            state <= START;
            ok <= word == {high, low};
            expected <= word == {high, low} ? expected + 1 : 0;
            if (word == {high, low} && length > longest) longest <= length;
          end
        endcase
    end
endmodule
