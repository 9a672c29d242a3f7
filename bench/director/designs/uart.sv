// A serial receiver at 16 samples a bit, with even parity, feeding a command decoder.
module uart (input clk, rst, input rx, output logic strobe, parity_error, boot, output logic [7:0] received);
  typedef enum logic [2:0] { IDLE, START, DATA, PARITY, STOP } state_t;
  state_t state;
  logic [1:0] sync;
  logic [3:0] samples;
  logic [2:0] index, matched;
  logic [7:0] shift;
  wire line = sync[1];

  always_ff @(posedge clk)
    if (rst) begin
      state <= IDLE;
      sync <= '1;
      {samples, index, matched, shift, strobe, parity_error, boot, received} <= '0;
    end else begin
      sync <= {sync[0], rx};
      strobe <= 0;
      samples <= state == IDLE ? 0 : samples + 1;
      case (state)
        IDLE: if (!line) state <= START;
        START: if (samples == 7) begin state <= line ? IDLE : DATA; samples <= 0; index <= 0; end
        DATA: if (samples == 15) begin
          shift <= {line, shift[7:1]};
          index <= index + 1;
          if (index == 7) state <= PARITY;
        end
        PARITY: if (samples == 15) begin parity_error <= line != ^shift; state <= STOP; end
        default: if (samples == 15) begin strobe <= line && !parity_error; received <= shift; state <= IDLE; end
      endcase
      if (strobe) begin
        case (matched)
          0: matched <= received == "B" ? 1 : 0;
          1: matched <= received == "O" ? 2 : 0;
          2: matched <= received == "O" ? 3 : 0;
          3: matched <= received == "T" ? 4 : 0;
          default: matched <= 0;
        endcase
        if (matched == 4 && received == "!") boot <= 1;
      end
    end
endmodule
