// A timer on APB. It counts down from LOAD while it is enabled, and raises a flag at 0.
module timer (
  input  logic        PCLK, PRESETn,
  input  logic        PSEL, PENABLE, PWRITE,
  input  logic [3:0]  PADDR,
  input  logic [31:0] PWDATA,
  output logic [31:0] PRDATA,
  output logic        irq
);
  logic        enable;
  logic [15:0] load, count;

  wire write = PSEL && PENABLE && PWRITE;

  assign PRDATA = PADDR == 0 ? {31'b0, enable} : PADDR == 4 ? {16'b0, load} : {31'b0, irq};

  always_ff @(posedge PCLK) begin
    if (write && PADDR == 0) enable <= PWDATA[0];
    if (write && PADDR == 4) load <= PWDATA[15:0];
    if (write && PADDR == 8 && PWDATA[0]) irq <= 0;
    count <= enable && count != 0 ? count - 1'b1 : load;
    if (enable && count == 0) irq <= 1;
    if (!PRESETn) {enable, irq, load} <= {2'b00, 16'd1000};
  end
endmodule
