// A run-length decoder for lines of an image. Each line must come to the width exactly, and the image ends with a parity byte.
module runs (input clk, rst, input valid, ready, input [7:0] code, output logic complete, broken, output logic [4:0] line);
  typedef enum logic [2:0] { HEADER, COUNT, COLOUR, EMIT, END_OF_LINE, PARITY } state_t;
  state_t state;
  logic [7:0] x, colour, parity;
  logic [5:0] run;

  always_ff @(posedge clk)
    if (rst) begin
      state <= HEADER;
      {x, colour, parity, run, complete, broken, line} <= 0;
    end else if (state == EMIT) begin
      if (ready) begin
        {x, run, parity} <= {x + 8'd1, run - 6'd1, parity + colour};
        if (run == 1) state <= x == 99 ? END_OF_LINE : COUNT;
        else if (x == 99) begin broken <= 1; state <= HEADER; end
      end
    end else if (valid && !broken)
      case (state)
        HEADER: if (code == 8'h0a) begin state <= COUNT; {x, line, parity} <= 0; end
        COUNT: begin run <= code[5:0]; broken <= code[7:6] != 3 || code[5:0] == 0; state <= COLOUR; end
        COLOUR: begin colour <= code; state <= EMIT; end
        END_OF_LINE: begin broken <= code != line; {x, line} <= {8'd0, line + 5'd1}; state <= line == 15 ? PARITY : COUNT; end
        default: begin complete <= code == parity; broken <= code != parity; state <= HEADER; end
      endcase
endmodule
