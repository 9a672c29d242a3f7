// A windowed watchdog behind a keyed register port. Its settings freeze when it is enabled.
module watchdog (input clk, rst, input write, input [7:0] addr, input [31:0] wdata, output logic bark, bite, early);
  logic unlocked, enabled;
  logic [7:0] divider, prescale;
  logic [31:0] timeout, count;
  logic [2:0] barks;
  logic [4:0] kicks;
  wire tick = enabled && prescale == divider;
  wire kick = write && addr == 8'h10 && wdata == 32'h600d_d060;

  always_ff @(posedge clk)
    if (rst) begin
      {unlocked, enabled, prescale, count, barks, kicks, bark, bite, early} <= '0;
      divider <= 255;
      timeout <= '1;
    end else begin
      if (write) unlocked <= addr == 8'h00 && wdata == 32'h1acc_e551;
      if (write && unlocked && !enabled)
        case (addr)
          8'h04: if (wdata[7:0] >= 7) divider <= wdata[7:0];
          8'h08: if (wdata >= 100) timeout <= wdata;
          8'h0c: enabled <= wdata[0];
          default: ;
        endcase
      prescale <= tick || !enabled ? 0 : prescale + 1;
      bark <= 0;
      if (kick && enabled) begin
        if (count < timeout >> 2) early <= 1;
        else kicks <= kicks + 1;
        {count, barks} <= '0;
      end else if (tick && count >= timeout) begin
        count <= 0;
        bark <= 1;
        barks <= barks + 1;
        if (barks == 3) bite <= 1;
      end else if (tick) count <= count + 1;
    end
endmodule
