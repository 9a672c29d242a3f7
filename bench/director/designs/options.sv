// A two-process, one-hot parser of type-length-value options, with a ones' complement checksum over the whole header.
module options (input clk, rst, input valid, last, input [7:0] data, output logic accept, output logic [5:0] seen);
  localparam [5:0] START = 1, TYPE = 2, LENGTH = 4, VALUE = 8, SUM = 16, DROP = 32;
  logic [5:0] state, state_d, seen_d;
  logic [7:0] left, left_d, kind, kind_d, sum, sum_d;
  logic [11:0] total, total_d;
  logic jumbo, jumbo_d, accept_d;
  wire [8:0] wide = sum + data;

  always_comb begin
    {state_d, seen_d, left_d, kind_d, sum_d, total_d, jumbo_d, accept_d} = {state, seen, left, kind, sum, total, jumbo, 1'b0};
    if (valid) begin
      sum_d = wide[7:0] + wide[8];
      total_d = total + 1;
      case (1'b1)
        state[0]: begin
          {seen_d, total_d, jumbo_d, sum_d} = 0;
          state_d = data == 8'h45 ? TYPE : DROP;
        end
        state[1]: begin kind_d = data; state_d = data == 0 ? SUM : LENGTH; end
        state[2]: begin left_d = data; state_d = data < 4 ? DROP : VALUE; jumbo_d = jumbo || kind == 8'hc2 && data == 250; end
        state[3]: begin
          left_d = left - 1;
          if (left == 1) begin state_d = seen == 40 ? DROP : TYPE; seen_d = seen + 1; end
        end
        state[4]: begin accept_d = last && sum_d == 8'hff; state_d = last ? START : DROP; end
        default: ;
      endcase
      if (last) state_d = START;
    end
  end

  always_ff @(posedge clk)
    if (rst) {state, seen, left, kind, sum, total, jumbo, accept} <= {START, 44'b0};
    else {state, seen, left, kind, sum, total, jumbo, accept} <= {state_d, seen_d, left_d, kind_d, sum_d, total_d, jumbo_d, accept_d};
endmodule
