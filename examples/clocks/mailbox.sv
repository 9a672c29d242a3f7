// Carries one word at a time from one clock to another, with a toggle each way through two flip-flops.
module mailbox (
  input  logic        rst,
  input  logic        send_clk,
  input  logic        send,
  input  logic [15:0] send_data,
  output logic        free,
  input  logic        receive_clk,
  output logic        received,
  output logic [15:0] receive_data
);
  logic [15:0] word;
  logic        request;
  logic [2:0]  requests;
  logic [1:0]  answers;

  assign free = request == answers[1];

  always_ff @(posedge send_clk) begin
    answers <= {answers[0], requests[2]};
    if (send && free) {request, word} <= {!request, send_data};
    if (rst) {request, answers} <= '0;
  end

  always_ff @(posedge receive_clk) begin
    requests <= {requests[1:0], request};
    received <= requests[2] != requests[1];
    if (requests[2] != requests[1]) receive_data <= word;
    if (rst) {requests, received} <= '0;
  end
endmodule
