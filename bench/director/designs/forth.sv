// A stack CPU that is fed its instructions, with a loop counter, a return depth and a privileged call.
module forth (input clk, rst, input [11:0] op, output logic fault, served, output logic [5:0] calls, output logic [15:0] top);
  logic [15:0] second, third;
  logic [1:0] held;
  logic [9:0] loop;
  logic [3:0] loops;

  always_ff @(posedge clk)
    if (rst) {fault, served, calls, top, second, third, held, loop, loops} <= 0;
    else if (loop != 0) begin
      loop <= loop - 1;
      if (loop == 1) loops <= loops + 1;
      if (op != 12'h0ff) fault <= 1;
    end else if (!fault)
      case (op[11:8])
        0: ;
        1: if (held == 3) fault <= 1; else {top, second, third, held} <= {8'b0, op[7:0], top, second, held + 2'd1};
        2: if (held < 2) fault <= 1; else {top, second, held} <= {top + second, third, held - 2'd1};
        3: top <= {top[7:0], top[15:8]};
        4: if (held == 0 || top < 300 || top > 1000) fault <= 1; else {loop, top, second, held} <= {top[9:0], second, third, held - 2'd1};
        5: if (calls == 48) fault <= 1; else calls <= calls + 1;
        6: if (calls == 0) fault <= 1; else calls <= calls - 1;
        7: if (top == 16'hface && second == 16'h1057 && calls >= 40 && loops >= 3) served <= 1; else fault <= 1;
        default: fault <= 1;
      endcase
endmodule
