// A deep queue with wrap-bit pointers, beside a multiply-accumulate path that no target depends on.
module queue (input clk, rst, input push, pop, flush, input [15:0] din, input [31:0] a, b,
              output [15:0] dout, output full, empty, output logic overflow, output logic [63:0] acc);
  logic [15:0] words [1024];
  logic [10:0] head, tail;
  logic [2:0] laps;
  wire [10:0] used = tail - head;
  assign full = tail == {~head[10], head[9:0]};
  assign empty = tail == head;
  assign dout = words[head[9:0]];

  always_ff @(posedge clk) begin
    acc <= rst ? 0 : acc + a * b;
    if (push && !full) words[tail[9:0]] <= din;
    if (rst || flush) {head, tail, overflow, laps} <= '0;
    else begin
      if (push && !full) tail <= tail + 1;
      if (pop && !empty) head <= head + 1;
      if (pop && !empty && head[9:0] == 1023) laps <= laps + 1;
      if (push && full) overflow <= 1;
    end
  end
endmodule
