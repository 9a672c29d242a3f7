import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { failure, inline, scratch } from '../support/scratch.ts';
import { everySimulator, onEachSimulator } from '../support/tools.ts';

const verilog = `
module leaf (input clk, input [7:0] d, output logic [7:0] q);
  always_ff @(posedge clk) q <= d;
endmodule
module parts #(parameter STEP = 1) (
  input clk, rst_n, value, then,
  input [7:0] d, output logic [7:0] q, count, slow, late, output [7:0] sum,
  input signed [7:0] s, output signed [8:0] doubled,
  input [35:0] w36, input [77:0] w78, output logic [77:0] q78, input signed [39:0] s40,
  output logic div
);
  assign sum = d + q;
  assign doubled = s + s;
  always_ff @(posedge clk) {q, q78} <= {d, w78};
  always_ff @(posedge clk or negedge rst_n) if (!rst_n) {count, div} <= 0; else {count, div} <= {count + 8'(STEP), !div};
  always_ff @(posedge div or negedge rst_n) if (!rst_n) slow <= 0; else slow <= slow + 1;
  always_ff @(negedge clk) late <= d;
  for (genvar i = 0; i < 2; i++) begin : gen
    leaf u (.clk, .d(d + 8'(i)), .q());
  end
endmodule`;
const vhdl = `
library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;
entity leaf is port (clk: in std_logic; d: in unsigned(7 downto 0); q: out unsigned(7 downto 0)); end;
architecture rtl of leaf is begin q <= d when rising_edge(clk); end;
library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;
entity parts is generic (STEP: integer := 1); port (
  clk, rst_n, value, \\then\\: in std_logic;
  d: in unsigned(7 downto 0); q, count, slow, late, sum: out unsigned(7 downto 0);
  s: in signed(7 downto 0); doubled: out signed(8 downto 0);
  w36: in std_logic_vector(35 downto 0); w78: in std_logic_vector(77 downto 0); q78: out std_logic_vector(77 downto 0);
  s40: in signed(39 downto 0); div: out std_logic);
end;
architecture rtl of parts is begin
  sum <= d + q;
  doubled <= resize(s, 9) + s;
  q <= d when rising_edge(clk);
  q78 <= w78 when rising_edge(clk);
  count <= x"00" when rst_n = '0' else count + STEP when rising_edge(clk);
  div <= '0' when rst_n = '0' else not div when rising_edge(clk);
  slow <= x"00" when rst_n = '0' else slow + 1 when rising_edge(div);
  late <= d when falling_edge(clk);
  gen: for i in 0 to 1 generate
    u: entity work.leaf port map (clk, d + i, open);
  end generate;
end;`;

onEachSimulator(
  'the kernel',
  (simulator) => {
    const rtl = simulator === 'ghdl' ? vhdl : verilog;
    const parts = inline(rtl);
    const test = (title, body, options = {}) => it(title, () => parts.run(body, { simulator, ...options }));
    const fails = (body, ...patterns) => failure(parts.run(body, { simulator }), ...patterns);

    test('starts the body just out of reset', async (tb) => {
      assert.deepEqual([tb.cycle, tb.time, tb.dut.rst_n.value, tb.dut.count.value], [4, 40, 1, 0]);
    });

    test('reads old values at an edge, and applies writes after it', async ({ dut }) => {
      await dut.clk.rise();
      dut.d.value = 7;
      assert.equal(dut.d.value, 0);
      await dut.clk.rise();
      assert.deepEqual([dut.d.value, dut.q.value, dut.sum.value], [7, 0, 7]);
      await dut.clk.rise();
      assert.deepEqual([dut.q.value, dut.sum.value], [7, 14]);
    });

    test('shows the result once settled, with no time passing', async (tb) => {
      tb.dut.d.value = 3;
      await tb.clock.rise();
      tb.dut.d.value = 4;
      const { time } = tb;
      await tb.settled();
      assert.deepEqual([tb.dut.q.value, tb.dut.sum.value, tb.time], [3, 7, time]);
    });

    test('wakes once for each edge of a divided clock, with the values from before it', async (tb) => {
      const seen = [];
      tb.fork(async () => {
        for (;;) {
          await tb.dut.div.rise();
          seen.push([tb.dut.slow.value, tb.dut.count.value]);
        }
      });
      await tb.cycles(10);
      assert.deepEqual(seen, [
        [0, 0],
        [1, 2],
        [2, 4],
        [3, 6],
        [4, 8],
      ]);
    });

    test('has falling edges, changes and timers', async (tb) => {
      tb.dut.d.value = 9;
      await tb.clock.fall();
      assert.deepEqual([tb.time, tb.dut.late.value], [45, 0]);
      await tb.wait('1.5ns');
      assert.deepEqual([tb.time, tb.dut.late.value], [46.5, 9]);
      await tb.dut.count.change();
      await tb.wait('100ns');
      assert.deepEqual([tb.time, tb.cycle, tb.dut.count.value], [150, 15, 10]);
    });

    test('applies an asynchronous reset between edges', async (tb) => {
      await tb.cycles(3);
      await tb.wait('2ns');
      tb.dut.rst_n.value = 0;
      await tb.settled();
      assert.equal(tb.dut.count.value, 0);
    });

    test('keeps the timing rule through plain promises', async (tb) => {
      const slowly = async (value) => {
        await tb.clock.rise();
        for (let i = 0; i < 50; i++) await Promise.resolve();
        tb.dut.d.value = value;
      };
      await Promise.all([slowly(5), tb.cycles(2)]);
      assert.deepEqual([tb.cycle, tb.dut.d.value, tb.dut.q.value], [6, 5, 0]);
    });

    test('holds time for real I/O, and returns the result of a fork', async (tb) => {
      const task = tb.fork(() => tb.cycles(3).then(() => tb.cycle));
      await tb.hold(sleep(20));
      assert.equal(tb.cycle, 4);
      assert.equal(await task, 7);
    });

    test('reads and writes any width and sign', async (tb) => {
      const { dut } = tb;
      const wide = (1n << 77n) + 0x1234_5678_9abc_def0n;
      [dut.s.value, dut.w36.value, dut.w78.value, dut.s40.value, dut.d.bits] = [-100, -1, wide, -5n, '1010_0001'];
      await tb.cycles(2);
      assert.deepEqual(
        [dut.doubled.value, dut.w36.value, dut.q78.value, dut.s40.value],
        [-200, 2n ** 36n - 1n, wide, -5n],
      );
      assert.deepEqual([dut.d.value, dut.s.bits], [0xa1, '10011100']);
    });

    test('takes any number of writes between two waits', async (tb) => {
      for (let i = 0; i <= 100_000; i++) tb.dut.d.value = i & 255;
      await tb.settled();
      assert.equal(tb.dut.d.value, 100_000 & 255);
    });

    test('finds signals in generate scopes, parameters, and names such as value and then', async (tb) => {
      [tb.dut.d.value, tb.dut.value.value, tb.dut.then.value] = [20, 1, true];
      await tb.cycles(2);
      assert.deepEqual(
        [tb.dut.gen[1].u.q.value, tb.dut.value.value, tb.dut.then.value, tb.dut.STEP.value],
        [21, 1, 1, 1],
      );
      assert.equal(tb.signal('gen[1].u.q'), tb.dut.gen[1].u.q);
    });

    it('writes waves up to the cycle of a failure', async () => {
      const waves = join(scratch(), 'deep', 'w.vcd');
      await failure(
        parts.run((tb) => tb.cycles(3).then(() => assert.fail('stop')), { simulator, waves }),
        /waves .*w\.vcd/,
      );
      const text = readFileSync(waves, 'utf8');
      const code = /\$var wire 8 (\S+) count /.exec(text)[1];
      assert.ok(text.slice(text.indexOf('#60000\n')).includes(`b10 ${code}\n`));
      assert.match(text, /\$scope module gen\[1\] \$end/);
      assert.ok(text.slice(text.lastIndexOf('\n#')).startsWith('\n#70000\n1!\n'));
    });

    it('fails with the error of a forked task, even at the last edge, and says when and how to replay', async () => {
      await fails(
        async (tb) => {
          tb.fork(() => tb.cycles(2).then(() => assert.fail('from the fork')));
          await tb.cycles(2);
        },
        /from the fork/,
        new RegExp(`parts failed at cycle 6 \\(60 ns\\) on ${simulator}`),
        /SEAMARK_SEED=\d+/,
      );
    });

    it('refuses bad uses of a signal at the line of the user', async () => {
      const here = /kernel\.test\.ts:\d+: /;
      await fails((tb) => tb.dut.cuont, here, /parts has no signal 'cuont'; did you mean 'count'\?/);
      await fails((tb) => tb.signal('gen[2].u.q'), here, /parts\.gen has no signal '2'/);
      await fails((tb) => (tb.dut.w36.value = 2 ** 36), here, /68719476736 does not fit w36, which has 36 bits/);
      await fails((tb) => (tb.dut.d.value = 256), /does not fit d/);
      await fails((tb) => (tb.dut.d.value = 1.5), /takes a whole number or a bigint, not 1.5/);
      await fails((tb) => (tb.dut.w78.value = 2 ** 60), /use a bigint/);
      await fails((tb) => (tb.dut.q.value = 1), /cannot write q: it is an output/);
      await fails((tb) => (tb.dut.clk.value = 1), /it is the clock/);
      await fails((tb) => (tb.dut.d = 1), /write d\.value/);
      await fails((tb) => tb.dut.d + 1, /write d\.value/);
      await fails((tb) => tb.wait(10), /expected a time such as '10ns'/);
      await fails((tb) => tb.wait('1fs'), /finer than the design's precision of 1ps/);
    });

    it('refuses a signal after its simulation has ended', async () => {
      const signal = await parts.run((tb) => tb.dut.q, { simulator });
      assert.throws(() => signal.value, /q was used after its simulation ended/);
    });

    it('runs two simulations at once', async () => {
      const counts = await Promise.all(
        [3, 200].map((n) => parts.run((tb) => tb.cycles(n).then(() => tb.dut.count.value), { simulator })),
      );
      assert.deepEqual(counts, [2, 199]);
    });

    it('lets timers of the event loop fire during a long run', async () => {
      let stop = false;
      setTimeout(() => (stop = true), 5);
      assert.ok(
        await parts.run(
          async (tb) => {
            while (!stop) await tb.clock.rise();
            return stop;
          },
          { simulator },
        ),
      );
    });

    it('runs with no clock, and reports a test that can never wake', async () => {
      const unclocked = inline(rtl, { clock: undefined, reset: undefined });
      await failure(
        unclocked.run(
          async (tb) => {
            tb.dut.s.value = 4;
            await tb.wait('100ns');
            assert.deepEqual([tb.dut.doubled.value, tb.time], [8, 100]);
            await tb.dut.div.rise();
          },
          { simulator },
        ),
        /can never wake: it waits for div/,
      );
      await failure(
        unclocked.run((tb) => tb.cycles(1), { simulator }),
        /tb.cycles needs a clock/,
      );
    });

    it('takes a period and a length of reset', async () => {
      const fast = inline(rtl, { clock: { name: 'clk', period: '4ns' }, reset: { name: '!rst_n', cycles: 2 } });
      assert.equal(await fast.run((tb) => tb.time, { simulator }), 8);
      await failure(
        inline(rtl, { clock: { name: 'clk', period: '1ps' } }).run(() => {}, { simulator }),
        /half-period of a 1ps clock/,
      );
    });
  },
  everySimulator,
);
