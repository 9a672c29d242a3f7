// Deficit round robin over three queues. A queue that waits through its turn saves its quantum for a longer packet.
module deficit (input clk, rst, input [2:0] request, input [9:0] size, output logic [1:0] turn, output logic [9:0] sending,
                output logic [10:0] saved0, saved1, saved2, output logic [3:0] jumbos);
  localparam QUANTUM = 20;
  wire [10:0] saved = turn == 0 ? saved0 : turn == 1 ? saved1 : saved2;
  wire asks = request[turn];
  wire sends = asks && size != 0 && saved >= size;
  wire [10:0] after = !asks ? 0 : sends ? saved - size : size == 0 ? saved : saved + QUANTUM;

  always_ff @(posedge clk)
    if (rst) begin
      {turn, sending, saved0, saved1, saved2, jumbos} <= 0;
    end else if (sending != 0) begin
      sending <= sending - 1;
    end else begin
      if (turn == 0) saved0 <= after;
      if (turn == 1) saved1 <= after;
      if (turn == 2) saved2 <= after;
      if (sends) sending <= size;
      else turn <= turn == 2 ? 0 : turn + 1;
      if (sends && size >= 600) jumbos <= jumbos + 1;
    end
endmodule
