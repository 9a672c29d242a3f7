// A debug port. Each of 12 challenges must be answered in a window after a wait; three wrong answers lock it for good.
module unlock (input clk, rst, input request, submit, input [31:0] answer, output open, output logic locked);
  typedef enum logic [1:0] { CLOSED, WAITING, LISTENING, OPEN } state_t;
  state_t state;
  logic [31:0] challenge;
  logic [7:0] timer;
  logic [3:0] round;
  logic [1:0] strikes;
  assign open = state == OPEN;

  always_ff @(posedge clk or posedge rst)
    if (rst) begin
      state <= CLOSED;
      challenge <= 32'hace1_2468;
      {timer, round, strikes, locked} <= '0;
    end else begin
      challenge <= {challenge[30:0], challenge[31] ^ challenge[21] ^ challenge[1] ^ challenge[0]};
      if (strikes == 3) locked <= 1;
      case (state)
        CLOSED: if (request && !locked) begin state <= WAITING; timer <= 100; round <= 0; end
        WAITING:
          if (submit) begin state <= CLOSED; strikes <= strikes + 1; end
          else if (timer == 0) begin state <= LISTENING; timer <= 3; end
          else timer <= timer - 1;
        LISTENING:
          if (submit && answer == (challenge ^ 32'h5a5a_c3c3) + round) begin
            state <= round == 11 ? OPEN : WAITING;
            round <= round + 1;
            timer <= 100;
          end else if (submit || timer == 0) begin state <= CLOSED; strikes <= strikes + 1; end
          else timer <= timer - 1;
        default: ;
      endcase
    end
endmodule
