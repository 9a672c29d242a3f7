// An LZ77 decoder with a window of 256 bytes and a declared length. A copy from beyond what was written is an error.
module lz (input clk, rst, input valid, input [7:0] in, output logic finished, error, output logic [7:0] out, output logic [11:0] written);
  typedef enum logic [2:0] { SIZE_LO, SIZE_HI, TOKEN, LITERAL, OFFSET, COPY, TRAILER, STOP } state_t;
  state_t state;
  logic [7:0] history [256];
  logic [11:0] size;
  logic [7:0] offset, check;
  logic [6:0] count;
  wire [7:0] from = written[7:0] - offset;
  wire emit = state == COPY || state == LITERAL && valid;
  wire [7:0] value = state == COPY ? history[from] : in;

  always_ff @(posedge clk) if (emit) history[written[7:0]] <= value;
  always_ff @(posedge clk)
    if (rst) begin
      state <= SIZE_LO;
      {size, offset, check, count, finished, error, out, written} <= 0;
    end else begin
      if (emit) begin
        {out, check, written, count} <= {value, check ^ value, written + 12'd1, count - 7'd1};
        if (count == 1) state <= written + 1 == size ? TRAILER : TOKEN;
        if (written == size) begin error <= 1; state <= STOP; end
      end else if (valid)
        case (state)
          SIZE_LO: begin size[7:0] <= in; state <= SIZE_HI; end
          SIZE_HI: begin size[11:8] <= in[3:0]; error <= in[7:4] != 4'ha; state <= in[7:4] == 4'ha ? TOKEN : STOP; end
          TOKEN: if (in[6:0] != 0) begin count <= in[6:0]; state <= in[7] ? OFFSET : LITERAL; end
          OFFSET: begin offset <= in; error <= in == 0 || in > written; state <= in == 0 || in > written ? STOP : COPY; end
          TRAILER: begin finished <= in == check; error <= in != check; state <= STOP; end
          default: ;
        endcase
    end
endmodule
