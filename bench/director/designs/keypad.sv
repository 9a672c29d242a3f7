// A lock with a 48-key code that is a function of the position. Keys are debounced, and a wrong or slow one starts again.
module keypad (input clk, rst, input pressed, input [7:0] key, output logic opened);
  logic [5:0] position;
  logic [2:0] stable;
  logic [7:0] previous, idle;
  logic released;
  wire [7:0] expected = position * 8'd37 + 8'd11 ^ {position[1:0], position};
  wire accepted = pressed && released && stable == 5 && key == previous;

  always_ff @(posedge clk)
    if (rst) {position, stable, previous, idle, released, opened} <= 0;
    else begin
      previous <= key;
      stable <= !pressed || key != previous ? 0 : stable == 7 ? 7 : stable + 1;
      released <= !pressed || released && !accepted;
      idle <= accepted ? 0 : idle + 1;
      if (accepted) position <= key == expected && position != 48 ? position + 1 : 0;
      else if (idle == 40) position <= 0;
      if (position == 48) opened <= 1;
    end
endmodule
