// A processor of four stages: fetch, decode, execute, and memory with write-back. isa.ts says what it does.
// It forwards results, stalls for a load and for slow memory, and flushes two instructions at a jump.
module cpu #(
    parameter W = 16,  // the bits of a register; an instruction has 16
    parameter BUG = 0  // plants one of the bugs that isa.ts lists
) (
    input clk, rst,
    output logic [W-1:0] fetch_address,
    input [15:0] fetch_data,
    output data_read, data_write,
    output [W-1:0] data_address, data_out,
    input [W-1:0] data_in,
    input data_ready
);
  localparam ADD = 0, SUB = 1, AND = 2, OR = 3, XOR = 4, SLT = 5, SLL = 6, SRA = 7;
  localparam MUL = 8, ADDI = 9, LUI = 10, LW = 11, SW = 12, BEQ = 13, BLT = 14, JALR = 15;

  logic [W-1:0] regs[8];
  logic d_valid, x_valid, w_valid;
  logic [15:0] d_word, x_word, w_word;
  logic [W-1:0] d_pc, x_pc, x_a, x_b;
  logic [W-1:0] w_pc, w_a, w_b, w_next, w_result;

  // Memory and write-back
  wire [3:0] w_op = w_word[15:12];
  wire [2:0] w_rd = w_word[11:9];
  assign data_read = w_valid && w_op == LW;
  assign data_write = w_valid && w_op == SW;
  assign data_address = w_result;
  assign data_out = w_b;
  wire waits = (data_read || data_write) && !data_ready;
  wire retires = w_valid && !waits;
  wire writes = retires && w_rd != 0 && w_op != SW && w_op != BEQ && w_op != BLT;
  wire [W-1:0] value = w_op == LW ? data_in : w_result;
  always @(posedge clk) if (writes) regs[BUG == 5 && w_rd == 5 ? 4 : w_rd] <= value;

  // Execute
  wire [3:0] x_op = x_word[15:12];
  wire [2:0] x_rd = x_word[11:9], x_rs1 = x_word[8:6], x_rs2 = x_word[5:3];
  wire [5:0] imm = x_op == SW || x_op == BEQ || x_op == BLT ? {x_rd, x_word[2:0]} : x_word[5:0];
  wire [W-1:0] offset = {{(W - 6) {imm[5]}}, imm};
  wire [W-1:0] a = writes && w_rd == x_rs1 ? w_result : x_a;
  wire [W-1:0] b = writes && w_rd == x_rs2 && BUG != 3 ? w_result : x_b;
  wire less = $signed(a) < $signed(b);
  wire [W-1:0] shifted = $signed(a) >>> b[3:0];
  // The multiplier's operands rest at 0, to save power.
  wire [W-1:0] product = (x_op == MUL ? a : {W{1'b0}}) * (x_op == MUL ? b : {W{1'b0}});
  logic [W-1:0] result;
  always_comb
    case (x_op)
      ADD: result = a + b;
      SUB: result = BUG == 1 ? b - a : a - b;
      AND: result = a & b;
      OR: result = a | b;
      XOR: result = a ^ b;
      SLT: result = less;
      SLL: result = a << b[3:0];
      SRA: result = shifted;
      MUL: result = product;
      LUI: result = {x_word[8:0], 7'd0};
      JALR: result = x_pc + 1;
      default: result = a + offset;
    endcase
  wire taken = x_op == BEQ ? a == b : x_op == BLT && (BUG == 2 ? a < b : less);
  wire [W-1:0] following = x_pc + 1;
  wire [W-1:0] next = x_op == JALR ? a + offset : taken ? x_pc + offset : following;
  wire jumps = x_valid && next != following;

  // Decode. A loaded word comes too late to be forwarded, so whatever names its register waits a cycle.
  wire [2:0] d_rs1 = d_word[8:6], d_rs2 = d_word[5:3];
  wire [W-1:0] d_a = d_rs1 == 0 ? 0 : writes && w_rd == d_rs1 ? value : regs[d_rs1];
  wire [W-1:0] d_b = d_rs2 == 0 ? 0 : writes && w_rd == d_rs2 ? value : regs[d_rs2];
  wire stalls = d_valid && x_valid && x_op == LW && (x_rd == d_rs1 || x_rd == d_rs2);
  wire fetches = !waits && !stalls;

  always @(posedge clk) begin
    if (fetches) begin
      fetch_address <= jumps ? next : fetch_address + 1;
      d_valid <= !jumps;
      d_word <= fetch_data;
      d_pc <= fetch_address;
    end
    if (!waits) begin
      x_valid <= d_valid && !stalls && (!jumps || BUG == 4);
      x_word <= d_word;
      x_pc <= d_pc;
      x_a <= d_a;
      x_b <= d_b;
      w_valid <= x_valid;
      w_word <= x_word;
      w_pc <= x_pc;
      w_a <= a;
      w_b <= b;
      w_next <= next;
      w_result <= result;
    end
    if (rst) begin
      fetch_address <= 0;
      {d_valid, x_valid, w_valid} <= 0;
    end
  end
endmodule
