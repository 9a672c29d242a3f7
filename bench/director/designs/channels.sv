// Two virtual channels with 8 credits each and a shared pool of 100. Credits come back in batches of four.
module channels (input clk, rst, input [1:0] send, drain, output logic [7:0] held0, held1, pool, output logic [9:0] starved,
                 output logic timeout);
  logic [3:0] own0, own1;
  logic [2:0] owed0, owed1;
  wire sends0 = send[0] && (own0 != 0 || pool != 0);
  wire sends1 = send[1] && !send[0] && (own1 != 0 || pool != 0);
  wire drains0 = drain[0] && held0 != 0 && owed0 != 4;
  wire drains1 = drain[1] && held1 != 0 && owed1 != 4;
  wire returns0 = owed0 == 4 && !sends0;
  wire returns1 = owed1 == 4 && !sends1;

  always_ff @(posedge clk)
    if (rst) begin
      {held0, held1, owed0, owed1, starved, timeout} <= 0;
      {own0, own1, pool} <= {4'd8, 4'd8, 8'd100};
    end else begin
      held0 <= held0 + sends0 - drains0;
      held1 <= held1 + sends1 - drains1;
      owed0 <= returns0 ? 0 : owed0 + drains0;
      owed1 <= returns1 ? 0 : owed1 + drains1;
      own0 <= own0 - (sends0 && own0 != 0) + (returns0 && own0 <= 4 ? 4 : 0);
      own1 <= own1 - (sends1 && own1 != 0) + (returns1 && own1 <= 4 ? 4 : 0);
      pool <= pool - (sends0 && own0 == 0 || sends1 && own1 == 0) + (returns0 && own0 > 4 ? 4 : 0) + (returns1 && own1 > 4 ? 4 : 0);
      starved <= send == 2'b10 && !sends1 ? starved + (starved != 1000) : 0;
      timeout <= starved == 1000;
    end
endmodule
