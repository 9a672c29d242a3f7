// An accumulator machine that is fed its instructions, with a hardware loop, a sleep timer and a protected page.
module sequencer (input clk, rst, input [11:0] instruction, input wake, output logic [9:0] pc, output logic [15:0] acc,
                  output logic trusted, violation, output logic [2:0] naps);
  logic [15:0] index;
  logic [7:0] loops;
  logic [9:0] loop_start, sleep;
  wire [7:0] operand = instruction[7:0];

  always_ff @(posedge clk)
    if (rst) begin
      {pc, acc, index, loops, loop_start, sleep, trusted, violation, naps} <= 0;
    end else if (sleep != 0) begin
      sleep <= wake ? 0 : sleep - 1;
      if (!wake && sleep == 1) naps <= naps + 1;
    end else if (!violation) begin
      pc <= pc + 1;
      violation <= pc >= 768 && !trusted;
      case (instruction[11:8])
        0: acc <= operand;
        1: acc <= acc + operand;
        2: acc <= acc << 4;
        3: acc <= acc ^ index;
        4: {acc, index} <= {index, acc};
        5: {loops, loop_start} <= {operand, pc + 10'd1};
        6: if (loops != 0) {loops, pc} <= {loops - 8'd1, loop_start};
        7: if (acc == 0) pc <= pc + operand[2:0];
        8: sleep <= 300;
        9: trusted <= acc == 16'hb007 && index == 16'h5afe && pc[9:8] == 1;
        default: ;
      endcase
    end
endmodule
