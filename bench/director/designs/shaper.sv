// A deficit round-robin arbiter of three queues behind a token bucket.
module shaper (input clk, rst, input [2:0] push, input ready, input [1:0] size, output logic [9:0] tokens, output logic [7:0] bursts);
  logic [6:0] level0, level1, level2;
  logic [4:0] deficit;
  logic [1:0] turn, refill;
  logic [7:0] burst;
  wire [6:0] level = turn == 0 ? level0 : turn == 1 ? level1 : level2;
  wire [2:0] cost = size + 3'd1;
  wire go = ready && level != 0 && deficit >= cost && tokens >= cost;

  always_ff @(posedge clk)
    if (rst) {level0, level1, level2, deficit, turn, refill, tokens, burst, bursts} <= 0;
    else begin
      level0 <= level0 + (push[0] && level0 < 100) - (go && turn == 0);
      level1 <= level1 + (push[1] && level1 < 100) - (go && turn == 1);
      level2 <= level2 + (push[2] && level2 < 100) - (go && turn == 2);
      refill <= refill + 1;
      tokens <= tokens + (refill == 3 && tokens < 600) - (go ? cost : 0);
      if (go) deficit <= deficit - cost;
      else if (ready) begin turn <= turn == 2 ? 0 : turn + 1; deficit <= 24; end
      burst <= go ? burst + 1 : 0;
      if (burst == 23 && go && bursts != 255) bursts <= bursts + 1;
    end
endmodule
