// A byte-wide frame parser: preamble, kind, 16-bit length, payload, CRC-16. A gap of 15 idle cycles aborts a frame.
module packet (input clk, rst, input valid, input [7:0] data, output logic good, bad, output logic [3:0] streak);
  localparam IDLE = 0, SYNC = 1, KIND = 2, LEN_HI = 3, LEN_LO = 4, BODY = 5, CRC_HI = 6, CRC_LO = 7;
  logic [2:0] state;
  logic [7:0] kind, crc_hi;
  logic [15:0] length, count, crc;
  logic [3:0] gap;
  logic [31:0] uptime;

  function automatic [15:0] next_crc(input [15:0] c, input [7:0] d);
    next_crc = c ^ {d, 8'h00};
    for (int i = 0; i < 8; i++) next_crc = next_crc[15] ? next_crc << 1 ^ 16'h1021 : next_crc << 1;
  endfunction

  always_ff @(posedge clk)
    if (rst) {state, kind, crc_hi, length, count, crc, gap, uptime, good, bad, streak} <= '0;
    else begin
      {good, bad} <= '0;
      uptime <= uptime + 1;
      gap <= valid || state == IDLE ? 0 : gap + 1;
      if (gap == 15 || uptime == '1) state <= IDLE;
      else if (valid)
        case (state)
          IDLE: if (data == 8'h55) state <= SYNC;
          SYNC: state <= data == 8'hd5 ? KIND : data == 8'h55 ? SYNC : IDLE;
          KIND: begin kind <= data; crc <= next_crc(16'hffff, data); state <= LEN_HI; end
          LEN_HI: begin length[15:8] <= data; state <= LEN_LO; end
          LEN_LO: begin
            length[7:0] <= data;
            count <= 0;
            state <= {length[15:8], data} >= 46 && {length[15:8], data} <= 1500 ? BODY : IDLE;
          end
          BODY: begin
            crc <= next_crc(crc, data);
            count <= count + 1;
            if (count == length - 1) state <= CRC_HI;
          end
          CRC_HI: begin crc_hi <= data; state <= CRC_LO; end
          default: begin
            good <= {crc_hi, data} == crc;
            bad <= {crc_hi, data} != crc;
            streak <= {crc_hi, data} == crc ? streak + 1 : 0;
            state <= IDLE;
          end
        endcase
    end
endmodule
