// A firmware loader. The header's tag and the first word of the image decide, 600 words later, whether it runs.
module loader (input clk, rst, input valid, input [31:0] word, output logic trusted, rejected);
  typedef enum logic [1:0] { HEADER, IMAGE, SEAL, STOPPED } state_t;
  state_t state;
  logic [31:0] tag, entry, digest;
  logic [9:0] count;

  always_ff @(posedge clk)
    if (rst) begin
      state <= HEADER;
      {tag, entry, digest, count, trusted, rejected} <= '0;
    end else if (valid)
      case (state)
        HEADER: if (word[31:24] == 8'h7f) begin tag <= word; state <= IMAGE; end
        IMAGE: begin
          if (count == 0) entry <= word;
          digest <= {digest[26:0], digest[31:27]} ^ word;
          count <= count + 1;
          if (count == 599) state <= SEAL;
        end
        SEAL: begin
          if (digest == 32'hfeed_face && entry + tag == 32'h8000_1000 && word == ~tag && tag[7:0] == 8'h42) trusted <= 1;
          else rejected <= 1;
          state <= STOPPED;
        end
        default: ;
      endcase
endmodule
