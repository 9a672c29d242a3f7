// A serial EEPROM's control. A page write needs the write-enable command first, whole bytes, and then 250 cycles.
module eeprom (input clk, rst, input select, sck, mosi, output logic [2:0] pages, output logic [5:0] bytes,
               output logic [7:0] busy, output logic enabled, locked);
  typedef enum logic [2:0] {COMMAND, ADDRESS, DATA, STATUS, ENABLING, IGNORED} state_t;
  state_t state;
  logic was_sck;
  logic [2:0] bits;
  logic [6:0] shift;
  wire [7:0] whole = {shift, mosi};

  always_ff @(posedge clk)
    if (rst) begin
      state <= COMMAND;
      {was_sck, bits, shift, pages, bytes, busy, enabled, locked} <= 0;
    end else begin
      was_sck <= sck;
      if (busy != 0) busy <= busy - 1;
      if (!select) begin
        {state, bits, bytes} <= {COMMAND, 9'b0};
        if (state == ENABLING && bits == 0) enabled <= 1;
        if (state == DATA && bits == 0 && bytes != 0) {busy, enabled, pages} <= {8'd250, 1'b0, pages + 3'd1};
      end else if (sck && !was_sck) begin
        {shift, bits} <= {whole[6:0], bits + 3'd1};
        if (bits == 7)
          case (state)
            COMMAND: state <= busy != 0 ? IGNORED : whole == 6 ? ENABLING : !enabled ? IGNORED :
                              whole == 2 ? ADDRESS : whole == 1 ? STATUS : IGNORED;
            ADDRESS: state <= locked && whole[7] ? IGNORED : DATA;
            DATA: if (bytes != 32) bytes <= bytes + 1;
            STATUS: {state, locked, enabled} <= {IGNORED, whole == 8'h8c, 1'b0};
            default: state <= IGNORED;
          endcase
      end
    end
endmodule
