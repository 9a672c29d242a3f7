// The registers, on APB. env/registers.ts has the map. A write to GO makes a descriptor of SRC, DST and WORDS, and
// gets an error while the last one has yet to be taken.
module dma_regs #(
  parameter BUG = 0
) (
  input  logic        clk, rst_n,
  input  logic        psel, penable, pwrite,
  input  logic [5:0]  paddr,
  input  logic [31:0] pwdata,
  output logic [31:0] prdata,
  output logic        pready, pslverr,

  output logic        cmd_valid,
  input  logic        cmd_ready,
  output logic [31:0] cmd_src, cmd_dst,
  output logic [7:0]  cmd_words,
  output logic        cmd_channel,

  output logic        enable, irq,
  input  logic        busy, done, failed, slow,
  input  logic [2:0]  level_a, level_b
);
  localparam ID = 0, CONTROL = 1, SRC = 2, DST = 3, WORDS = 4, GO = 5, STATUS = 6, EVENTS = 7, FINISHED = 8;

  logic [29:0] src, dst;
  logic [7:0]  words, finished;
  logic [2:0]  events, mask;

  wire [3:0] index = paddr[5:2];
  wire       ends  = psel && penable && !pslverr;
  wire       write = ends && pwrite;
  wire [2:0] clear = write && index == EVENTS ? (BUG == 1 ? 3'b111 : pwdata[2:0]) : 3'b0;

  assign pready  = 1;
  assign pslverr = index > FINISHED || pwrite && index == GO && cmd_valid;
  assign irq     = (events & mask) != 0;

  always @* begin
    case (index)
      ID:       prdata = 32'h0d3a_0001;
      CONTROL:  prdata = {28'b0, mask, enable};
      SRC:      prdata = {src, 2'b00};
      DST:      prdata = {dst, 2'b00};
      WORDS:    prdata = {24'b0, words};
      STATUS:   prdata = {21'b0, level_b, 1'b0, level_a, 2'b0, cmd_valid, busy};
      EVENTS:   prdata = {29'b0, events};
      FINISHED: prdata = {24'b0, finished};
      default:  prdata = 0;
    endcase
  end

  always_ff @(posedge clk) begin
    if (cmd_ready) cmd_valid <= 0;
    if (write && index == CONTROL) {mask, enable} <= pwdata[3:0];
    if (write && index == SRC) src <= pwdata[31:2];
    if (write && index == DST) dst <= pwdata[31:2];
    if (write && index == WORDS) words <= pwdata[7:0];
    if (write && index == GO) begin
      cmd_valid   <= 1;
      cmd_src     <= {src, 2'b00};
      cmd_dst     <= {dst, 2'b00};
      cmd_words   <= words;
      cmd_channel <= pwdata[0];
    end
    events   <= events & ~clear | {slow, done && failed, done};
    finished <= (ends && !pwrite && index == FINISHED ? 8'd0 : finished) + {7'b0, done};

    if (!rst_n) begin
      {cmd_valid, cmd_channel, enable, mask, events} <= 0;
      {src, dst, finished} <= 0;
      words <= 1;
    end
  end
endmodule
