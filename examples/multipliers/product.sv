module product #(parameter W = 16) (
    input  signed [  W-1:0] a,
    input  signed [  W-1:0] b,
    output signed [2*W-1:0] p
);
  assign p = a * b;
endmodule
