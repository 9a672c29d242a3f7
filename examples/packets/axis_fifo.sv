// An AXI-Stream FIFO of 16 beats of 32 bits, with tkeep and tlast.
module axis_fifo (
  input  logic        clk, rst_n,
  input  logic        s_tvalid, s_tlast,
  output logic        s_tready,
  input  logic [31:0] s_tdata,
  input  logic [3:0]  s_tkeep,
  output logic        m_tvalid, m_tlast,
  input  logic        m_tready,
  output logic [31:0] m_tdata,
  output logic [3:0]  m_tkeep
);
  logic [36:0] beats [16];
  logic [4:0]  head, tail;

  assign s_tready = (head ^ tail) != 16;
  assign m_tvalid = head != tail;
  assign {m_tlast, m_tkeep, m_tdata} = beats[head[3:0]];

  always_ff @(posedge clk) begin
    if (s_tvalid && s_tready) beats[tail[3:0]] <= {s_tlast, s_tkeep, s_tdata};
    tail <= rst_n ? tail + (s_tvalid && s_tready) : 0;
    head <= rst_n ? head + (m_tvalid && m_tready) : 0;
  end
endmodule
