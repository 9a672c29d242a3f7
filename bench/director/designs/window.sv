// A go-back-N sender with a retry timer that doubles, and a congestion window that grows by one for each full round.
module window (input clk, rst, input send, ack, input [7:0] ack_seq, output logic dead, output logic [5:0] cwnd);
  logic [7:0] base, next;
  logic [5:0] acked;
  logic [11:0] timer;
  logic [2:0] retries;
  wire [7:0] flying = next - base;
  wire good = ack && flying != 0 && ack_seq == base;

  always_ff @(posedge clk)
    if (rst) begin
      {base, next, acked, timer, retries, dead} <= 0;
      cwnd <= 1;
    end else if (!dead) begin
      if (send && flying < cwnd) next <= next + 1;
      timer <= good || flying == 0 ? 0 : timer + 1;
      if (ack && !good) begin cwnd <= 1; acked <= 0; end
      else if (good) begin
        base <= base + 1;
        retries <= 0;
        acked <= acked + 1 >= cwnd ? 0 : acked + 1;
        if (acked + 1 >= cwnd && cwnd < 32) cwnd <= cwnd + 1;
      end else if (timer == 12'd32 << retries) begin
        next <= base;
        timer <= 0;
        retries <= retries + 1;
        dead <= retries == 5;
      end
    end
endmodule
