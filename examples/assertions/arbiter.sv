// Grants one of two requests in turn, and passes the winner's data on with the grant.
module arbiter (
    input  logic       clk,
    input  logic       rst_n,
    input  logic [1:0] req,
    input  logic [7:0] data0,
    input  logic [7:0] data1,
    output logic [1:0] gnt,
    output logic [7:0] data
);
  logic       last;
  logic [1:0] waiting;
  logic       winner;

  assign waiting = req & ~gnt;
  assign winner  = &waiting ? !last : waiting[1];

  always_ff @(posedge clk) begin
    gnt  <= rst_n && |waiting ? 2'b01 << winner : 2'b00;
    data <= winner ? data1 : data0;
    last <= rst_n && (|waiting ? winner : last);
  end
endmodule
