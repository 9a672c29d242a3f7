// A JTAG port whose debug chain opens after two keys have been shifted in, in order. A wrong key starts a penalty time.
module tap (input clk, rst, input tms, tdi, output logic [1:0] stage, output logic [8:0] penalty, output logic [2:0] wrong);
  typedef enum logic [3:0] {RESET, IDLE, SELECT_DR, CAPTURE_DR, SHIFT_DR, EXIT1_DR, PAUSE_DR, EXIT2_DR, UPDATE_DR,
                            SELECT_IR, CAPTURE_IR, SHIFT_IR, EXIT1_IR, PAUSE_IR, EXIT2_IR, UPDATE_IR} state_t;
  state_t state;
  logic [4:0] ir, ir_shift;
  logic [31:0] dr;

  always_ff @(posedge clk)
    if (rst) begin
      state <= RESET;
      {stage, penalty, wrong, ir, ir_shift, dr} <= 0;
    end else begin
      case (state)
        RESET: if (!tms) state <= IDLE;
        IDLE, UPDATE_DR, UPDATE_IR: state <= tms ? SELECT_DR : IDLE;
        SELECT_DR: state <= tms ? SELECT_IR : CAPTURE_DR;
        CAPTURE_DR, SHIFT_DR: state <= tms ? EXIT1_DR : SHIFT_DR;
        EXIT1_DR: state <= tms ? UPDATE_DR : PAUSE_DR;
        PAUSE_DR: if (tms) state <= EXIT2_DR;
        EXIT2_DR: state <= tms ? UPDATE_DR : SHIFT_DR;
        SELECT_IR: state <= tms ? RESET : CAPTURE_IR;
        CAPTURE_IR, SHIFT_IR: state <= tms ? EXIT1_IR : SHIFT_IR;
        EXIT1_IR: state <= tms ? UPDATE_IR : PAUSE_IR;
        PAUSE_IR: if (tms) state <= EXIT2_IR;
        default: state <= tms ? UPDATE_IR : SHIFT_IR;
      endcase
      if (penalty != 0) penalty <= penalty - 1;
      if (state == RESET) ir <= 1;
      if (state == CAPTURE_IR) ir_shift <= 1;
      if (state == SHIFT_IR) ir_shift <= {tdi, ir_shift[4:1]};
      if (state == UPDATE_IR) ir <= ir_shift;
      if (state == CAPTURE_DR) dr <= 0;
      if (state == SHIFT_DR) dr <= {tdi, dr[31:1]};
      if (state == UPDATE_DR && ir == 5'h16 && penalty == 0 && stage < 2) begin
        if (dr == (stage == 0 ? 32'h8badf00d : 32'h1ce0_c0de)) stage <= stage + 1;
        else {stage, penalty, wrong} <= {2'b0, 9'd400, wrong + 3'(wrong != 7)};
      end
    end
endmodule
