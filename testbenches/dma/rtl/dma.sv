// A two-channel DMA engine: registers, a descriptor queue for each channel, an arbiter and an AXI4 master.
// BUG plants one of the faults that README.md lists.
module dma #(
  parameter BUG = 0
) (
  input  logic        clk, rst_n,
  output logic        irq,

  input  logic        psel, penable, pwrite,
  input  logic [5:0]  paddr,
  input  logic [31:0] pwdata,
  output logic [31:0] prdata,
  output logic        pready, pslverr,

  output logic        m_axi_arvalid,
  input  logic        m_axi_arready,
  output logic [31:0] m_axi_araddr,
  output logic [7:0]  m_axi_arlen,
  output logic [2:0]  m_axi_arsize,
  output logic [1:0]  m_axi_arburst,
  input  logic        m_axi_rvalid,
  output logic        m_axi_rready,
  input  logic [31:0] m_axi_rdata,
  input  logic [1:0]  m_axi_rresp,
  input  logic        m_axi_rlast,
  output logic        m_axi_awvalid,
  input  logic        m_axi_awready,
  output logic [31:0] m_axi_awaddr,
  output logic [7:0]  m_axi_awlen,
  output logic [2:0]  m_axi_awsize,
  output logic [1:0]  m_axi_awburst,
  output logic        m_axi_wvalid,
  input  logic        m_axi_wready,
  output logic [31:0] m_axi_wdata,
  output logic [3:0]  m_axi_wstrb,
  output logic        m_axi_wlast,
  input  logic        m_axi_bvalid,
  output logic        m_axi_bready,
  input  logic [1:0]  m_axi_bresp
);
  wire        enable, done, failed, slow;
  wire        cmd_valid, cmd_channel, room_a, room_b, a_valid, a_ready, b_valid, b_ready, job_valid, job_ready;
  wire [31:0] cmd_src, cmd_dst, a_src, a_dst, b_src, b_dst, job_src, job_dst;
  wire [7:0]  cmd_words, a_words, b_words, job_words;
  wire [2:0]  level_a, level_b;

  // The right place for the enable is in the arbiter, which knows whether it has made an offer.
  wire open = BUG != 9 || enable;

  dma_regs #(.BUG(BUG)) u_regs (
    .clk, .rst_n, .psel, .penable, .pwrite, .paddr, .pwdata, .prdata, .pready, .pslverr,
    .cmd_valid, .cmd_ready(cmd_channel ? room_b : room_a), .cmd_src, .cmd_dst, .cmd_words, .cmd_channel,
    .enable, .irq, .busy(!job_ready), .done, .failed, .slow, .level_a, .level_b
  );

  dma_queue #(.BUG(BUG)) u_queue_a (
    .clk, .rst_n, .level(level_a),
    .in_valid(cmd_valid && !cmd_channel), .in_ready(room_a), .in_src(cmd_src), .in_dst(cmd_dst), .in_words(cmd_words),
    .out_valid(a_valid), .out_ready(a_ready), .out_src(a_src), .out_dst(a_dst), .out_words(a_words)
  );

  dma_queue #(.BUG(BUG)) u_queue_b (
    .clk, .rst_n, .level(level_b),
    .in_valid(cmd_valid && cmd_channel), .in_ready(room_b), .in_src(cmd_src), .in_dst(cmd_dst), .in_words(cmd_words),
    .out_valid(b_valid), .out_ready(b_ready), .out_src(b_src), .out_dst(b_dst), .out_words(b_words)
  );

  dma_arbiter #(.BUG(BUG)) u_arbiter (
    .clk, .rst_n, .enable,
    .a_valid, .a_ready, .a_src, .a_dst, .a_words,
    .b_valid, .b_ready, .b_src, .b_dst, .b_words,
    .out_valid(job_valid), .out_ready(job_ready && open), .out_src(job_src), .out_dst(job_dst), .out_words(job_words),
    .out_channel()
  );

  dma_mover #(.BUG(BUG)) u_mover (
    .clk, .rst_n, .done, .failed, .slow,
    .job_valid(job_valid && open), .job_ready, .job_src, .job_dst, .job_words,
    .m_axi_arvalid, .m_axi_arready, .m_axi_araddr, .m_axi_arlen, .m_axi_arsize, .m_axi_arburst, .m_axi_rvalid,
    .m_axi_rready, .m_axi_rdata, .m_axi_rresp, .m_axi_rlast, .m_axi_awvalid, .m_axi_awready, .m_axi_awaddr,
    .m_axi_awlen, .m_axi_awsize, .m_axi_awburst, .m_axi_wvalid, .m_axi_wready, .m_axi_wdata, .m_axi_wstrb,
    .m_axi_wlast, .m_axi_bvalid, .m_axi_bready, .m_axi_bresp
  );
endmodule
