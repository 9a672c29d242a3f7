// A windowed watchdog that asks a question: each service must bring the answer, neither early nor late.
module guardian (input clk, rst, input arm, service, input [15:0] answer, input [31:0] x, y, output logic [3:0] trust,
                 output logic [1:0] faults, output logic tripped, output logic [63:0] energy);
  logic armed;
  logic [8:0] elapsed;
  logic [15:0] question;
  wire in_window = elapsed >= 180 && elapsed < 220;
  wire right = answer == ({question[7:0], question[15:8]} ^ 16'h5aa5);
  wire fault = service ? !(in_window && right) : elapsed == 220;

  always_ff @(posedge clk) begin
    energy <= rst ? 0 : energy + x * y;
    if (rst) begin
      {armed, elapsed, trust, faults, tripped} <= 0;
      question <= 16'hace1;
    end else if (!armed) begin
      armed <= arm;
    end else if (!tripped) begin
      elapsed <= service || fault ? 0 : elapsed + 1;
      if (fault) begin
        {trust, faults} <= {trust >> 1, faults + 2'd1};
        tripped <= faults == 3;
      end else if (service) begin
        question <= {question[14:0], question[15] ^ question[13] ^ question[12] ^ question[10]};
        if (trust != 15) trust <= trust + 1;
      end
    end
  end
endmodule
