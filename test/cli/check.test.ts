import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { sv } from 'seamark';
import { seamark } from '../support/command-line.ts';
import { dice } from '../support/dice.ts';
import { failure, inline, scratch } from '../support/scratch.ts';
import { randomProperty, randomRows, verdict } from '../support/trace-semantics.ts';
import { check, CLOCK, failingCycles, failures, wave } from '../support/waves.ts';

describe('checking a recorded wave', () => {
  it('agrees with the trace semantics on random properties', async () => {
    for (let seed = 1000; seed < 1150; seed++) {
      const d = dice(seed);
      const [[text, holds], rows] = [randomProperty(d, 1 + d.below(2)), randomRows(d, 12)];
      const columns = Object.fromEntries([...'abcd'].map((name) => [name, rows.map((row) => row[name])]));
      const { failures: certain, open } = verdict(holds, rows);
      assert.deepEqual(
        await failingCycles(columns, text, { widths: { d: 2 } }),
        [...certain, ...(open ? [11.5] : [])],
        text,
      );
    }
  });

  const abc = { a: '1000100000', b: '0110011100', c: '0001000001' };
  for (const [property, expected, before] of [
    ['a |=> b until c', [8]],
    ['a |=> b[+] ##1 c', [8]],
    ['a |-> ##[*] c', []],
    ['a |-> ##40 c or b', []],
    ['a |-> not b and ##1 b', []],
    ['a |=> b implies nexttime b', []],
    ['b iff $past(a) || $past(b) && !c', [8]],
    ['a #=# b', [1, 2, 3, 5, 6, 7, 8, 9]],
    ["case ({a, b}) 2'b10: ##3 c; 2'b01, 2'b11: !c; default: 1; endcase", [7]],
    ['c |-> $past(b, 2, a || c)', [3, 9]],
    ['c |-> $past(a, , b, @(posedge clk)) == $sampled(a)', []],
    ['c |-> s.triggered', [9], 'sequence s; a ##1 b[*2] ##1 1; endsequence'],
    ['late(.y(c), .x(a))', [7], 'property late(x, y, int n = 3); x |-> ##n y; endproperty : late'],
    ['a |-> run(b, $) ##1 c', [8], 'sequence run(x, most); ##1 x[*1:most]; endsequence'],
    ['counts', [8], 'property counts; int n = 0; a |=> (b, n++)[+] ##1 !b && n == 2; endproperty'],
    ['a |-> ##`N idle', [7], '`define N (1 + 2)\n`ifdef N\nlet idle = !b;\n`else\nlet idle = b;\n`endif'],
    ['a |-> ##WAIT both[1]', [7], 'localparam int WAIT = 3; wire [1:0] both = {c, b};'],
    ['a |-> ##3 c', [], 'default disable iff (b && $past(b, 2));'],
    ['disable iff (0) a |-> ##3 c', [7], 'default disable iff (b);'],
  ])
    it(`reads ${property}`, async () => assert.deepEqual(await failingCycles(abc, property, { before }), expected));

  it('keeps each attempt its own data, over any window', async () => {
    const signals = { push: '110000', din: [5, 6, 0, 0, 0, 0], pop: '000101', dout: [0, 0, 0, 5, 0, 6] };
    const widths = { din: 40, dout: 40 };
    assert.deepEqual(await failingCycles(signals, '(push, v = din) |-> ##[1:4] dout == v', { widths }), []);
    assert.deepEqual(await failingCycles(signals, '(push, v = din) |-> ##[1:3] dout == v', { widths }), [4]);
    assert.deepEqual(await failingCycles(signals, '(push, v = din) |=> pop[->1] ##0 dout == v', { widths }), [3]);
  });

  it('fails on an X that decides, and says so', async () => {
    const signals = { valid: '0x11', data: ['xx', '00', '1z', '01'] };
    const { results } = await check(
      wave(signals, { data: 2 }),
      `${CLOCK}valid |-> data != 3; $isunknown(data) |-> !data[1];`,
    );
    assert.deepEqual([[...results[0].failures], results[0].unknown], [[20n, 30n], 2]);
    assert.match(results[0].report.join('\n'), /\^{5}\nit came out X: valid holds X or Z/);
    assert.deepEqual([...results[1].failures], [10n, 30n]);
  });

  it('lets disable iff act between edges', async () => {
    const vcd = wave({ a: '1010', b: '0000', rst: '0000' }).replace('#15\n', '#12\n1s2\n#13\n0s2\n#15\n');
    assert.deepEqual(await failures(vcd, `${CLOCK}p: assert property (disable iff (rst) a |=> b);`), { p: [40] });
  });

  it('follows each clock, and leaves out the edges that a gate closes', async () => {
    const text = `n: assert property (@(negedge clk) a); g: assert property (@(posedge clk iff b) a |=> a);
      assert property (@(clk) a);`;
    assert.deepEqual(await failures(wave({ a: '1001', b: '1011' }), text), {
      n: [15, 25],
      g: [30],
      'assert@2': [15, 20, 25, 30],
    });
  });

  it('reads a module of assertions, with its ports, parameters and bind', async () => {
    const text = `module props #(parameter W = 1) (input logic clock, input signed [W-1:0] level);
        typedef enum logic [1:0] { LOW = 1, HIGH } limit_t;
        positive: assert property (@(posedge clock) level >= 0) else $error("negative; %d", level);
        assume property (below) else begin : report errors++; $fatal(1); end
        small: assert property (@(posedge clock) level < 4) else \`uvm_error("level", "too high")
        property below; @(posedge clock) level != HIGH; endproperty
      endmodule
      bind tb props #(.W(3)) u (.clock(clk), .level(n));`;
    assert.deepEqual(await failures(wave({ n: [1, 7, 2] }, { n: 3 }), text), {
      positive: [20],
      below: [30],
      small: [],
    });
  });

  it('finds vectors however they are spelled, and chooses the scope', async () => {
    const vcd = `$scope module TOP $end $scope module g(0) $end $var wire 1 ! clk $end
      $var wire 1 a q [1] $end $var wire 1 b q [0] $end $var reg 4 $ up[0:3] $end $var integer 32 long_code n $end
      $var wire 2 % mem[2] [1:0] $end $var real 64 r volts $end $upscope $end $upscope $end $enddefinitions $end
      #0 0! Ha Lb b1 $ b${'1'.repeat(32)} long_code b10 % r1.5e-3 r #5 1!\n`;
    const text = `${CLOCK}p: assert property (q == 2 && q[1] && up[3] && n < 0 && mem[2][1] && TOP.g[0].q == q);`;
    for (const scope of [undefined, 'TOP.g[0]', 'g(0)']) assert.deepEqual(await failures(vcd, text, scope), { p: [] });
    await failure(check(vcd, `${CLOCK}volts > 1`), /props.sv:2: .*volts is of the type real/);
    await failure(check(vcd, `${CLOCK}q && upp`), /TOP.g\[0\] has no signal 'upp'; did you mean 'up'/);
    await failure(check(vcd, text, 'TOP.h'), /no scope 'TOP.h'/);
  });

  it('takes no edge from a gap in the dump', async () => {
    const vcd = wave({ a: '1111' }).replace('#20\n', '#17\n$dumpoff x! xs0 $end\n#18\n$dumpon 0! 1s0 $end\n#20\n');
    const { results, pauses } = await check(vcd, `${CLOCK}a`);
    assert.deepEqual([results[0].failures.length, results[0].edges, pauses], [0, 4, [17]]);
  });

  for (const [text, message] of [
    ['a |-> b', /has no clock/],
    ['@(posedge clk) a |=> @(negedge clk) b', /more than one clock is not supported/],
    [`${CLOCK}a |-> ##[1:40] b ##30 a`, /props.sv:2: .*limit of 10000 states at '##30'/],
    [`${CLOCK}a |-> reject_on (b) a`, /'reject_on' is not supported/],
    [`${CLOCK}property p; a and nexttime p; endproperty assert property (p);`, /'p' is recursive/],
    [`${CLOCK}((a, v = b) or b) |=> v`, /the local variable 'v' may have no value here/],
    [`${CLOCK}sequence s(x); x; endsequence s(a, b)`, /s takes 1 argument\n/],
    [`${CLOCK}a |-> (disable iff (b) a)`, /only once, around a whole property/],
    [`${CLOCK}(a |-> b) ##1 a`, /an implication cannot be part of a sequence/],
    [
      `${CLOCK}module m(input [3:0] a); assert property (@(posedge clk) a); endmodule`,
      /declared with 4 bits here, but the signal has 1/,
    ],
    ['module m; always_ff @(posedge clk) q <= a; endmodule', /'always_ff' is not supported/],
    [`${CLOCK}assert property (a)\nassert property (b);`, /props.sv:3: syntax error: expected ';'/],
    [`${CLOCK}assert property (a |-> (b);\nassert property (b);`, /props.sv:2: syntax error/],
    ['// nothing', /no assert, assume or cover statement/],
  ])
    it(`refuses ${text.replace(CLOCK, '').split('\n')[0]}`, () =>
      failure(check(wave({ a: '1', b: '1' }), text), message));

  it('finds in our own waves the failure that the run found', async () => {
    const waves = join(scratch(), 'run.vcd');
    const counter = inline(
      'module counter (input clk, rst, output logic [3:0] n); always_ff @(posedge clk) n <= rst ? 0 : n + 1; endmodule',
    );
    const text = 'p: assert property (@(posedge clk) disable iff (rst) 1 |=> n > $past(n));';
    const run = counter.run((tb) => (tb.assert(sv`${text}`), tb.cycles(30)), { simulator: 'embedded' });
    const [, nanoseconds] = /\((\d+) ns\)/.exec((await failure(run, /broke rule p/)).message);
    await counter.run((tb) => tb.cycles(30), { simulator: 'embedded', waves });
    const { results, timescale } = await check(readFileSync(waves), text);
    const perNanosecond = { '1 ps': 1000, '1 ns': 1 }[timescale];
    assert.deepEqual([...results[0].failures].map(Number), [nanoseconds * perNanosecond]);
  });
});

describe('seamark check', () => {
  const vcd = wave({ req: '10010000', ack: '01000000' });
  const props = `${CLOCK}answers: assert property (req |-> ##[1:2] ack);
idle: assert property (req && ack |=> !req);
twice: cover property (req ##3 req);\n`;
  const run = (args, files) => seamark(['check', ...args], { cwd: scratch({ 'w.vcd': vcd, 'p.sv': props, ...files }) });

  it('explains the first failure of each property, and exits with 1', () => {
    const { stdout, status } = run(['w.vcd', '--props', 'p.sv']);
    assert.equal(status, 1);
    assert.equal(
      stdout,
      `answers failed at time 60    p.sv:2
  answers: assert property (req |-> ##[1:2] ack)
                                            ^^^
  time   30   40   50   60
  req     0    1    0    0
  ack     0    0    0    0

answers  FAILED at 60
idle     vacuous: its antecedent never matched
twice    covered 1 time

1 of 2 failed in tb, up to time 85 (in units of 1 ns)
`,
    );
  });

  it('gives exact times as JSON, from a gzipped file', () => {
    const late = gzipSync(vcd.replace(/#(\d\d)/g, '#90071992547409930$1'));
    const { stdout } = run(['w.gz', '--props', 'p.sv', '--json'], { 'w.gz': late });
    assert.match(stdout, /"failures":\[9007199254740993060\].*"endTime":9007199254740993085/);
    assert.deepEqual(
      JSON.parse(stdout).properties.map(({ name, vacuous }) => [name, vacuous]),
      [
        ['answers', false],
        ['idle', true],
      ],
    );
  });

  it('lists signals, and warns of a file that is cut off', () => {
    const { stdout, stderr, status } = run(['w.vcd', '--list', '--json'], {
      'w.vcd': vcd.slice(0, vcd.indexOf('#50') + 2),
    });
    const { signals, endTime } = JSON.parse(stdout);
    assert.deepEqual([status, signals.map(({ path }) => path), endTime], [0, ['tb.clk', 'tb.req', 'tb.ack'], 45]);
    assert.match(stderr, /warning: w.vcd:\d+: the file is cut off/);
  });

  it('exits with 2 on a malformed file, naming its line', () => {
    const { stderr, status } = run(['w.vcd', '--props', 'p.sv'], { 'w.vcd': vcd.replace('#10', '#1o') });
    assert.deepEqual([status, stderr], [2, "seamark: w.vcd:17: '#1o' is not a time\n"]);
  });
});
