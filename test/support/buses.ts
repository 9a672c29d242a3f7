/** Designs for the protocol tests. Signals are `name:width`, those of the first role before the bar. */
import { inline } from './scratch.ts';

const address = (a) => 'valid:1 addr:32 id:3 len:8 size:3 burst:2 lock:1 cache:4 prot:3'.replace(/(\w+):/g, `${a}$1:`);

export const signals = {
  stream: 'valid:1 data:32 | ready:1',
  axiStream: 'tvalid:1 tdata:32 tkeep:4 tstrb:4 tlast:1 tid:2 tdest:2 tuser:3 | tready:1',
  apb: 'psel:1 penable:1 pwrite:1 paddr:32 pwdata:32 pstrb:4 pprot:3 | prdata:32 pready:1 pslverr:1',
  axiLite:
    'awvalid:1 awaddr:32 wvalid:1 wdata:32 wstrb:4 bready:1 arvalid:1 araddr:32 rready:1 | awready:1 wready:1 bvalid:1 bresp:2 arready:1 rvalid:1 rdata:32 rresp:2',
  axi4: `${address('aw')} wvalid:1 wdata:32 wstrb:4 wlast:1 bready:1 ${address('ar')} rready:1 | awready:1 wready:1 bvalid:1 bid:3 bresp:2 arready:1 rvalid:1 rid:3 rdata:32 rresp:2 rlast:1`,
  wishbone: 'cyc:1 stb:1 we:1 adr:32 dat_w:32 sel:4 | ack:1 err:1 rty:1 dat_r:32',
  pipelined: 'cyc:1 stb:1 we:1 adr:32 dat_w:32 sel:4 | ack:1 err:1 rty:1 dat_r:32 stall:1',
};

const parse = (list) =>
  list
    .split('|')
    .map((side) => [...side.matchAll(/(\w+):(\d+)/g)].map(([, name, width]) => [name, `[${width - 1}:0]`]));

/** Wires from the port `s_` to the port `m_`, so that the test is on both sides. */
export function wires(list) {
  const [forth, back] = parse(list);
  const all = [...forth.map((each) => [...each, 's_', 'm_']), ...back.map((each) => [...each, 'm_', 's_'])];
  return inline(`module wires (input clk, rst, ${all.map(([name, range, from, to]) => `input ${range} ${from}${name}, output ${range} ${to}${name}`)});
    ${all.map(([name, , from, to]) => `assign ${to}${name} = ${from}${name};`).join('\n')}
  endmodule`);
}

/** A design that plays both sides, and acts out the script that its input `fault` selects: cycles such as `valid data=5`. */
export function actor(list, scripts) {
  const all = parse(list).flat();
  const assignments = (cycle) =>
    cycle
      .split(' ')
      .filter(Boolean)
      .map((word) => (word.includes('=') ? `${word};` : `${word}=1;`));
  const cases = scripts.flatMap((script, i) =>
    script.split(',').map((cycle, step) => `{8'd${i + 1}, 8'd${step + 1}}: begin ${assignments(cycle).join(' ')} end`),
  );
  return inline(`module actor (input clk, rst, input [7:0] fault, ${all.map(([name, range]) => `output reg ${range} ${name}`)});
    reg [7:0] step;
    always @(posedge clk) step <= rst ? 0 : step + 1;
    always @* begin
      ${all.map(([name]) => `${name} = 0;`).join(' ')}
      case ({fault, step}) ${cases.join('\n')} endcase
    end
  endmodule`);
}
