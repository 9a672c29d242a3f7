// A ring of small pipelined cores behind a valid/ready stream: registers, muxes and port connections in the
// proportions of ordinary RTL. Each word that comes in leaves mixed with the state of the ring.
module alu (input logic [2:0] op, input logic [31:0] a, b, output logic [31:0] y);
  wire [31:0] sum = a + b;
  wire [31:0] difference = a - b;
  wire        less = $signed(a) < $signed(b);
  always_comb
    case (op)
      3'd0: y = sum;
      3'd1: y = difference;
      3'd2: y = a ^ b;
      3'd3: y = {a[18:0], a[31:19]} + 32'h9e3779b9;
      3'd4: y = a << b[2:0] | 32'd1;
      3'd5: y = less ? b : ~a;
      3'd6: y = a * b[15:0] + 32'd7;
      default: y = a >> b[2:0] ^ b;
    endcase
endmodule

module stage #(parameter WIDTH = 32) (
  input logic clk, rst_n, enable, input logic [WIDTH-1:0] d, output logic [WIDTH-1:0] q
);
  always_ff @(posedge clk) if (!rst_n) q <= '0; else if (enable) q <= d;
endmodule

module core #(parameter [31:0] SEED = 1) (
  input logic clk, rst_n, enable, input logic [31:0] in, output logic [31:0] out
);
  logic [31:0] file [8];
  logic [31:0] code, a, b, result;
  logic [2:0]  op, target;

  wire        feedback = code[31] ^ code[21] ^ code[1] ^ code[0];
  wire [2:0]  source = code[5:3];
  wire        bypass = source == target;
  wire [31:0] operand = bypass ? result : file[source];

  always_ff @(posedge clk)
    if (!rst_n) code <= SEED;
    else if (enable) begin
      code <= {code[30:0], feedback};
      file[target] <= result;
    end

  stage #(6) control (.clk, .rst_n, .enable, .d({code[2:0], code[8:6]}), .q({op, target}));
  stage left (.clk, .rst_n, .enable, .d(operand), .q(a));
  stage right (.clk, .rst_n, .enable, .d(in), .q(b));
  alu unit (.op, .a, .b, .y(result));
  stage last (.clk, .rst_n, .enable, .d(result), .q(out));
endmodule

module mesh #(parameter CORES = 512) (
  input  logic        clk,
  input  logic        rst_n,
  input  logic        in_valid,
  output logic        in_ready,
  input  logic [31:0] in_data,
  output logic        out_valid,
  input  logic        out_ready,
  output logic [31:0] out_data,
  output logic [31:0] key
);
  logic [31:0] link [CORES + 1];
  logic        enable;

  assign in_ready = !out_valid || out_ready;
  assign key = link[CORES];
  assign link[0] = out_data;

  always_ff @(posedge clk) begin
    enable <= rst_n;
    if (!rst_n) out_valid <= 1'b0;
    else if (in_ready) {out_valid, out_data} <= {in_valid, in_data ^ key};
  end

  for (genvar i = 0; i < CORES; i++) begin : ring
    core #(.SEED(32'h1234567)) u (.clk, .rst_n, .enable, .in(link[i]), .out(link[i + 1]));
  end
endmodule
