import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { contract, covergroup, sv } from 'seamark';
import { stream } from '../../examples/fifo/stream.ts';
import { assertDistribution } from '../support/dice.ts';
import { failure, inline } from '../support/scratch.ts';
import { describeWith, onEachSimulator, simulatorTools } from '../support/tools.ts';

// `feed` sends a count into a FIFO, and with `careless` it counts on even when the word was not taken.
const system = inline(`${readFileSync(new URL('../../examples/fifo/fifo.sv', import.meta.url), 'utf8')}
module system (
  input clk, rst_n, careless,
  input in_valid, output in_ready, input [31:0] in_data,
  output out_valid, input out_ready, output [31:0] out_data,
  input [3:0] cmd, input a, b, output echo
);
  logic [31:0] feed;
  wire taken;
  always_ff @(posedge clk) feed <= !rst_n ? 0 : feed + (taken || careless);
  fifo #(.DEPTH(4)) u_fifo (.clk, .rst_n, .in_valid(1'b1), .in_ready(taken), .in_data(feed), .out_valid(), .out_ready(a), .out_data(), .level());
  fifo #(.DEPTH(4)) main (.clk, .rst_n, .in_valid, .in_ready, .in_data, .out_valid, .out_ready, .out_data, .level());
  assign echo = a;
endmodule`);

const single = (drives, rules) => contract({ roles: { me: { drives, rules } } });

async function record(tb, count, ...names) {
  const rows = [];
  for (let i = 0; i < count; i++) {
    await tb.clock.rise();
    rows.push(names.map((name) => tb.signal(name).value));
  }
  return rows;
}

function traffic(tb) {
  tb.play(stream.at(tb.dut, 'in_'), 'source', { bias: { valid: 0.8 } });
  tb.play(stream.at(tb.dut, 'out_'), 'sink');
  return record(tb, 2000, 'in_valid', 'in_ready', 'in_data', 'out_ready', 'out_data');
}

onEachSimulator('contracts', (simulator) => {
  const run = (body, seed = 1) => system.run(body, { simulator, seed });

  it('generate stimulus that keeps the played rules', async () => {
    const rows = await run(traffic);
    const stalls = [...rows.keys()].filter((i) => i > 0 && rows[i - 1][0] && !rows[i - 1][1]);
    assert.ok(stalls.length > 300);
    for (const i of stalls) assert.deepEqual([rows[i][0], rows[i][2]], [1, rows[i - 1][2]]);
    assert.ok(new Set(rows.map((row) => row[2])).size > 1000);
  });

  it('give a stimulus that the seed fixes, and that a new object does not disturb', async () => {
    const alone = await run(traffic);
    assert.deepEqual(await run((tb) => (tb.play(single({ cmd: 4 }).at(tb.dut), 'me'), traffic(tb))), alone);
    assert.notDeepEqual(await run(traffic, 2), alone);
  });

  it('honour a bias for each bit', () =>
    run(async (tb) => {
      tb.play(single({ cmd: 4 }, { one: sv`$onehot(cmd)` }).at(tb.dut), 'me', {
        bias: { 'cmd[3]': 1 / 2, cmd: [1 / 5, 1 / 4, 1 / 3, 0] },
      });
      const counts = new Map();
      for (const [cmd] of await record(tb, 30_000, 'cmd')) counts.set(cmd, (counts.get(cmd) ?? 0) + 1);
      assertDistribution(
        counts,
        new Map([
          [8, 12 / 25],
          [4, 6 / 25],
          [2, 4 / 25],
          [1, 3 / 25],
        ]),
      );
    }));

  it("follow the design's state in the cycle that they drive", () =>
    run(async (tb) => {
      tb.play(
        single(
          { in_valid: 1, cmd: 4 },
          { room: sv`in_valid |-> main.level < 3`, copy: (s) => s.cmd.eq(s.main.level.add(5)) },
        ).at(tb.dut),
        'me',
      );
      tb.play(stream.at(tb.dut, 'out_'), 'sink', { bias: { ready: 0.2 } });
      const rows = await record(tb, 500, 'main.level', 'cmd');
      assert.equal(Math.max(...rows.map(([level]) => level)), 3);
      assert.ok(rows.every(([level, cmd]) => cmd === level + 5));
    }));

  it('follow an output that answers another role within the cycle', () =>
    run(async (tb) => {
      tb.play(single({ b: 1 }, { same: sv`b == echo` }).at(tb.dut), 'me');
      tb.play(single({ a: 1 }, { busy: sv`a |-> out_valid || !in_valid` }).at(tb.dut), 'me');
      const rows = await record(tb, 200, 'a', 'b');
      assert.deepEqual(new Set(rows.map(String)), new Set(['0,0', '1,1']));
    }));

  it('meet a deadline at the last moment when the bias is 0', () =>
    run(async (tb) => {
      tb.play(single({ out_ready: 1 }, { answers: sv`out_valid |-> ##[0:8] out_ready` }).at(tb.dut), 'me', {
        bias: { out_ready: 0 },
      });
      tb.dut.in_valid.value = 1;
      assert.equal((await record(tb, 19, 'out_ready')).join(''), '0000000001000000001');
    }));

  it('watch an instance, and name the role that broke a rule', async () => {
    const watch = (careless) =>
      run((tb) => {
        tb.dut.careless.value = careless;
        tb.watch(stream.at(tb.dut.u_fifo, 'in_'));
        return tb.cycles(100);
      });
    await watch(0);
    assert.equal(
      (await failure(watch(1))).message,
      `system failed at cycle 10 (100 ns) on ${simulator}

  u_fifo.in_ broke rule source.holds    examples/fifo/stream.ts:5
    valid && !ready |=> valid && $stable(data)
                                 ^^^^^^^^^^^^^
    at fault: the source side, which drives u_fifo.in_valid, u_fifo.in_data
  cycle     8     9    10
  valid     1     1     1
  ready     1     0     0
  data    0x3   0x4   0x5

  replay  run again with SEAMARK_SEED=1, or with { seed: 1 }
`,
    );
  });

  it("check the other role's rules while one is played", () =>
    failure(
      run((tb) => {
        const eager = contract({
          roles: {
            source: { drives: { valid: 1 } },
            sink: { drives: { ready: 1 }, rules: { answers: sv`valid |-> ##[0:8] ready` } },
          },
        });
        tb.play(eager.at(tb.dut, 'in_'), 'source');
        return tb.cycles(100);
      }),
      /in_ broke rule sink\.answers {4}test\/testbench\/contracts\.test\.ts:\d+/,
    ));

  it('drop open attempts in reset, unless the rule is about the reset', async () => {
    const withReset = (rule) =>
      run(async (tb) => {
        tb.watch(single({}, { rule }).at(tb.dut));
        tb.dut.a.value = 1;
        await tb.cycles(1);
        tb.dut.rst_n.value = 0;
        await tb.cycles(1);
        [tb.dut.a.value, tb.dut.rst_n.value] = [0, 1];
        await tb.cycles(5);
      });
    await withReset(sv`a |-> ##2 b`);
    await failure(withReset(sv`!rst_n |-> !a`), /broke rule me\.rule/);
  });

  it('count cover points', () =>
    run(async (tb) => {
      const coverage = tb.cover(
        covergroup({
          points: { high: sv`a`, twice: sv`a ##1 a`, rose: (s) => s.a.rose(), never: sv`${tb.dut.main.level} > 0` },
        }),
      );
      tb.dut.a.value = 1;
      await tb.cycles(4);
      assert.deepEqual([coverage.hits, coverage.holes], [{ high: 4, twice: 3, rose: 1, never: 0 }, ['never']]);
    }));

  it('keep a played signal from the test until the player stops', () =>
    run(async (tb) => {
      const player = tb.play(single({ cmd: 4 }).at(tb.dut), 'me');
      assert.throws(() => (tb.dut.cmd.value = 1), /cannot write cmd: me drives it, since .*contracts\.test\.ts:\d+/);
      await tb.cycles(2);
      player.stop();
      tb.dut.cmd.value = 9;
      assert.equal((await record(tb, 3, 'cmd')).join(), '9,9,9');
    }));

  it('name the rules that conflict, and no others', async () => {
    const play = (rules) =>
      run((tb) => (tb.play(single({ cmd: 4, in_valid: 1 }, rules).at(tb.dut), 'me'), tb.cycles(50)));
    const at = /contracts\.test\.ts:\d+/.source;
    const always = await failure(
      play({ low: sv`cmd < 3`, odd: sv`cmd[0]`, high: sv`cmd > 8` }),
      new RegExp(`rules conflict\\s+me.low +\\S*${at}\\s+cmd < 3\\s+me.high`),
    );
    assert.doesNotMatch(always.message, /odd/);
    await failure(
      play({ push: sv`in_valid`, odd: sv`cmd[0]`, room: sv`main.level == 2 |-> !in_valid` }),
      /no legal input for cycle 7, with main.level = 2/,
      /me.push[^]*me.room/,
    );
  });

  it('say so when a rule can never be met because the design answers it', () =>
    failure(
      run((tb) => (tb.play(single({ a: 1 }, { differ: sv`a != echo` }).at(tb.dut), 'me'), tb.cycles(5))),
      /changes in the same cycle/,
    ));

  it('refuse what does not fit the design, at the line of the user', async () => {
    const refused = (body, pattern) => failure(run(body), /contracts\.test\.ts:\d+: /, pattern);
    await refused(
      (tb) => tb.watch(single({}, { r: sv`vlaid` }).at(tb.dut, 'in_')),
      /no signal 'in_vlaid' or 'vlaid'; did you mean 'valid'\?/,
    );
    await refused((tb) => tb.watch(single({}, { r: (s) => s.main.levle }).at(tb.dut)), /did you mean 'level'/);
    await refused((tb) => tb.watch(stream.at(tb.dut, 'on_')), /no signal 'on_valid'; did you mean/);
    await refused((tb) => tb.watch(single({ cmd: 3 }).at(tb.dut)), /width of 3, but cmd has a width of 4/);
    await refused((tb) => tb.play(stream.at(tb.dut, 'in_'), 'sorce'), /no role 'sorce'; did you mean 'source'/);
    await refused((tb) => tb.play(stream.at(tb.dut, 'in_'), 'sink'), /sink cannot drive in_ready: it is an output/);
    await refused(
      (tb) => tb.play(stream.at(tb.dut, 'in_'), 'source', { bias: { ready: 1 } }),
      /which source does not drive/,
    );
    await refused((tb) => tb.play(stream.at(tb.dut, 'in_'), 'source', { bias: { valid: 2 } }), /from 0 to 1, not 2/);
  });
});

describeWith(simulatorTools.verilator, 'a seed', () => {
  it('gives the same stimulus on both simulators', async () => {
    assert.deepEqual(
      await system.run(traffic, { simulator: 'verilator', seed: 9 }),
      await system.run(traffic, { simulator: 'embedded', seed: 9 }),
    );
  });
});
