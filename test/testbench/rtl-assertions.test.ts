import assert from 'node:assert/strict';
import { join } from 'node:path';
import { axiStream, contract, stream, sv } from 'seamark';
import { seamark } from '../support/command-line.ts';
import { failure, inline, scratch } from '../support/scratch.ts';
import { describeWith, onEachSimulator, verilogSimulators } from '../support/tools.ts';

const lanes = `\`define CHECK(name, rule, clock = clk) \\
  name\`\`_ok: assert property (@(posedge clock) disable iff (rst) rule) else $error(\`"name failed\`");
package limits; localparam logic [3:0] MOST = 9; endpackage
module lane #(parameter int STEP = 1) (input logic tick, rst, go, output logic [3:0] count);
  always_ff @(posedge tick) if (rst) count <= 0; else if (go && count < limits::MOST) count <= count + STEP;
  \`CHECK(bounded, count <= limits::MOST, tick)
endmodule
module top (input logic clk, rst, go, input logic [31:0] key, output logic [1:0] seen, output logic open);
  typedef enum logic [1:0] {SHUT, AJAR, OPEN} door_t;
  door_t door;
  for (genvar i = 0; i < 2; i++) begin : each
    logic [3:0] count;
    lane #(.STEP(i + 1)) u (.tick(clk), .rst(rst), .go(go), .count(count));
    assign seen[i] = count != 0;
    moves: assert property (@(posedge clk) disable iff (rst) go && count == 0 |=> count == i + 1);
  end
  always_ff @(posedge clk) if (rst) door <= SHUT; else if (door == AJAR) door <= OPEN; else if (key == 32'hc0ffee01) door <= AJAR;
  assign open = door == OPEN;
\`ifndef SYNTHESIS
  default clocking @(posedge clk); endclocking
  default disable iff (rst);
  sequence opening; door == AJAR ##1 door == OPEN; endsequence
  odd: assume property (key[0]);
  opens: cover property (opening);
  even: cover property (key == 2);
\`endif
  always @(posedge clk) if (!rst) if (door == SHUT) ; else stays: assert property (##[1:2] open);
endmodule`;
const keys = contract({ roles: { user: { drives: { key: 32 } } } });
const verdicts = (targets) => Object.fromEntries(targets.map(({ name, verdict }) => [name, verdict]));

onEachSimulator(
  'concurrent assertions in RTL',
  (simulator) => {
    const top = inline(lanes);

    it('fail in the one instance that breaks them, at the line of the macro', () =>
      failure(
        top.run((tb) => ((tb.dut.go.value = tb.dut.key.value = 1), tb.cycles(20)), { simulator }),
        /each\[1\]\.u.* bounded_ok .*top\.sv:6/,
        /at cycle 10 /,
      ));

    it('bound the played roles, and give the director its targets', () =>
      top.run(
        async (tb) => {
          tb.play(keys.at(tb.dut), 'user');
          await tb.settled();
          for (let i = 0; i < 50; i++) assert.equal((await tb.clock.rise(), tb.dut.key.value % 2), 1);
          const { targets } = await tb.closeCoverage({ time: 20 });
          assert.deepEqual(verdicts(targets), { opens: 'reached', even: 'unreachable' });
        },
        { simulator },
      ));
  },
  verilogSimulators,
);

describe('concurrent assertions in RTL', () => {
  const small = (body, options) =>
    inline(
      `module check (input clk, input [3:0] n); low: assert property (@(posedge clk) n != 6); endmodule
      module m (input clk, rst, output logic [3:0] n); function automatic f(input x); f = x; endfunction
      initial n = 0; always @(posedge clk) n <= rst ? 2 : n + 1; ${body} endmodule`,
      options,
    ).run((tb) => tb.cycles(8), { simulator: 'embedded' });

  it('are targets of seamark reach', () => {
    const text = lanes.replace(
      '`endif',
      'live: assert property (go |-> s_eventually open);\nother: cover property (@(negedge clk) go);\n`endif',
    );
    const { stdout, stderr } = seamark(['reach', 'top.sv', '--reset', 'rst', '--json', '--time', '40'], {
      cwd: scratch({ 'top.sv': text }),
    });
    assert.ok(stdout, stderr);
    assert.deepEqual(verdicts(JSON.parse(stdout).targets), {
      'each[0].u.bounded_ok': 'unreachable',
      'each[1].u.bounded_ok': 'reached',
      'each[0].moves': 'unreachable',
      'each[1].moves': 'unreachable',
      stays: 'unreachable',
      opens: 'reached',
      even: 'unreachable',
      live: 'unknown',
      other: 'unknown',
    });
  });

  it('are checked during reset', () =>
    failure(small('assert property (@(posedge clk) rst |=> n == 0);'), /assert@m\.sv:3/, /at cycle 2 /));

  it('follow a bind', () => failure(small('bind m check c (.*);'), /c.* low /));

  it('are refused by name where they cannot be taken over, unless they are off', async () => {
    const text = 'assert property (@(posedge clk) f(rst));';
    await failure(small(text), /m\.sv:3: .*it calls the function f/, /set assertions to 'off'/);
    await small(text, { assertions: 'off' });
    await small(`if (0) begin ${text} end`);
  });
});

const buses = `interface bus #(parameter int WIDTH = 8) (input logic clk);
  localparam int TOP = WIDTH - 1;
  logic valid, ready;
  logic [TOP:0] data;
  modport sink(input clk, valid, data, output ready);
  modport source(input clk, ready, output valid, data);
endinterface
module stage (input logic clk, rst, bus.sink from, bus.source to);
  assign from.ready = !to.valid;
  always_ff @(posedge clk)
    if (rst) to.valid <= 0;
    else if (to.valid) to.valid <= !to.ready;
    else {to.valid, to.data} <= {from.valid, ~from.data};
  holds: assert property (@(posedge clk) disable iff (rst) to.valid && !to.ready |=> $stable(to.data));
endmodule
module wrap (input logic clk, rst, bus.sink in, bus out);
  stage u (.clk, .rst, .from(in), .to(out));
endmodule`;

onEachSimulator('interfaces as ports of the top', (simulator) => {
  const wrap = inline(buses, { parameters: { 'in.WIDTH': 40, 'out.WIDTH': 40 } });

  it('carry traffic, with their own parameters and with no modport', () =>
    wrap.run(
      async (tb) => {
        const sink = stream.sink(tb, stream.at(tb.dut.out), { stall: 0.5 });
        await stream.source(tb, stream.at(tb.dut.in)).run([5n]);
        assert.equal((await sink.receive()).data, 2n ** 40n - 6n);
        assert.throws(() => (tb.dut.out.valid.value = 1), /it is an output/);
      },
      { simulator },
    ));

  it('are steered by the director', () =>
    wrap.run(
      async (tb) => {
        tb.play(stream.at(tb.dut.in), 'source');
        tb.play(stream.at(tb.dut.out), 'sink');
        assert.equal((await tb.reach(sv`out.valid && out.data == 40'h12_3456_789a`)).verdict, 'reached');
        assert.equal((await tb.reach(sv`out.valid && in.ready`)).verdict, 'unreachable');
      },
      { simulator },
    ));
});

describeWith(['verilator', 'g++'], 'interfaces as ports of the top', () => {
  for (const simulator of ['verilator', 'embedded'])
    it(`may be arrays, and bring the clock, on ${simulator}`, () =>
      inline(
        `interface pin #(W = 2, parameter logic [1:0] CUT = W + 3, NEXT = CUT + 1) (input logic tick);
        logic [W - 1:0] d, q; modport side(input tick, d, output q); endinterface
      module pair #(N = 2) (pin.side pins[N]);
        localparam W = pins[0].W;
        if (W == 4 && pins[1].CUT == 3 && pins[0].NEXT == 0)
          for (genvar i = 0; i < N; i++) always_ff @(posedge pins[i].tick) pins[i].q <= W'(pins[N - 1 - i].d);
      endmodule`,
        { clock: 'pins.tick', parameters: { 'pins.W': 4 } },
      ).run(
        async (tb) => {
          tb.dut.pins[0].d.value = 7;
          await tb.cycles(2);
          assert.deepEqual([tb.dut.pins[0].q.value, tb.dut.pins[1].q.value], [0, 7]);
        },
        { simulator, waves: join(scratch(), 'pair.vcd') },
      ));

  it('show a protocol only what their modport has', () =>
    inline(
      `interface bus; logic tvalid, tready, tlast; logic [7:0] tdata; modport sink(input tvalid, tdata, output tready); endinterface
      module m (input clk, bus.sink s); assign s.tready = 1; endmodule`,
    ).run((tb) => assert.deepEqual([...axiStream.at(tb.dut.s).found.signals.keys()], ['tvalid', 'tready', 'tdata']), {
      simulator: 'embedded',
    }));

  it('name a parameter that they do not have', () =>
    failure(
      inline(buses, { parameters: { 'in.WIDHT': 4 } }).run(() => undefined),
      /bus has no parameter 'WIDHT'; did you mean 'WIDTH'/,
    ));
});
