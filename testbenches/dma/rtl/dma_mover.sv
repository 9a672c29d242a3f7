// The AXI4 master. It copies one descriptor at a time through a FIFO, in bursts of up to 16 words that stay inside
// a 4 KB page. A descriptor whose buffers overlap is refused. It assumes aligned addresses and one word or more.
module dma_mover #(
  parameter BUG = 0
) (
  input  logic        clk, rst_n,
  input  logic        job_valid,
  output logic        job_ready,
  input  logic [31:0] job_src, job_dst,
  input  logic [7:0]  job_words,
  // For one cycle at the end of each descriptor
  output logic        done, failed,
  // The slave has kept a write address waiting for 48 cycles
  output logic        slow,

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
  logic        busy, writing, has_word;
  logic [29:0] read_at, write_at;
  logic [7:0]  to_read, to_write;
  logic [1:0]  reads;
  logic [4:0]  beats, level;
  logic [5:0]  waited;

  function automatic [4:0] burst_of(input [9:0] word_in_page, input [7:0] left);
    reg [10:0] room;
    begin
      room     = 11'd1024 - {1'b0, word_in_page};
      burst_of = left > 16 ? 5'd16 : left[4:0];
      if (room < {6'b0, burst_of}) burst_of = room[4:0];
    end
  endfunction

  wire [31:0] bytes    = {22'b0, job_words, 2'b00};
  wire [31:0] ahead    = job_dst - job_src;
  wire [31:0] behind   = job_src - job_dst;
  wire        overlaps = ahead < bytes || behind < bytes || BUG == 10 && ahead == bytes;

  wire [4:0] read_burst  = burst_of(read_at[9:0], to_read);
  wire [4:0] write_burst = burst_of(BUG == 6 ? 10'b0 : write_at[9:0], to_write);

  wire starts    = job_valid && job_ready;
  wire asks      = m_axi_arvalid && m_axi_arready;
  wire gets      = m_axi_rvalid && m_axi_rready;
  wire sends     = m_axi_wvalid && m_axi_wready;
  wire confirmed = m_axi_bvalid && m_axi_bready;

  assign job_ready     = !busy;
  assign slow          = waited == 48;
  assign m_axi_arvalid = to_read != 0 && reads != 2;
  assign m_axi_araddr  = {read_at, 2'b00};
  assign m_axi_awaddr  = {write_at, 2'b00};
  assign m_axi_arlen   = {4'b0, read_burst[3:0] - 4'd1};
  assign m_axi_awlen   = {4'b0, write_burst[3:0] - 4'd1};
  assign m_axi_arsize  = 2;
  assign m_axi_awsize  = 2;
  assign m_axi_arburst = 1;
  assign m_axi_awburst = 1;
  assign m_axi_wvalid  = beats != 0 && has_word;
  assign m_axi_wstrb   = 4'hf;
  assign m_axi_wlast   = beats == 1 && !(BUG == 7 && write_burst == 1);

  dma_fifo #(.WIDTH(32), .DEPTH(16), .BUG(BUG)) u_fifo (
    .clk, .rst_n, .level,
    .in_valid(m_axi_rvalid), .in_ready(m_axi_rready), .in_data(m_axi_rdata),
    .out_valid(has_word), .out_ready(sends), .out_data(m_axi_wdata)
  );

  always_ff @(posedge clk) begin
    done <= 0;
    if (starts) begin
      read_at  <= job_src[31:2];
      write_at <= job_dst[31:2];
      to_read  <= overlaps ? 8'd0 : job_words;
      to_write <= overlaps ? 8'd0 : job_words;
      failed   <= overlaps;
      busy     <= 1;
    end
    if (busy && to_write == 0) begin
      busy <= 0;
      done <= 1;
    end

    reads <= reads + {1'b0, asks} - {1'b0, gets && m_axi_rlast};
    if (asks) begin
      read_at <= read_at + {25'b0, read_burst};
      to_read <= to_read - {3'b0, read_burst};
    end
    if (gets && m_axi_rresp[1] && BUG != 8) failed <= 1;

    // A write starts once all its data is at hand, so it never holds up the bus.
    if (!writing && to_write != 0 && level >= write_burst) begin
      writing       <= 1;
      m_axi_awvalid <= 1;
      beats         <= write_burst;
    end
    if (m_axi_awvalid && (m_axi_awready || BUG == 11 && slow)) m_axi_awvalid <= 0;
    if (sends) beats <= beats - 5'd1;
    m_axi_bready <= m_axi_bvalid && !m_axi_bready;
    if (confirmed) begin
      writing  <= 0;
      write_at <= write_at + {25'b0, write_burst};
      to_write <= to_write - {3'b0, write_burst};
      if (m_axi_bresp[1]) failed <= 1;
    end
    waited <= m_axi_awvalid && !m_axi_awready ? waited + {5'b0, !slow} : 6'd0;

    if (!rst_n) begin
      {busy, writing, done, failed, m_axi_awvalid, m_axi_bready} <= 0;
      {to_read, to_write, reads, beats, waited} <= 0;
    end
  end
endmodule
