/** For each page, a case for each of its blocks. A case gets a function that runs its block, and one that picks another. */
import assert from 'node:assert/strict';
import { Subject } from 'rxjs';
import { contract, covergroup, stream, sv } from 'seamark';
import { findTool } from '../../bridges/host/tools.ts';
import { failure, scratch } from '../support/scratch.ts';
import { simulatorTools } from '../support/tools.ts';
import { blocksOf } from './blocks.ts';
import { fifo, handshake, lab, pins, playBoth } from './lab.ts';

const exercised = (tb) => tb.summary().flatMap((rule) => (rule.exercised ? rule.name : []));
const cyclesOf = (design) => design.run(async (tb) => (await tb.cycles(3), tb.cycle));

/** Plays every role, and expects that these rules have been put to use. */
const playsAll = (made, roles, rules) =>
  pins.run(async (tb) => {
    for (const role of roles) tb.play(made.at(tb.dut), role);
    await tb.cycles(200);
    assert.deepEqual(exercised(tb), rules);
  });

export const simulationPages = {
  'docs/from-cocotb.md': [
    (run) => run(),
    (run) => fifo.run(async (tb) => assert.ok((await run({ tb })).board.matched > 300)),
  ],
  'docs/getting-started.md': [async (run) => assert.equal(await cyclesOf((await run()).fifo), 3)],
  'docs/simulators.md': [
    function (run) {
      return simulatorTools.icarus.every(findTool) ? run() : this.skip();
    },
  ],
  'docs/systemverilog.md': [
    async (run) => {
      const text = `interface stream_if #(parameter WIDTH = 8); logic valid, ready; logic [WIDTH-1:0] data;
          modport sink (input valid, data, output ready); modport source (output valid, data, input ready);
        endinterface
        ${blocksOf('docs/systemverilog.md', 'systemverilog')[0].code}
          assign out.valid = in.valid; assign out.data = in.data; assign in.ready = out.ready;
        endmodule`;
      const { SEAMARK_SIM } = process.env;
      process.env.SEAMARK_SIM = 'embedded';
      try {
        const { stage } = await run({ sources: [`${scratch({ 'stage.sv': text })}/stage.sv`] });
        assert.equal(await stage.run((tb) => tb.dut.in.data.width), 40);
      } finally {
        process.env.SEAMARK_SIM = SEAMARK_SIM;
      }
    },
  ],
  'docs/timing.md': [
    (run) => lab.run(async (tb) => (await run({ tb }), assert.equal(tb.dut.q.value, 7))),
    async (run) => {
      const text = 'module two (input clk, rx_clk, rst_n, output y); assign y = clk ^ rx_clk ^ rst_n; endmodule';
      const { last } = await run({ sources: [`${scratch({ 'two.sv': text })}/two.sv`], top: 'two' });
      assert.equal(await last.run((tb) => tb.time), 60);
    },
    (run) => lab.run(async (tb) => assert.deepEqual((await run({ tb })).words, [1, 2, 3])),
  ],
  'docs/rules.md': [
    (run) =>
      lab.run(async (tb) => {
        tb.dut.out_ready.value = 1;
        await run({ tb });
        await tb.cycles(50);
        assert.ok(exercised(tb).includes('sink.answers'));
      }),
    (run) =>
      lab.run(async (tb) => {
        tb.assert((await run()).last);
        [tb.dut.in_valid.value, tb.dut.din.value] = [1, 7];
        await tb.cycles(6);
        assert.equal(exercised(tb).length, 1);
      }),
    async (run) => {
      const { link } = await run();
      await pins.run(async (tb) => {
        tb.play(link.at(tb.dut), 'sender');
        await tb.cycles(200);
        assert.deepEqual(exercised(tb), ['sender.paid']);
      });
    },
    async (run) => playsAll((await run()).bus, ['master', 'slave'], ['master.legal', 'slave.legal']),
  ],
  'docs/randomization.md': [
    (run) =>
      lab.run(async (tb) => {
        const { addr, len } = (await run({ tb })).last;
        assert.ok(addr % 4 === 0 && (addr % 4096) + len < 4096);
      }),
    (run) =>
      lab.run(async (tb) => {
        const bus = contract({ roles: { master: { drives: { cmd: 3, valid: 1, len: 4, lock: 1, abort: 1 } } } });
        await run({ tb, bus });
        const coverage = tb.cover(covergroup({ points: { run: sv`(valid && lock)[*2]` } }));
        await tb.cycles(300);
        assert.deepEqual(coverage.holes, []);
      }),
  ],
  'docs/assertions.md': [
    (run) =>
      lab.run(async (tb) => {
        playBoth(tb);
        await run({ tb });
        await tb.cycles(100);
        await tb.until(() => !tb.dut.req.value);
        assert.ok(['answered', 'bounded', 'locked'].every((name) => exercised(tb).includes(name)));
      }),
    (run) =>
      lab.run(async (tb) => {
        await run({ tb, stream: handshake });
        assert.deepEqual(
          tb.summary().map(({ name }) => name),
          ['source.holds', 'bounded'],
        );
      }),
    (run) =>
      failure(
        lab.run((tb) => (tb.watch(stream.at(tb.dut, 'in_')), run({ tb }))),
        /holds/,
      ),
  ],
  'docs/coverage.md': [
    (run) => lab.run(async (tb) => (playBoth(tb), assert.ok((await run({ tb })).coverage.percent > 50))),
    (run, runAt) =>
      lab.run(async (tb) => {
        playBoth(tb);
        const coverage = tb.cover((await run(await runAt(0)({ tb }))).selective);
        await tb.cycles(500);
        assert.ok(coverage.hits['cross.ends'] > 0);
      }),
    (run) =>
      lab.run(async (tb) => {
        const received = new Subject();
        const { last } = await run({ tb, received });
        received.next({ data: [1, 2] });
        assert.deepEqual(last.holes, ['size.long']);
      }),
  ],
  'docs/dead-ends.md': [
    async (run) => failure(playsAll((await run()).pins, ['me'], []), /a dead end[^]*me.low[^]*me.high/),
    async (run, runAt) => assert.match((await run(await runAt(0)())).printed[0][0], /me.low/),
    (run, runAt) =>
      pins.run(async (tb) => assert.deepEqual((await run({ ...(await runAt(0)()), tb })).added, ['p |=> !q'])),
  ],
};
