import assert from 'node:assert/strict';
import { rmSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { design } from 'seamark';
import { failure, inline, scratch } from '../support/scratch.ts';
import { describeWith, onEachSimulator, simulatorTools, verilogSimulators } from '../support/tools.ts';

onEachSimulator(
  'sources',
  (simulator) => {
    const run = (dut, body = () => {}) => dut.run(body, { simulator });

    it('follow file lists, includes, defines and parameters, and rebuild when an include changes', async () => {
      const folder = scratch({
        'a b/all.f': '// the design\n+incdir+inc\n+define+GAIN=2\n-f more.f\n',
        'a b/more.f': 'rtl/top.sv\n',
        'a b/inc/base.svh': '`define BASE 10\n',
        'a b/rtl/top.sv': Buffer.from(
          '\ufeff`include "base.svh"\r\nmodule top #(parameter N = 1) (output signed [31:0] y, output less);\r\n' +
            'assign y = `BASE * `GAIN + `EXTRA + N; assign less = N < 0; endmodule',
          'utf16le',
        ),
      });
      const dut = design({
        sources: [join(folder, 'a b/all.f')],
        top: 'top',
        defines: { EXTRA: 100 },
        parameters: { N: -3 },
      });
      assert.deepEqual(await run(dut, (tb) => [tb.dut.y.value, tb.dut.less.value]), [117, 1]);
      writeFileSync(join(folder, 'a b/inc/base.svh'), '`define BASE 20\n');
      assert.equal(await run(dut, (tb) => tb.dut.y.value), 137);
    });

    it('name the line of an HDL syntax error', () =>
      failure(
        run(inline('module bad (input a, output y);\n  assign y = a +;\nendmodule')),
        /bad\.sv:2: .*syntax error/,
        /assign y = a \+;/,
      ));

    it('fail on an $error at elaboration', () =>
      failure(
        run(inline('module sized #(parameter N = 1) ();\n if (N == 1) $error("N is too small");\nendmodule')),
        /sized\.sv:2: /,
      ));

    it('may have a real parameter', async () => {
      const text =
        'module tuned #(parameter real MHZ = 1.5, parameter N = 2) (output [7:0] y); assign y = N; endmodule';
      assert.deepEqual(
        await run(inline(text, { parameters: { N: 5 } }), ({ dut }) => [dut.y.value, dut.N.value]),
        [5, 5],
      );
    });

    it('name a module that is missing', () =>
      failure(run(inline('module outer (input a);\n  absent u (.a);\nendmodule')), /outer\.sv:2: .*'absent'/));

    it('name a parameter that the top does not have', () =>
      failure(run(inline('module p (input a); endmodule', { parameters: { WIDHT: 3 } })), /scratch\.ts:\d\d: .*WIDHT/));

    it('follow nested lists with variables, packages and library folders', async () => {
      const folder = scratch({
        'top.f': '-F ${SEAMARK_TEST_IP}/ip.f\ntop.sv',
        'ip/ip.f': 'sizes.sv\n-y cells +libext+.v',
        'ip/sizes.sv': 'package sizes; localparam BASE = 40; endpackage',
        'ip/cells/more.v': "module more (input [7:0] a, output [7:0] y); most u (a + 8'd1, y); endmodule",
        'ip/cells/most.v': 'module most (input [7:0] a, output [7:0] y); assign y = a + 1; endmodule',
        'ip/cells/unused.v': 'this is no Verilog',
        'top.sv': 'module top (output [7:0] y); wire [7:0] a = sizes::BASE; more u (a, y); endmodule',
      });
      process.env.SEAMARK_TEST_IP = join(folder, 'ip');
      assert.equal(await run(design({ sources: [join(folder, 'top.f')], top: 'top' }), (tb) => tb.dut.y.value), 42);
    });

    it('find a memory image through a parameter, and see an edit to it', async () => {
      const folder = scratch({
        'rtl/rom.sv': `module rom #(parameter FILE = "") (input [1:0] a, output [7:0] y);
        reg [7:0] words [0:3]; initial $readmemh(FILE, words); assign y = words[a]; endmodule
        module top #(parameter OTHER = "") (input [1:0] a, output [7:0] y, z);
        rom #("../data/a.hex") first (a, y); rom #(OTHER) second (a, z); endmodule`,
        'data/a.hex': '11 12 13 14',
        'data/b.hex': '21 22 23 24',
      });
      const dut = design({
        sources: [join(folder, 'rtl/rom.sv')],
        top: 'top',
        parameters: { OTHER: join(folder, 'data/b.hex') },
      });
      const read = () => run(dut, (tb) => [tb.dut.y.value, tb.dut.z.value]);
      assert.deepEqual(await read(), [0x11, 0x21]);
      writeFileSync(join(folder, 'data/a.hex'), '55 12 13 14');
      assert.deepEqual(await read(), [0x55, 0x21]);
      rmSync(join(folder, 'data/b.hex'));
      await failure(read(), /b\.hex/);
    });
  },
  verilogSimulators,
);

onEachSimulator(
  'plusargs and flags',
  (simulator) => {
    it('that name a folder rebuild the design when a file in it changes', async () => {
      const folder = scratch({ 'k.vh': '`define K 1' });
      const flags = { [simulator]: [`-I${relative('.', folder)}`] };
      const dut = inline('`include "k.vh"\nmodule k (output [7:0] y); assign y = `K; endmodule', { flags });
      assert.equal(await dut.run((tb) => tb.dut.y.value, { simulator }), 1);
      writeFileSync(join(folder, 'k.vh'), '`define K 22');
      assert.equal(await dut.run((tb) => tb.dut.y.value, { simulator }), 22);
    });

    it('reach the design', async () => {
      const text = `module args (output integer n, output reg loud, output [7:0] m); assign m = \`M;
      initial begin if (!$value$plusargs("n=%d", n)) n = -1; loud = $test$plusargs("loud"); end endmodule`;
      const dut = inline(text, {
        plusargs: ['+n=3'],
        flags: { verilator: ['-DM=7'], icarus: ['-DM=7'], ghdl: ['-x'] },
      });
      const read = (plusargs) =>
        dut.run(({ dut }) => [dut.n.value, dut.loud.value, dut.m.value], { simulator, plusargs });
      assert.deepEqual(
        [await read([]), await read(['+n=12', '+loud'])],
        [
          [3, 0, 7],
          [12, 1, 7],
        ],
      );
    });
  },
  ['verilator', 'icarus'],
);

describeWith(simulatorTools.ghdl, 'VHDL sources', () => {
  const folder = scratch({
    'top.vhd': `use work.sizes.all;
      entity Top is generic (N: integer := 1; Twice: boolean := false; Name: string := "a"); port (Y: out integer); end;
      architecture rtl of Top is begin Y <= (BASE + N + Name'length) * 2 when Twice else 0; end;`,
    'sizes.vhd': 'package sizes is constant BASE: integer := 40; end;',
    'old.vhd': "entity old is port (force: out bit); end; architecture a of old is begin force <= '1'; end;",
  });
  const sources = ['top.vhd', 'sizes.vhd'].map((name) => join(folder, name));
  const run = (options, body = () => {}, more = {}) =>
    design({ sources, top: 'TOP', ...options }).run(body, { simulator: 'ghdl', ...more });

  it('come in any order, take generics, and have names in any case', async () => {
    const parameters = { N: -50, Twice: true, Name: 'abc' };
    assert.deepEqual(
      await run({ parameters }, (tb) => [tb.dut.Y.value, tb.signal('y').value, tb.dut.N.value]),
      [-14, -14, -50],
    );
  });

  it('take flags, and name the line of an error', async () => {
    const old = { sources: [join(folder, 'old.vhd')], top: 'old' };
    await failure(run(old), /old\.vhd:1: GHDL cannot read this/);
    assert.equal(await run({ ...old, flags: { ghdl: ['--std=93'] } }, (tb) => tb.signal('force').value), 1);
  });

  it('are refused where they cannot run', async () => {
    await failure(run({ parameters: { M: 1 } }), /no generic 'M'/);
    await failure(run({ defines: { A: 1 } }), /VHDL has no macros/);
    await failure(run({ plusargs: ['+a'] }), /VHDL has no plusargs/);
    await failure(run({ sources: [...sources, 'a.sv'] }), /VHDL and Verilog together/);
    for (const simulator of verilogSimulators) await failure(run({}, undefined, { simulator }), /TOP is VHDL/);
    await failure(
      inline('module v; endmodule').run(() => {}, { simulator: 'ghdl' }),
      /GHDL reads only VHDL/,
    );
  });
});

describe('a design', () => {
  const text = 'module thing (input clk, input [1:0] wide); endmodule';
  const refused = (dut, pattern, options = { simulator: 'embedded' }) =>
    failure(
      dut.run(() => {}, options),
      /^test\/\S+\.ts:\d+: /,
      pattern,
    );

  it('names a missing file', () =>
    refused(design({ sources: ['no/such.sv'], top: 'a' }), /cannot read no\/such\.sv: there is no such file/));
  it('names an unknown top', () =>
    refused(inline(text, { top: 'thnig' }), /'thnig' is in none of the sources; did you mean 'thing'/));
  it('names an unknown clock', () =>
    refused(inline(text, { clock: 'clck' }), /clock: thing has no signal 'clck'; did you mean 'clk'/));
  it('wants a reset of one bit', () => refused(inline(text, { reset: 'wide' }), /must be a 1-bit input/));
  it('names an unknown simulator', () =>
    refused(inline(text), /'verilater' is not supported; did you mean/, { simulator: 'verilater' }));
  it('names an unknown option', () =>
    assert.throws(() => inline(text, { clok: 'clk' }), /no option 'clok'; did you mean 'clock'/));

  it('names the line of a file list that is at fault', async () => {
    const list = join(scratch({ 'a.f': '\n${SEAMARK_NOT_SET}/a.sv' }), 'a.f');
    await failure(
      design({ sources: [list], top: 'a' }).run(() => {}),
      /a\.f:2: the environment variable SEAMARK_NOT_SET is not set/,
    );
  });

  it('names a combinational loop, but takes a vector that feeds its own other bits', async () => {
    const loop = inline('module ring (input a, output y);\n assign y = !(y & a);\nendmodule');
    await failure(
      loop.run(() => {}, { simulator: 'embedded' }),
      /ring\.sv:2: .*combinational loop/,
    );
    const chain = inline("module chain (input [2:0] p, output [3:0] c); assign c = {c[2:0] & p, 1'b1}; endmodule");
    assert.equal(
      await chain.run(
        async (tb) => {
          tb.dut.p.value = 0b101;
          await tb.settled();
          return tb.dut.c.value;
        },
        { simulator: 'embedded' },
      ),
      0b0011,
    );
  });
});
