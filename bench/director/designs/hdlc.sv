// A bit-serial frame receiver: flags, removal of stuffed zeros, an address, a byte count and CRC-8.
module hdlc (input clk, rst, input enable, line, output logic good, output logic [7:0] bytes);
  logic [7:0] history, shift, crc, crc_at_byte, address;
  logic [2:0] ones, bits;
  logic framing;
  wire [7:0] recent = {line, history[7:1]};
  wire [7:0] crc_next = {crc[6:0], 1'b0} ^ (crc[7] ^ line ? 8'h07 : 8'h00);

  always_ff @(posedge clk)
    if (rst) {history, shift, crc, crc_at_byte, address, ones, bits, framing, good, bytes} <= 0;
    else if (enable) begin
      history <= recent;
      ones <= line ? (ones == 7 ? 7 : ones + 1) : 0;
      good <= 0;
      if (good) bytes <= 0;
      if (recent == 8'h7e) begin
        good <= framing && bits == 7 && bytes >= 64 && crc_at_byte == 0 && address == 8'ha7;
        {framing, bits, crc} <= {1'b1, 3'd0, 8'hff};
        if (bytes < 64) bytes <= 0;
      end else if (ones == 6 && line) {framing, bytes} <= 0;
      else if (framing && !(ones == 5 && !line)) begin
        shift <= {line, shift[7:1]};
        crc <= crc_next;
        bits <= bits + 1;
        if (bits == 7) begin
          bytes <= bytes + 1;
          crc_at_byte <= crc_next;
          if (bytes == 0) address <= {line, shift[7:1]};
        end
      end
    end
endmodule
