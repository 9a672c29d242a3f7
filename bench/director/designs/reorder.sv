// A reorder buffer of 64 entries. Tags are given in order, complete in any order, and a wrong tag is an error.
module reorder (input clk, rst, input allocate, complete, input [5:0] tag, output logic error, output logic [6:0] run, count);
  logic [63:0] pending, done;
  logic [5:0] head, tail;
  logic [3:0] wraps;
  wire take = allocate && count != 64, retire = done[head];

  always_ff @(posedge clk)
    if (rst) begin
      pending <= 0;
      done <= 0;
      {head, tail, count, run, wraps, error} <= 0;
    end else if (!error) begin
      if (complete && pending[tag]) begin pending[tag] <= 0; done[tag] <= 1; end
      else if (complete) error <= 1;
      if (take) begin pending[tail] <= 1; tail <= tail + 1; end
      if (retire) begin done[head] <= 0; head <= head + 1; end
      if (retire && head == 63) wraps <= wraps + 1;
      count <= count + take - retire;
      run <= retire && !complete ? run + 1 : 0;
    end
endmodule
