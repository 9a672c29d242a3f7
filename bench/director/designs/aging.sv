// A priority arbiter of four masters with ages and a budget for each window of 256 cycles.
module aging (input clk, rst, input [3:0] request, input done, output logic [3:0] grant, output logic [2:0] throttles, output logic rescued);
  logic [7:0] window, age, used;
  wire throttled = used >= 180;
  wire [3:0] eligible = request & {3'b111, !throttled};

  always_ff @(posedge clk)
    if (rst) {grant, throttles, rescued, window, age, used} <= 0;
    else begin
      window <= window + 1;
      used <= window == 255 ? 0 : used + (grant[0] && done);
      if (window == 255) throttles <= throttled && age > 100 ? throttles + 1 : 0;
      age <= request[3] && !grant[3] ? age + (age != 255) : 0;
      if (grant == 0 || done) grant <= age == 255 ? 4'b1000 : eligible & -eligible;
      if (age == 255 && done && request == 4'b1011) rescued <= 1;
    end
endmodule
