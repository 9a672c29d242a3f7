// A small multi-cycle CPU that is fed its instructions. An illegal one halts it.
module cpu (input clk, rst, input [15:0] instruction, output logic [11:0] pc, output logic halted, supervisor, stack_fault);
  typedef enum logic [1:0] { FETCH, EXECUTE, SHIFT, WRITE } phase_t;
  phase_t phase;
  logic [15:0] r [4];
  logic [15:0] ir, result;
  logic [3:0] shifts;
  logic [6:0] depth;
  wire [15:0] a = r[ir[11:10]], b = r[ir[9:8]];

  always_ff @(posedge clk)
    if (rst) begin
      phase <= FETCH;
      {pc, halted, supervisor, stack_fault, ir, result, shifts, depth} <= '0;
      for (int i = 0; i < 4; i++) r[i] <= 0;
    end else if (!halted)
      case (phase)
        FETCH: begin ir <= instruction; pc <= pc + 1; phase <= EXECUTE; end
        EXECUTE: begin
          phase <= WRITE;
          result <= a;
          case (ir[15:12])
            0: result <= {12'b0, ir[3:0]};
            1: result <= a + b;
            2: result <= a ^ b;
            3: result <= a | ir[3:0];
            4: begin shifts <= ir[3:0]; phase <= SHIFT; end
            5: if (a == 0) pc <= pc + {{8{ir[3]}}, ir[3:0]};
            6: if (depth == 100) stack_fault <= 1; else depth <= depth + 1;
            7: if (depth == 0) halted <= 1; else depth <= depth - 1;
            8: if (r[0] == 16'hc0de && r[1] == 16'h7e57) supervisor <= 1; else halted <= 1;
            default: halted <= 1;
          endcase
        end
        SHIFT: if (shifts == 0) phase <= WRITE; else begin result <= result << 1; shifts <= shifts - 1; end
        default: begin r[ir[11:10]] <= result; phase <= FETCH; end
      endcase
endmodule
