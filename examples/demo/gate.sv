// A store-and-forward gate. A frame is a sync word, a length, that many payload words, and their sum.
// Frames with a good sum go out, without the framing; everything else is dropped.
module gate #(
  parameter PLANT_BUG = 0
) (
  input  logic        clk,
  input  logic        rst_n,
  input  logic        in_valid,
  output logic        in_ready,
  input  logic [31:0] in_data,
  output logic        out_valid,
  input  logic        out_ready,
  output logic [31:0] out_data,
  output logic        accepted   // high for one cycle after a good frame
);
  localparam DEPTH = 64;
  localparam logic [31:0] SYNC = 32'h1ACF_FC1D;

  typedef enum logic [2:0] { HUNT, LENGTH, PAYLOAD, CHECK, SEND } state_t;
  state_t state;

  logic [31:0] buffer [DEPTH];
  logic [31:0] sum;
  logic [6:0]  length, stored, sent;
  logic        rejected;

  // The planted bug compares buffer addresses, which are equal for a full buffer as for an empty one.
  wire drained = PLANT_BUG ? sent[5:0] == stored[5:0] : sent == stored;

  assign in_ready  = state != SEND;
  assign out_valid = state == SEND && !drained;
  assign out_data  = buffer[sent[5:0]];

  always_ff @(posedge clk) if (state == PAYLOAD && in_valid) buffer[stored[5:0]] <= in_data;

  always_ff @(posedge clk or negedge rst_n) begin
    if (!rst_n) begin
      state <= HUNT;
      {sum, length, stored, sent, accepted, rejected} <= '0;
    end else begin
      {accepted, rejected} <= '0;
      case (state)
        HUNT: if (in_valid && in_data == SYNC) state <= LENGTH;
        LENGTH: if (in_valid) begin
          state  <= in_data >= 1 && in_data <= DEPTH ? PAYLOAD : HUNT;
          length <= in_data[6:0];
          {sum, stored, sent} <= '0;
        end
        PAYLOAD: if (in_valid) begin
          sum    <= sum + in_data;
          stored <= stored + 1;
          if (stored + 1 == length) state <= CHECK;
        end
        CHECK: if (in_valid) begin
          state    <= in_data == sum ? SEND : HUNT;
          accepted <= in_data == sum;
          rejected <= in_data != sum;
        end
        default: begin
          if (drained) state <= HUNT;
          else if (out_ready) sent <= sent + 1;
        end
      endcase
    end
  end
endmodule
