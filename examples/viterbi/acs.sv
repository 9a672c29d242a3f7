// The add-compare-select stage of a Viterbi decoder for the rate-1/2 code of constraint length 7 (171, 133 in octal).
// Eight butterflies serve the 64 states in four passes, and each pass is a pipeline of two stages: add, then select.
// Metrics wrap, and are compared by the sign of their difference. With BUG set, one butterfly breaks ties the other way
// in the third pass.
module acs #(parameter BUG = 0) (
    input                    clk,
    input                    rst,
    input                    load,     // takes `metrics` as the path metrics
    input        [64*10-1:0] metrics,
    input                    start,    // takes a symbol; the step is over when `done` is 1
    input        [      2:0] soft0,
    input        [      2:0] soft1,
    output logic [     63:0] decisions,
    output logic             done
);
  logic [64*10-1:0] current, updated;
  logic [3:0] cost0, cost1, cost2, cost3;
  logic [1:0] pass, selecting;
  logic adding, added;

  wire [4*4-1:0] costs = {cost3, cost2, cost1, cost0};
  wire [16*10-1:0] sources = current[160*pass+:160];
  wire [8*10-1:0] lower, upper;
  wire [7:0] lower_choice, upper_choice;

  for (genvar k = 0; k < 8; k++) begin : butterfly
    wire [6:0] history = {1'b0, pass, 3'(k), 1'b0};
    wire [1:0] code = {^(history & 7'o133), ^(history & 7'o171)};
    wire [9:0] same = costs[4*code+:4], opposite = costs[4*(2'd3-code)+:4];
    wire [9:0] even = sources[20*k+:10], odd = sources[20*k+10+:10];
    logic [9:0] even_low, odd_low, even_high, odd_high;
    always_ff @(posedge clk)
      {even_low, odd_low, even_high, odd_high} <= {even + same, odd + opposite, even + opposite, odd + same};
    wire [9:0] low_lead = odd_low - even_low, high_lead = odd_high - even_high;
    assign lower_choice[k] = low_lead[9] || (BUG && k == 5 && selecting == 2 && low_lead == 0);
    assign upper_choice[k] = high_lead[9];
    assign lower[10*k+:10] = lower_choice[k] ? odd_low : even_low;
    assign upper[10*k+:10] = upper_choice[k] ? odd_high : even_high;
  end

  always_ff @(posedge clk) begin
    if (load) current <= metrics;
    else if (done) current <= updated;
    if (start) begin
      cost0 <= 4'(soft0) + 4'(soft1);
      cost1 <= 4'd7 - soft0 + soft1;
      cost2 <= 4'd7 + soft0 - soft1;
      cost3 <= 4'd14 - soft0 - soft1;
    end
    pass <= start ? 0 : pass + adding;
    adding <= !rst && (start || adding && pass != 3);
    added <= !rst && adding;
    selecting <= pass;
    done <= !rst && added && selecting == 3;
    for (int i = 0; i < 4; i++) begin
      if (added && selecting == i) begin
        {updated[320+80*i+:80], updated[80*i+:80]} <= {upper, lower};
        {decisions[32+8*i+:8], decisions[8*i+:8]}  <= {upper_choice, lower_choice};
      end
    end
  end
endmodule
