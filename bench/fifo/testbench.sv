// The limit on Icarus: the traffic and the scoreboard of harness.cpp, in plain Verilog.
module testbench;
  reg         clk = 0, rst_n = 0, in_valid = 0, out_ready = 0;
  reg  [31:0] in_data = 0;
  wire        in_ready, out_valid;
  wire [31:0] out_data;
  reg  [31:0] expected [0:31];
  reg  [4:0]  head = 0, tail = 0;
  integer     cycles;

  fifo dut (.clk, .rst_n, .in_valid, .in_ready, .in_data, .out_valid, .out_ready, .out_data, .level());

  always #5 clk = !clk;

  initial begin
    if (!$value$plusargs("cycles=%d", cycles)) $fatal(1, "give +cycles=N");
    @(posedge clk) rst_n <= 1;
    repeat (cycles) begin
      @(posedge clk);
      if (in_valid && in_ready) begin
        expected[tail] = in_data;
        tail = tail + 1;
      end
      if (out_valid && out_ready) begin
        if (out_data !== expected[head]) $fatal(1, "wrong data");
        head = head + 1;
      end
      if (!in_valid || in_ready) begin
        in_valid <= $random;
        in_data <= $random;
      end
      out_ready <= $random;
    end
    $finish;
  end
endmodule
