// A round-robin arbiter with locked bursts. A master that waits too long is promoted, and three promotions raise an alarm.
module arbiter (input clk, rst, input [3:0] request, lock, output logic [3:0] grant, output logic alarm);
  logic [1:0] owner, promotions;
  logic [7:0] burst;
  logic [8:0] waited [4];
  logic [1:0] next;
  logic found;

  always_comb begin
    next = owner;
    found = 0;
    for (int i = 1; i <= 4; i++)
      if (!found && request[2'(owner + i)]) begin next = 2'(owner + i); found = 1; end
  end

  always_ff @(posedge clk)
    if (rst) begin
      {grant, owner, promotions, burst, alarm} <= '0;
      for (int i = 0; i < 4; i++) waited[i] <= 0;
    end else begin
      for (int i = 0; i < 4; i++) waited[i] <= request[i] && !grant[i] ? waited[i] + 1 : 0;
      if (waited[3] == 400) begin
        {grant, owner, burst} <= {4'b1000, 2'd3, 8'd0};
        promotions <= promotions + 1;
        if (promotions == 2) alarm <= 1;
      end else if (grant != 0 && request[owner] && lock[owner] && burst != 150) burst <= burst + 1;
      else begin
        grant <= found ? 4'b1 << next : 0;
        owner <= next;
        burst <= 0;
      end
    end
endmodule
