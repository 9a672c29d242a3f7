import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { design } from 'seamark';
import { failure, inline, scratch } from '../support/scratch.ts';
import { describeWith, onEachSimulator, simulatorTools } from '../support/tools.ts';

onEachSimulator('sources', (simulator) => {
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

  it('name a module that is missing', () =>
    failure(run(inline('module outer (input a);\n  absent u (.a);\nendmodule')), /outer\.sv:2: .*'absent'/));

  it('name a parameter that the top does not have', () =>
    failure(run(inline('module p (input a); endmodule', { parameters: { WIDHT: 3 } })), /scratch\.ts:\d\d: .*WIDHT/));
});

describe('a design', () => {
  const text = 'module thing (input clk, input [1:0] wide); endmodule';
  const refused = (dut, pattern, options = { simulator: 'embedded' }) =>
    failure(
      dut.run(() => {}, options),
      /^test\/\S+\.ts:\d\d: /,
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

describeWith(simulatorTools.verilator, 'a design that stops itself on verilator', () => {
  const dut = inline(`module stops (input clk, input [1:0] how);
    always @(posedge clk) if (how == 1) $error("bad value %0d", how);
    always @(posedge clk) if (how == 2) $fatal(1, "giving up");
    always @(posedge clk) if (how == 3) $finish;
  endmodule`);
  for (const [how, pattern] of [
    [1, /bad value 1 .*stops\.sv:2/],
    [2, /giving up .*stops\.sv:3/],
    [3, /\$finish .*stops\.sv:4/],
  ]) {
    it(`fails that test alone, with ${pattern.source}`, () =>
      failure(
        dut.run(
          (tb) => {
            tb.dut.how.value = how;
            return tb.cycles(3);
          },
          { simulator: 'verilator' },
        ),
        /failed at cycle 1 /,
        pattern,
      ));
  }
});
