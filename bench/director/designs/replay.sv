// A link layer: training, credit exchange, numbered packets with a replay buffer, and retraining after four replays.
module replay (input clk, rst, input symbol_valid, input [15:0] symbol, input send, output logic [1:0] retrains, output logic [7:0] unacked);
  typedef enum logic [1:0] { DETECT, TRAIN, EXCHANGE, ACTIVE } state_t;
  state_t state;
  logic [6:0] trained;
  logic [7:0] credits, sent, acked, limit;
  logic [1:0] replays;
  logic [7:0] timer;
  assign unacked = sent - acked;
  wire ack = symbol_valid && symbol[15:8] == 8'hac && symbol[7:0] == acked + 8'd1 && unacked != 0;
  wire go = send && credits != 0;

  always_ff @(posedge clk)
    if (rst) begin
      state <= DETECT;
      {trained, credits, sent, acked, limit, replays, timer, retrains} <= 0;
    end else
      case (state)
        DETECT: if (symbol_valid && symbol == 16'hbc1c) begin state <= TRAIN; trained <= 0; end
        TRAIN:
          if (!symbol_valid || symbol != (trained[0] ? 16'h4a4a : 16'h4545)) state <= DETECT;
          else if (trained == 99) state <= EXCHANGE;
          else trained <= trained + 1;
        EXCHANGE: if (symbol_valid && symbol[15:8] == 8'hfc && symbol[7:0] <= 120) begin
          {credits, limit, sent, acked, replays, timer} <= {symbol[7:0], symbol[7:0], 26'b0};
          state <= ACTIVE;
        end
        default: begin
          credits <= credits - go + ack;
          sent <= sent + go;
          acked <= acked + ack;
          timer <= ack || unacked == 0 || timer == 150 ? 0 : timer + 1;
          if (ack) replays <= 0;
          else if (timer == 150) begin
            replays <= replays + 1;
            if (replays == 3) begin state <= DETECT; retrains <= retrains + 1; end
          end
        end
      endcase
endmodule
