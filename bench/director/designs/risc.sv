// A three-stage CPU with eight registers, forwarding and a timer interrupt, fed from outside.
module risc (input clk, rst, input [31:0] insn, input valid, output logic trap, output logic [2:0] interrupts, output logic user);
  logic [31:0] regs [8];
  logic [31:0] d_insn, w_value, timer, compare;
  logic [2:0] w_rd;
  logic d_valid, w_valid, enabled, serving;
  wire [2:0] rd = d_insn[9:7], rs1 = d_insn[17:15], rs2 = d_insn[22:20];
  wire [31:0] a = w_valid && w_rd == rs1 ? w_value : regs[rs1], b = w_valid && w_rd == rs2 ? w_value : regs[rs2];
  wire [31:0] imm = {{20{d_insn[31]}}, d_insn[31:20]};

  always_ff @(posedge clk)
    if (rst) begin
      {d_insn, w_value, timer, w_rd, d_valid, w_valid, enabled, serving, trap, interrupts, user} <= 0;
      compare <= '1;
      for (int i = 0; i < 8; i++) regs[i] <= 0;
    end else if (!trap) begin
      {d_valid, d_insn, w_valid, w_rd} <= {valid, insn, 1'b0, rd};
      if (w_valid) regs[w_rd] <= w_value;
      timer <= timer + 1;
      if (enabled && !serving && timer >= compare) begin
        {serving, user, d_valid} <= 3'b100;
        interrupts <= interrupts + 1;
      end else if (d_valid)
        case (d_insn[6:0])
          7'h37: {w_valid, w_value} <= {rd != 0, d_insn[31:12], 12'b0};
          7'h13: {w_valid, w_value} <= {rd != 0, a + imm};
          7'h33: {w_valid, w_value} <= {rd != 0, d_insn[30] ? a - b : a + b};
          7'h73:
            if (user) trap <= 1;
            else if (d_insn[31:20] == 12'h7c0 && a >= 300) begin compare <= a; timer <= 0; end
            else if (d_insn[31:20] == 12'h304 && a == 32'h8000_0880) enabled <= 1;
            else if (d_insn[31:20] == 12'h302) {serving, user} <= 2'b01;
            else trap <= 1;
          default: trap <= 1;
        endcase
    end
endmodule
