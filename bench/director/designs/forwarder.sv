// A store-and-forward queue. A frame can be read only once it is committed, and a bad or oversize one is rolled back.
module forwarder (input clk, rst, input push, last, bad, pop, input [7:0] din, output logic [7:0] dout,
                  output logic [7:0] frames, output logic [2:0] oversize, output [9:0] used, ready);
  logic [8:0] store [512];
  logic [9:0] head, committed, tail;
  logic dropping;
  wire [8:0] front = store[tail[8:0]];
  assign used = head - tail;
  assign ready = committed - tail;
  wire pops = pop && ready != 0;
  wire commits = push && last && !bad && !dropping && used != 512;

  always_ff @(posedge clk)
    if (rst) begin
      {head, committed, tail, dropping, frames, oversize, dout} <= 0;
    end else begin
      if (push && (dropping || used == 512)) begin
        {head, dropping} <= {committed, !last};
        if (!dropping && ready == 0) oversize <= oversize + 1;
      end else if (push) begin
        store[head[8:0]] <= {last, din};
        head <= last && bad ? committed : head + 1;
        if (commits) committed <= head + 1;
      end
      if (pops) {tail, dout} <= {tail + 10'd1, front[7:0]};
      frames <= frames + commits - (pops && front[8]);
    end
endmodule
