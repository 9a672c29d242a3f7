// A clock of BCD digits with an alarm. It can be set only a digit at a time, and only while it is stopped for the first time.
module calendar (input clk, rst, input tick, run, arm, snooze, input [3:0] digit, output logic ringing, output logic [1:0] snoozes);
  logic [3:0] s0, s1, m0, m1, alarm_m0;
  logic started, armed;
  logic [6:0] quiet;
  wire step = started && tick;

  always @(posedge clk)
    if (rst) begin
      {s0, s1, m0, m1, alarm_m0, started, armed, ringing, snoozes, quiet} <= 0;
    end else begin
      if (run) started <= 1;
      if (arm && !started && digit < 10) {armed, alarm_m0} <= {1'b1, digit};
      if (step) begin
        s0 <= s0 == 9 ? 0 : s0 + 1;
        if (s0 == 9) s1 <= s1 == 5 ? 0 : s1 + 1;
        if (s0 == 9 && s1 == 5) m0 <= m0 == 9 ? 0 : m0 + 1;
        if (s0 == 9 && s1 == 5 && m0 == 9) m1 <= m1 == 5 ? 0 : m1 + 1;
        if (quiet != 0) quiet <= quiet - 1;
        if (armed && {m1, m0, s1, s0} == {4'd3, alarm_m0, 8'h00} || quiet == 1) ringing <= 1;
      end
      if (snooze && ringing) begin
        ringing <= 0;
        quiet <= 90;
        if (snoozes != 3) snoozes <= snoozes + 1;
      end
    end
endmodule
