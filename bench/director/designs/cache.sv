// The tags of a write-back cache with 16 sets of 2 ways. A miss takes a refill of 8 beats.
module cache (input clk, rst, input request, write, invalidate, beat, input [31:0] addr, output ready,
              output logic [7:0] write_backs, output logic [31:0] valid, dirty);
  typedef enum logic [1:0] { LOOKUP, EVICT, REFILL } state_t;
  state_t state;
  logic [23:0] tags [32];
  logic [15:0] last_used;
  logic [31:0] missed;
  logic [2:0] beats;
  wire [3:0] set = addr[7:4];
  wire [1:0] hit = {valid[{set, 1'b1}] && tags[{set, 1'b1}] == addr[31:8], valid[{set, 1'b0}] && tags[{set, 1'b0}] == addr[31:8]};
  wire [4:0] victim = {missed[7:4], !last_used[missed[7:4]]};
  assign ready = state == LOOKUP;

  always_ff @(posedge clk)
    if (rst) begin
      state <= LOOKUP;
      valid <= 0;
      dirty <= 0;
      last_used <= 0;
      {write_backs, beats, missed} <= '0;
    end else
      case (state)
        LOOKUP:
          if (invalidate) begin valid <= 0; dirty <= 0; end
          else if (request && hit != 0) begin
            last_used[set] <= hit[1];
            if (write) dirty[{set, hit[1]}] <= 1;
          end else if (request) begin
            missed <= addr;
            state <= dirty[{set, !last_used[set]}] ? EVICT : REFILL;
          end
        EVICT: if (beat) begin
          beats <= beats + 1;
          if (beats == 7) begin dirty[victim] <= 0; write_backs <= write_backs + 1; state <= REFILL; end
        end
        default: if (beat) begin
          beats <= beats + 1;
          if (beats == 7) begin
            tags[victim] <= missed[31:8];
            valid[victim] <= 1;
            last_used[missed[7:4]] <= victim[0];
            state <= LOOKUP;
          end
        end
      endcase
endmodule
