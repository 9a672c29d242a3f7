import assert from 'node:assert/strict';
import { join } from 'node:path';
import { contract, covergroup, sv } from 'seamark';
import { failure, inline, scratch } from '../support/scratch.ts';
import { onEachSimulator, verilogSimulators } from '../support/tools.ts';

// Each stage hands on its data a cycle later. The one in the loop is fed whatever `b` is.
const system =
  inline(`module stage #(parameter W = 8) (input clk, rst_n, valid, input [W-1:0] d, output logic done, output logic [W-1:0] q);
  always_ff @(posedge clk) begin done <= rst_n && valid; q <= d; end
endmodule
module system (input clk, rst_n, a, b, input [7:0] din, output done, output [7:0] dout, output logic slow, r, s);
  stage #(.W(8)) first (.clk, .rst_n, .valid(a), .d(din), .done, .q(dout)), idle (.clk, .rst_n, .valid(1'b0), .d(8'd1), .done(), .q());
  for (genvar i = 0; i < 1; i++) begin : lane
    stage u (.clk, .rst_n, .valid(b), .d(8'd0), .done(), .q());
  end
  always_ff @(posedge clk) begin slow <= rst_n && !slow; r <= rst_n && !a; s <= rst_n && !b; end
endmodule`);

const single = (drives, rules, rest) => contract({ roles: { me: { drives, rules } }, ...rest });
const file = (text, others) => join(scratch({ 'props.sv': text, ...others }), 'props.sv');

async function record(tb, count, ...names) {
  const rows = [];
  for (let i = 0; i < count; i++) {
    await tb.clock.rise();
    rows.push(names.map((name) => tb.signal(name).value));
  }
  return rows;
}

onEachSimulator(
  'assertions',
  (simulator) => {
    const run = (body) => system.run(body, { simulator, seed: 1 });
    const traffic = (tb) => (tb.play(single({ a: 1, din: 8 }).at(tb.dut), 'me'), tb.cycles(100));

    it('check data with local variables, over bounded and unbounded windows', async () => {
      await run((tb) => {
        tb.assert({ soon: sv`(a, v = din) |-> ##[1:4] dout == v`, next: sv`(a, v = din) |=> done[->1] ##0 dout == v` });
        return traffic(tb);
      });
      await failure(
        run((tb) => (tb.assert(sv`(a, v = din) |=> done[->2] ##0 dout == v`), traffic(tb))),
        /system broke rule property@\d+ {4}test\/testbench\/assertions.test.ts:\d+\n.*\n +\^{9}\n/,
      );
    });

    it('fail a strong obligation that the design leaves open, and not one that the generator does', async () => {
      const pulse = (tb) => ((tb.dut.a.value = 1), tb.cycles(3));
      await run((tb) => (tb.assert(sv`a |-> ##[1:$] b`), pulse(tb)));
      await failure(
        run((tb) => (tb.assert(sv`a |-> s_eventually b`), pulse(tb))),
        /strong obligation was still open/,
      );
      await run(
        (tb) => (
          tb.play(single({ b: 1 }, { r: sv`a |-> s_eventually b` }).at(tb.dut), 'me', { bias: { b: 0 } }),
          pulse(tb)
        ),
      );
    });

    it('follow another clock or edge', async () => {
      await run(
        (tb) => (
          tb.assert(sv`@(posedge slow) !slow`),
          tb.assert(sv`@(negedge clk) 1 |=> $changed(slow)`),
          tb.cycles(9)
        ),
      );
      await failure(
        run((tb) => (tb.assert(sv`@(posedge slow) r |=> !r`), tb.cycles(9))),
        /edge +1 +2 +3\n +r/,
      );
    });

    it('become monitors at each instance, which say what was exercised and who is at fault', async () => {
      const props = file(
        `\`include "macros.svh"
      module stage_props (input clk, valid, done, input [7:0] d);
        default clocking @(posedge clk); endclocking
        nonzero: assume property (\`WHEN(valid, d != 0));
        answers: assert property (valid |=> done);
      endmodule
      bind stage stage_props props (.*);`,
        { 'macros.svh': '`define WHEN(a, b) (a) |-> (b)\n' },
      );
      const body = (b) => async (tb) => {
        tb.assume(props);
        [tb.dut.a.value, tb.dut.b.value, tb.dut.din.value] = [1, b, 5];
        await tb.cycles(5);
        return tb.summary().filter(({ role }) => role === 'assume');
      };
      const exercised = Object.fromEntries((await run(body(0))).map(({ place, exercised: was }) => [place, was]));
      assert.deepEqual(exercised, { first: true, idle: false, 'lane[0].u': false });
      await failure(
        run(body(1)),
        /lane\[0\].u broke rule nonzero .*props.sv:4/,
        /at fault: the logic around lane\[0\].u/,
      );
    });

    it("watch a contract on an instance's own clock, even when the task that asked is cancelled", () => {
      const rules = { quiet: sv`@(posedge clk) disable iff (!rst_n) valid |=> !valid` };
      const watched = run(async (tb) => {
        const task = tb.fork(() => (tb.watch(single({ valid: 1 }, rules).at(tb.instances('stage')[0])), tb.cycles(9)));
        await tb.cycles(1);
        task.cancel();
        tb.dut.a.value = 1;
        await tb.cycles(5);
      });
      return failure(watched, /failed at cycle 7 /, /at fault: the me side, which drives first.valid/);
    });

    it('constrain the roles that are played, before or after, and across roles', () =>
      run(async (tb) => {
        tb.play(single({ a: 1 }).at(tb.dut), 'me');
        tb.assume(sv`a |-> b && din < 3`);
        tb.play(single({ b: 1, din: 8 }, { rests: sv`b |=> !b` }).at(tb.dut), 'me');
        const rows = await record(tb, 400, 'a', 'b', 'din');
        assert.ok(rows.every(([a, b, din]) => !a || (b && din < 3)));
        assert.ok(rows.filter(([a]) => a).length > 50);
      }));
  },
  verilogSimulators,
);

onEachSimulator(
  'an X',
  (simulator) => {
    const floating = inline(
      'module floating (input clk, a, output logic [3:0] never); always @(posedge clk) if (a) never <= 1; endmodule',
    );
    const check = (rule, declared) =>
      floating.run((tb) => (tb.watch(single({}, { rule }, declared).at(tb.dut)), tb.cycles(3)), { simulator });

    it('fails the rule that it decides, and no other', async () => {
      await check(sv`$isunknown(never) and (a |-> never == 1)`);
      await failure(check(sv`never == 2 |-> 0`), /it came out X: never holds X or Z/, /never +x\n/);
      await failure(
        check((s) => s.never.ne(2)),
        /it came out X/,
      );
      await failure(
        check(sv`sum < 9`, { state: { sum: { width: 4, next: sv`sum + never` } } }),
        /cycle 2 /,
        /sum holds X/,
      );
    });
  },
  ['icarus'],
);

describe('assumptions and checkers', () => {
  const run = (body) => system.run(body, { simulator: 'embedded', seed: 1 });
  const verdicts = async (tb, points) => {
    tb.cover(covergroup({ points }));
    return (await tb.closeCoverage()).targets.map(({ verdict }) => verdict);
  };

  it('print the vacuous rules when the run ends', async () => {
    const [write, lines] = [process.stderr.write, []];
    process.stderr.write = (line) => lines.push(line);
    process.env.SEAMARK_QUIET = '';
    try {
      await run(
        (tb) => (tb.assert({ idle: sv`a |=> b`, busy: sv`!a |=> !done` }), tb.assume({ low: sv`!b` }), tb.cycles(3)),
      );
    } finally {
      [process.stderr.write, process.env.SEAMARK_QUIET] = [write, '1'];
    }
    assert.deepEqual(lines.slice(-2), [
      'seamark: system vacuous, never exercised: idle\n',
      'seamark: system exercised: low\n',
    ]);
  });

  it('drive inputs, and bound a proof: with a | b, r & s is unreachable', async () => {
    const points = { both: sv`r && s`, one: sv`r && din == 77` };
    assert.deepEqual(await run((tb) => (tb.assume(sv`a | b`, { drives: ['a', 'b', 'din'] }), verdicts(tb, points))), [
      'unreachable',
      'reached',
    ]);
    assert.deepEqual(await run((tb) => (tb.assume(sv`1`, { drives: ['a', 'b', 'din'] }), verdicts(tb, points))), [
      'reached',
      'reached',
    ]);
  });

  it('keep a bounded local variable in a generator and in a proof', () =>
    run(async (tb) => {
      tb.play(single({ a: 1, din: 8 }, { echo: sv`(a, v = din) |-> ##2 din == v + 8'd1` }).at(tb.dut), 'me');
      const rows = await record(tb, 200, 'a', 'din');
      assert.ok(rows.slice(2).every(([, din], i) => !rows[i][0] || din === (rows[i][1] + 1) % 256));
      assert.deepEqual(
        await verdicts(tb, { same: sv`a && din == 9 ##2 din == 9`, more: sv`a && din == 9 ##2 din == 10` }),
        ['unreachable', 'reached'],
      );
    }));

  it('are an error, not a proof, when no first cycle meets them', async () => {
    await failure(
      run((tb) => (tb.assume(sv`a && !a`, { drives: ['a'] }), verdicts(tb, { hit: sv`r` }))),
      /allow no input at all/,
    );
    await failure(
      run((tb) => (tb.assume(sv`done && !a`), verdicts(tb, { hit: sv`a` }))),
      /allow no run/,
    );
  });

  const credits = `module credits #(parameter MOST = 1) (input clk, rst_n, a, b, output fail);
    logic [2:0] left;
    always_ff @(posedge clk) left <= !rst_n ? MOST : left - a + b;
    assign fail = (a && left == 0) || (b && left == MOST);
  endmodule`;
  const asserting = credits.replace(/assign fail = (.*);/, 'always @(posedge clk) if (rst_n) assume (!($1));');
  const checker = (text) => ({ checkers: { mon: { sources: [file(text)], top: 'credits', parameters: { MOST: 3 } } } });
  for (const [title, rule, declared] of [
    [
      'a counter',
      sv`(a -> left > 0) && (b -> left < 3)`,
      () => ({ state: { left: { width: 2, init: 3, next: (s) => s.left.sub(s.a).add(s.b) } } }),
    ],
    ['an RTL checker', sv`!mon.fail`, () => checker(credits)],
    ["an RTL checker's own statements", sv`mon.assumes`, () => checker(asserting)],
  ]) {
    it(`generate, check and assume with ${title}`, async () => {
      const flow = single({ a: 1, b: 1 }, { rule }, declared());
      await run(async (tb) => {
        tb.play(flow.at(tb.dut), 'me');
        let left = 3;
        assert.deepEqual(
          new Set((await record(tb, 300, 'a', 'b')).map(([a, b]) => (left += b - a))),
          new Set([0, 1, 2, 3]),
        );
        assert.deepEqual(await verdicts(tb, { four: sv`(a && !b)[*4]`, three: sv`(a && !b)[*3]` }), [
          'unreachable',
          'reached',
        ]);
      });
      await failure(
        run((tb) => (tb.watch(flow.at(tb.dut)), (tb.dut.a.value = 1), tb.cycles(9))),
        /cycle 8 /,
        /broke rule me.rule/,
      );
    });
  }

  it("show a checker's inputs in its failure, however they are connected", () => {
    const { mon } = checker(credits).checkers;
    const late = single({}, { r: sv`!mon.fail` }, { checkers: { mon: { ...mon, connect: { a: sv`$past(a)` } } } });
    return failure(
      run((tb) => (tb.watch(late.at(tb.dut)), (tb.dut.a.value = 1), tb.cycles(9))),
      /cycle 9 /,
      /mon.a +1 +1 +1\n/,
    );
  });

  it('generate answers in order from a queue, and fail when it overflows', async () => {
    const state = { sent: { width: 4, depth: 3, push: sv`a`, data: sv`din[3:0]`, pop: sv`b` } };
    const rules = { inOrder: sv`b |-> din[7:4] == sent.front` };
    await run(async (tb) => {
      tb.play(single({ a: 1, b: 1, din: 8 }, { ...rules, room: sv`sent.full |-> !a` }, { state }).at(tb.dut), 'me');
      const [model, sizes] = [[], new Set()];
      for (const [a, b, din] of await record(tb, 400, 'a', 'b', 'din')) {
        if (b) assert.equal(din >> 4, model.shift());
        sizes.add(a ? model.push(din & 15) : model.length);
      }
      assert.deepEqual(sizes, new Set([0, 1, 2, 3]));
    });
    await failure(
      run((tb) => (tb.play(single({ a: 1, b: 1, din: 8 }, rules, { state }).at(tb.dut), 'me'), tb.cycles(400))),
      /the queue sent overflowed/,
    );
  });

  it('refuse what would check nothing, or cannot be done', async () => {
    const refused = (body, pattern) => failure(run(body), /(assertions.test.ts|props.sv):\d+: /, pattern);
    await refused((tb) => tb.watch(single({}, {}, checker(credits)).at(tb.dut)), /no rule reads the checker mon/);
    await refused(
      (tb) => tb.watch(single({}, { r: sv`mon.left < 9` }, checker(asserting)).at(tb.dut)),
      /no rule reads mon.assumes/,
    );
    await refused(
      (tb) => tb.watch(single({}, { r: sv`!mon.fial` }, checker(credits)).at(tb.dut)),
      /did you mean 'fail'/,
    );
    await refused((tb) => tb.assume(sv`(a, v = din) |-> ##[1:$] din == v`), /neither played nor assumed/);
    await refused((tb) => tb.assume(file('assert property (a);')), /there is no assume statement/);
    await refused((tb) => tb.assert('a |-> b'), /write sv`a \|-> b`/);
    await refused((tb) => tb.instances('stag'), /no module 'stag'; did you mean 'stage'/);
    await refused(
      (tb) => tb.play(single({}, { r: sv`@(negedge clk) a` }).at(tb.dut), 'me'),
      /rising edge of the design's clock/,
    );
  });
});
