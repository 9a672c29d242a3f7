/** The designs and files that the manual's examples name. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { contract, design, sv } from 'seamark';
import { inline, scratch } from '../support/scratch.ts';
import { root } from './blocks.ts';

const read = (path) => readFileSync(join(root, path), 'utf8');
const fifoText = read('examples/fifo/fifo.sv');

export const folder = scratch({
  'fifo.sv': fifoText,
  'rtl/fifo.sv': fifoText,
  'examples/fifo/fifo.sv': fifoText,
  'product.sv': read('examples/multipliers/product.sv'),
  'booth.sv': read('examples/multipliers/booth.sv'),
  'boot.hex': 'aa\nbb\n',
  'fifo_props.sv': 'bounded: assert property (level <= DEPTH);\n',
  'arbiter_props.sv': 'locked: assume property (lock |-> req);\n',
  'bus_checker.sv': `module bus_checker (input clk, rst, req, ack, input [3:0] len, output master_error, slave_error);
    reg waiting;
    always @(posedge clk) waiting <= !rst && req;
    assign {master_error, slave_error} = {req && len == 0, ack && !waiting};
  endmodule`,
});

export const fifo = design({ sources: [join(folder, 'fifo.sv')], top: 'fifo', clock: 'clk', reset: '!rst_n' });

export const lab = inline(`${fifoText}
  module lab (input clk, rst_n, in_valid, out_ready, input [31:0] in_data, output in_ready, out_valid, output [31:0] out_data,
              output [4:0] level, input [7:0] d, a, b, din, output reg [7:0] q, dout, output reg [8:0] sum, output reg done, irq,
              input req, lock, valid, abort, output reg ack, output [1:0] gnt, input [2:0] cmd, input [3:0] len, output reg [1:0] retries);
    parameter DEPTH = 16;
    fifo u_fifo (.*);
    reg [7:0] ram [0:31];
    reg [4:0] ticks;
    wire push = in_valid && in_ready, pop = out_valid && out_ready, busy = ticks[0], idle = ticks[1];
    wire [4:0] credits = ticks | 1;
    assign gnt = ack;
    always @(posedge clk) begin
      if (abort) ram[d[4:0]] <= ram[0];
      {q, dout, ack, ticks} <= rst_n ? {d, din, req, ticks + 5'd1} : 0;
      {sum, done, irq} <= rst_n ? {{1'b0, a} + b, ticks[1:0] == 3, ticks == 20} : 0;
      retries <= rst_n ? retries + (in_valid && in_data == 32'hbad) : 0;
    end
  endmodule`);

/** Inputs only, for contracts that play both sides. */
export const pins =
  inline(`module pins (input clk, rst_n, p, q, r, send, credit, req, ack, input [3:0] tag, done_tag, len,
    output used); assign used = ^{p, q, r, send, credit, req, ack, tag, done_tag, len}; endmodule`);

export const handshake = contract({
  roles: {
    source: { drives: { valid: 1, data: 32 }, rules: { holds: sv`valid && !ready |=> valid && $stable(data)` } },
    sink: { drives: { ready: 1 } },
  },
});

export function playBoth(tb) {
  tb.play(handshake.at(tb.dut, 'in_'), 'source');
  tb.play(handshake.at(tb.dut, 'out_'), 'sink');
}
