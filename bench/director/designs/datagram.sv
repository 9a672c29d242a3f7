// Takes datagrams a half-word at a time: a version, a length, a port, the payload, and a ones' complement checksum.
module datagram (input clk, rst, input valid, input [15:0] half, output logic delivered, output logic [3:0] bad_sums,
                 output logic [7:0] to_console);
  typedef enum logic [2:0] {VERSION, LENGTH, PORT, PAYLOAD, SUM} state_t;
  state_t state;
  logic [15:0] length, port, sum;
  logic [10:0] taken;
  wire [16:0] wide = sum + half;
  wire [15:0] folded = wide[15:0] + wide[16];

  always_ff @(posedge clk)
    if (rst) begin
      state <= VERSION;
      {length, port, sum, taken, delivered, bad_sums, to_console} <= 0;
    end else begin
      delivered <= 0;
      if (valid) begin
        sum <= folded;
        case (state)
          VERSION: begin
            {sum, taken} <= {half, 11'b0};
            if (half == 16'h4511) state <= LENGTH;
          end
          LENGTH: begin
            length <= half;
            state <= half >= 8 && half <= 1200 ? PORT : VERSION;
          end
          PORT: begin
            port <= half;
            state <= PAYLOAD;
          end
          PAYLOAD: begin
            taken <= taken + 1;
            if (taken + 1 == length) state <= SUM;
          end
          default: begin
            state <= VERSION;
            delivered <= folded == 16'hffff;
            if (folded != 16'hffff && bad_sums != 15) bad_sums <= bad_sums + 1;
            if (folded == 16'hffff && port == 6666) to_console <= to_console + 1;
          end
        endcase
      end
    end
endmodule
