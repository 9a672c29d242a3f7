// The command decoder of a flash memory. An erase needs six exact bus writes, takes 700 cycles, and can be suspended.
module flash (input clk, rst, input write, input [11:0] addr, input [7:0] data, output logic worn, output logic [2:0] suspends);
  logic [2:0] step;
  logic [9:0] busy;
  logic [1:0] erases;
  logic suspended;
  logic [19:0] wanted;
  always_comb
    case (step)
      0, 3: wanted = 20'h555aa;
      1, 4: wanted = 20'h2aa55;
      2: wanted = 20'h55580;
      default: wanted = 20'h55510;
    endcase

  always_ff @(posedge clk)
    if (rst) {step, busy, erases, suspended, worn, suspends} <= 0;
    else if (busy != 0) begin
      if (!suspended) busy <= busy - 1;
      if (write && data == 8'hb0 && !suspended && busy < 100) begin suspended <= 1; suspends <= suspends + 1; end
      else if (write && data == 8'h30 && suspended) suspended <= 0;
      else if (write) {busy, suspended, erases, suspends} <= 0;
      if (busy == 1 && !suspended && !write) begin erases <= erases + 1; worn <= erases == 3; end
    end else if (write) begin
      step <= {addr, data} == wanted && step != 5 ? step + 1 : 0;
      if ({addr, data} == wanted && step == 5) busy <= 700;
    end
endmodule
