// Holds up to four words, and answers each with its tag and a credit, oldest first, whenever `drain` is set.
module buffer (
    input  logic       clk,
    input  logic       rst,
    input  logic       send,
    input  logic [3:0] tag,
    input  logic       drain,
    output logic       credit,
    output logic [3:0] done_tag
);
  logic [3:0] tags[4];
  logic [2:0] head, tail;

  assign credit   = drain && head != tail;
  assign done_tag = tags[head[1:0]];

  always_ff @(posedge clk) begin
    if (send) tags[tail[1:0]] <= tag;
    head <= rst ? 3'd0 : head + 3'(credit);
    tail <= rst ? 3'd0 : tail + 3'(send);
  end
endmodule
