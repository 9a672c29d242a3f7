// The controller of a block decompressor. It reads and builds four code tables before it decodes.
module inflate (input clk, rst, input valid, input [15:0] bits, output logic done, error, output logic [11:0] produced);
  typedef enum logic [3:0] { MAGIC, HEADER, CLEAR, LENGTHS, CHECK, BUILD, DECODE, COPY, FINISHED } state_t;
  state_t state;
  logic [1:0] table_index;
  logic [8:0] symbols, index;
  logic [15:0] kraft;
  logic [7:0] run;

  always_ff @(posedge clk)
    if (rst) begin
      state <= MAGIC;
      {table_index, symbols, index, kraft, run, done, error, produced} <= '0;
    end else
      case (state)
        MAGIC: if (valid && bits == 16'h8b1f && !error) begin state <= HEADER; table_index <= 0; produced <= 0; end
        HEADER: if (valid) begin
          symbols <= 9'd30 + bits[5:0];
          index <= 0;
          if (bits[15:14] == table_index && bits[13:6] == ~bits[7:0] || bits[15:6] == 10'h2a5) state <= CLEAR;
          else begin state <= MAGIC; error <= 1; end
        end
        CLEAR: begin
          index <= index == 63 ? 0 : index + 1;
          kraft <= 0;
          if (index == 63) state <= LENGTHS;
        end
        LENGTHS: if (valid) begin
          kraft <= kraft + bits[11:0];
          index <= index + 1;
          if (index + 1 == symbols) state <= CHECK;
        end
        CHECK: if (valid) begin
          index <= 0;
          if (bits == kraft) state <= BUILD;
          else begin state <= MAGIC; error <= 1; end
        end
        BUILD: begin
          index <= index + 1;
          if (index == symbols) begin
            table_index <= table_index + 1;
            state <= table_index == 3 ? DECODE : HEADER;
          end
        end
        DECODE: if (valid) begin
          if (bits == 16'h0100) state <= FINISHED;
          else if (bits[15:8] == 8'h02) begin run <= bits[7:0]; state <= COPY; end
          else if (bits[15:8] == 8'h00) produced <= produced + 1;
          else begin state <= MAGIC; error <= 1; end
        end
        COPY: begin
          produced <= produced + 1;
          run <= run - 1;
          if (run == 0) state <= DECODE;
        end
        default: begin done <= 1; state <= MAGIC; end
      endcase
endmodule
