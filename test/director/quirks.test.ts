import assert from 'node:assert/strict';
import { contract, covergroup, equivalence, sv } from 'seamark';
import { quirksOf } from '../../bridges/verilog/quirks.ts';
import { tokenize } from '../../bridges/verilog/tokens.ts';
import { seamark } from '../support/command-line.ts';
import { failure, inline, scratch } from '../support/scratch.ts';
import { describeWith, simulatorTools } from '../support/tools.ts';

describe('what a netlist does not follow', () => {
  const find = (code, other = '') =>
    quirksOf(tokenize(`module m; ${code} endmodule ${other}`, 'm.sv'), { top: 'm', timescale: '1ns/1ps' }, (name) =>
      /^[a-z]$/.test(name),
    );

  it('is found', () => {
    for (const [code, what] of [
      ['always @(posedge c) y <= $time > 500;', /\$time/],
      ['always @(posedge c) if ($urandom_range(3)) y <= 1;', /\$urandom_range/],
      ['initial begin y = 1; #2000 y = 0; end', /# delay/],
      ['always @(posedge c) y = #1 a;', /# delay/],
      ['parameter D = N * 2; assign #D y = a;', /# delay/],
      ['assign #(1 + 90) y = a;', /# delay/],
      ['always @(a) y = a & b;', /lacks b/],
      ['always @(a[0], b) if (a[1]) y = b;', /lacks a/],
      ['always @(a or b) begin y = 0; y[s] = a; end', /lacks s/],
      ['always @(posedge c) begin if (a) {x, y} <= 9; y[0] = 0; end', /assigns y with <= and then with =/],
    ])
      assert.match(find(code).first?.what ?? 'nothing', what, code);
    assert.ok(find('sub u ();', 'module sub; initial #5 y = 1; endmodule').first);
  });

  it('is not seen in what a netlist does follow', () => {
    for (const code of [
      'always @(posedge c) $display("%t", $time);',
      'always @(a or b) begin t = a; for (i = 0; i < N; i = i + 1) {x, y[i]} = t <= b; end',
      'always @(a[0], m[b], b) y = a[0] & m[b];',
      'always @(*) y = a; always @* x = b; always_comb z = a;',
      'always @(posedge c) begin y = 0; if (a <= b) y <= 1; end',
      'sub #(.W(3)) u ();',
    ])
      assert.deepEqual(
        find(code, 'module bench; initial #5 y = $random; endmodule'),
        { first: undefined, lag: undefined },
        code,
      );
  });

  it('includes the longest delay of an assignment', () => {
    const nanoseconds = (...code) => Math.round(find(...code).lag.seconds * 1e10) / 10;
    assert.equal(nanoseconds('always @(posedge c) y <= #1 a; assign #(2.5) x = a; buf #300ps (z, a);'), 2.5);
    assert.equal(nanoseconds('parameter Tp = 1; always @(posedge c) y <= #Tp a; sub #(.Tp(7)) u ();'), 7);
    assert.equal(nanoseconds('assign #2 x = a;', '`timescale 1 us / 1 ps'), 2000);
  });

  it('gives no verdict of equivalence', async () => {
    const gate = (list) => inline(`module gate (input a, b, output reg y); always @${list} y = a & b; endmodule`);
    assert.match((await equivalence(gate('(a)'), gate('*'))).reason, /a sensitivity list that lacks b \(.*gate.sv:1\)/);
  });

  it('includes a promise to answer in the end', () => {
    const cwd = scratch({
      'm.sv': 'module m (input clk, req, output reg ack = 0); always @(posedge clk) ack <= 0; endmodule',
    });
    const { stdout } = seamark(['reach', 'm.sv', '--assert', 'req |-> s_eventually ack', '--effort', '0.1'], { cwd });
    assert.match(stdout, /^unknown .*\n.*must happen in the end/);
  });

  it('includes a net with two drivers, which is refused', async () => {
    for (const code of ["assign y = s ? a : 'z; assign y = s ? 'z : b;", 'assign y = a; assign y = b;'])
      await failure(
        inline(`module m (input s, input [3:0] a, b, output [3:0] y); ${code} endmodule`).run(() => {}, {
          simulator: 'embedded',
        }),
        /has more than one driver/,
      );
  });
});

describeWith(simulatorTools.icarus, 'a netlist beside Icarus', () => {
  const close = (delay) =>
    inline(`module m (input clk, rst, a, output late, output reg never);
        assign #${delay} late = a;
        always @(posedge clk) never <= rst ? 0 : never;
      endmodule`).run(
      async (tb) => {
        tb.play(contract({ roles: { me: { drives: { a: 1 } } } }).at(tb.dut), 'me');
        tb.cover(covergroup({ points: { never: sv`never` } }));
        return (await tb.closeCoverage({ effort: 0.2 })).targets[0];
      },
      { simulator: 'icarus' },
    );

  it('proves under short delays and says so, and not under long ones', async () => {
    assert.match(String((await close(1)).assumptions), /the # delays, as at .*m.sv:2, are over/);
    assert.match((await close(15)).reason, /a # delay of half a cycle or more \(.*m.sv:2\)/);
  });

  it('agrees on counts, and on writes that hang over the end of a vector', async () => {
    const writes = ['[7:0]', '[0:7]', '[11:4]', '[3:-4]'].flatMap((range) =>
      ['a -: 4', 'a +: 4', 's +: 3', 's -: 3', 'a * 2 -: 4', 'a + b +: 2'].map((part) => [range, part]),
    );
    const values = ['$countones(a) - $countones(b) < 0', '$clog2(4) - 3 < 0', '$size(a) - 5 < 0'];
    const dut = inline(`module m (input [3:0] a, b, output [${8 * writes.length - 1}:0] y, output [3:0] z);
        wire signed [3:0] s = a;
        ${writes.map(([range, part], i) => `reg ${range} r${i}; always @* begin r${i} = 0; r${i}[${part}] = b; end assign y[${8 * i} +: 8] = r${i};`).join('\n')}
        assign z = {${values}};
      endmodule`);
    const on = (simulator) =>
      dut.run(
        async (tb) => {
          const rows = [];
          for (let a = 0; a < 16; a++) {
            [tb.dut.a.value, tb.dut.b.value] = [a, 13];
            await tb.settled();
            rows.push(tb.dut.z.bits, ...writes.map((write, i) => `${write} at ${a}: ${tb.dut[`r${i}`].bits}`));
          }
          return rows;
        },
        { simulator },
      );
    assert.deepEqual(await on('embedded'), await on('icarus'));
  });
});
