// A timer on an APB port, with a prescaler, a reload value and a repetition count, beside a filter that no target depends on.
module pwm (input clk, rst, input psel, penable, pwrite, input [7:0] paddr, input [31:0] pwdata, input [23:0] sample,
            output logic irq, overrun, output logic [47:0] filtered);
  logic [15:0] prescaler, divided, reload, count;
  logic [3:0] repeats;
  logic running, setup;
  wire writes = psel && penable && pwrite && setup;

  always_ff @(posedge clk) begin
    filtered <= rst ? 0 : filtered - (filtered >> 3) + sample * sample;
    setup <= !rst && psel && !penable;
    if (rst) begin
      {divided, count, repeats, running, irq, overrun} <= 0;
      {prescaler, reload} <= {16'd999, 16'hffff};
    end else begin
      if (running) divided <= divided == prescaler ? 0 : divided + 1;
      if (running && divided == prescaler) begin
        count <= count == 0 ? reload : count - 1;
        if (count == 0) repeats <= repeats == 4 ? 0 : repeats + 1;
        if (count == 0 && repeats == 4) {irq, overrun} <= {1'b1, irq};
      end
      if (writes && paddr == 8'h00) {running, count, divided, repeats} <= {pwdata == 32'h0000_a501, reload, 20'b0};
      if (writes && paddr == 8'h04 && !running) prescaler <= pwdata[15:0] | 3;
      if (writes && paddr == 8'h08 && !running && pwdata[15:0] >= 50) reload <= pwdata[15:0];
      if (writes && paddr == 8'h0c && pwdata[0]) irq <= 0;
    end
  end
endmodule
