// An accumulator CPU that runs a program of 16 words, which is loaded before it starts.
module stored (input clk, rst, input load, start, input [3:0] address, input [11:0] word,
               output logic halted, output logic [7:0] acc, output logic [9:0] retired, output logic [4:0] sp);
  logic [11:0] program_words [16];
  logic running, fetched;
  logic [3:0] pc;
  logic [11:0] ir;
  logic [7:0] x;

  always_ff @(posedge clk)
    if (rst) begin
      {running, fetched, pc, ir, x, acc, halted, retired, sp} <= 0;
      for (int i = 0; i < 16; i++) program_words[i] <= 0;
    end else if (!running) begin
      if (load) program_words[address] <= word;
      running <= start;
    end else if (!halted) begin
      fetched <= !fetched;
      if (!fetched) begin ir <= program_words[pc]; pc <= pc + 1; end
      else begin
        retired <= retired + 1;
        case (ir[11:8])
          1: acc <= ir[7:0];
          2: acc <= acc + ir[7:0];
          3: x <= acc;
          4: begin x <= x - 1; if (x != 1) pc <= ir[3:0]; end
          5: pc <= ir[3:0];
          6: sp <= sp + 1;
          default: halted <= 1;
        endcase
      end
    end
endmodule
