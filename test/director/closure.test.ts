import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { contract, covergroup, sv } from 'seamark';
import { connect, gate } from '../../examples/demo/gate-bench.ts';
import { failure, inline, scratch } from '../support/scratch.ts';
import { describeWith, onEachSimulator, simulatorTools } from '../support/tools.ts';

const role = (drives, rules) => contract({ roles: { me: { drives, rules } } });
const byName = ({ targets }) => Object.fromEntries(targets.map((target) => [target.name, target]));

const vault = inline(`
module vault (input clk, rst, input [31:0] key, input enable, output logic [5:0] step, output logic burnt, seen, output logic [11:0] timer);
  logic [7:0] junk;
  logic [3:0] wrapped;
  logic falling, rippled;
  always_ff @(posedge clk) begin
    if (rst) {step, burnt, seen, timer, wrapped} <= 0;
    else begin
      step <= key == 32'h9e37_79b9 * (step + 1) && step != 40 ? step + 1 : 0;
      if (key[31:28] == 15 && step == 0) burnt <= 1;
      if (enable) seen <= 1;
      timer <= step == 1 || timer != 0 && key == 32'h1234_5678 ? timer + 1 : 0;
      wrapped <= wrapped == 9 ? 0 : wrapped + key[0];
    end
    junk <= junk;
  end
  always_ff @(negedge clk) falling <= key == 77;
  always_ff @(posedge wrapped[0]) rippled <= !rippled;
endmodule`);

const crossing = inline(
  `module crossing (input clk, slow, rst, push, pop, input [15:0] data, output [15:0] word, output [6:0] level, output logic [1:0] laps);
  logic [15:0] words [64];
  logic [6:0] written, read, gray, seen, heard;
  assign level = written - heard;
  assign word = words[read[5:0]];
  always_ff @(posedge clk)
    if (rst) {written, heard} <= 0;
    else begin
      heard <= read;
      if (push && level != 64) begin words[written[5:0]] <= data; written <= written + 1; end
    end
  wire [6:0] following = read + 1;
  always_ff @(posedge slow)
    if (rst) {read, gray, seen, laps} <= 0;
    else begin
      seen <= written;
      if (pop && read != seen) begin read <= following; gray <= following ^ following >> 1; laps <= laps + (read[5:0] == 63); end
    end
endmodule`,
  { clock: ['clk', { name: 'slow', period: '14ns', phase: '3ns' }] },
);

onEachSimulator('tb.closeCoverage', (simulator) => {
  const close = (points, { rules, drives = { key: 32 }, before = 200, ...options } = {}, dut = vault) =>
    dut.run(
      async (tb) => {
        tb.play(role(drives, rules).at(tb.dut), 'me');
        const coverage = tb.cover(covergroup({ points }));
        await tb.cycles(before);
        const found = byName(await tb.closeCoverage(options));
        for (const { name, verdict } of Object.values(found))
          assert.equal(verdict === 'reached', coverage.hits[name] > 0);
        return found;
      },
      { simulator, seed: 1 },
    );

  it('reaches a wide value, and tells it from what simulation had hit', async () => {
    const { easy, wide } = await close({ easy: sv`key[0]`, wide: sv`step == 3` });
    assert.deepEqual([easy.engine, wide.engine, wide.cycle], ['simulation', 'bmc', 208]);
  });

  it('reaches points far beyond its window', async () => {
    const { open, late } = await close({ open: sv`step == 40`, late: sv`timer == 1500` });
    assert.deepEqual([open.verdict, late.verdict], ['reached', 'reached']);
    assert.ok(late.cycle > 1700 && late.engine !== 'bmc');
  });

  it('proves a point unreachable, and lists the rules that the proof needs', async () => {
    const rules = { small: sv`key < 1000`, odd: sv`key != 4` };
    const { free, bound, skipped } = await close(
      { free: sv`step > 40`, bound: sv`burnt`, skipped: sv`wrapped == 12` },
      { rules },
    );
    assert.deepEqual(
      [free.verdict, skipped.verdict, bound.verdict, bound.assumptions],
      ['unreachable', 'unreachable', 'unreachable', ['vault me.small']],
    );
  });

  it('says unknown for a point that is out of reach only from here, and reaches it if it may reset', async () => {
    const points = { clean: sv`!burnt && step == 2` };
    const { clean } = await close(points);
    assert.equal(clean.verdict, 'unknown');
    assert.match(clean.reason, /out of reach from the present state without a reset/);
    assert.equal((await close(points, { reset: true })).clean.verdict, 'reached');
  });

  it('says unknown for a point that needs a held input', async () => {
    const { seen } = await close({ seen: sv`seen` });
    assert.equal(seen.verdict, 'unknown');
    assert.match(seen.reason, /with enable held/);
  });

  it('leaves a register with no initial value free in a proof', async () => {
    assert.equal((await close({ junk: sv`junk == 5` })).junk.verdict, 'unknown');
  });

  it('names what the netlist cannot model', async () => {
    assert.match(
      (await close({ r: sv`rippled && key == 5` })).r.reason,
      /rippled is not clocked straight from clk \(.*vault\.sv:\d+\)/,
    );
  });

  it('follows a flip-flop on the falling edge', async () => {
    assert.equal((await close({ f: sv`falling` })).f.verdict, 'reached');
  });

  it('reaches one target in mid-test, by way of given lighthouses, and returns at its edge', () =>
    vault.run(
      async (tb) => {
        tb.play(role({ key: 32 }).at(tb.dut), 'me');
        await tb.cycles(20);
        const result = await tb.reach(sv`timer == 300`, { lighthouses: [sv`step == 1`], effort: 20 });
        assert.deepEqual([result.verdict, result.cycle, tb.dut.timer.value], ['reached', tb.cycle, 300]);
        assert.equal((await tb.reach((s) => s.wrapped.eq(12))).verdict, 'unreachable');
      },
      { simulator, seed: 1 },
    ));

  it('replays a witness as a test', async () => {
    const { deep } = await close({ deep: sv`step == 12` }, { before: 3, out: scratch() });
    const body = async (tb) => {
      await tb.replay(deep.witness);
      return [tb.cycle, tb.dut.step.value];
    };
    assert.deepEqual(await vault.run(body, { simulator }), [deep.cycle, 12]);
    const other = inline('module other (input clk, rst); endmodule');
    await failure(other.run(body, { simulator }), /the witness drives enable, which is no input of other/);
  });

  it('fills a queue between two clocks, and proves that it never overflows', async () => {
    const { full, lapped, over } = await close(
      { full: sv`level == 64 && word == 16'hbeef`, lapped: sv`laps == 3`, over: sv`gray != (read ^ read >> 1)` },
      { drives: { push: 1, pop: 1, data: 16 }, before: 10 },
      crossing,
    );
    assert.deepEqual([full.verdict, lapped.verdict, over.verdict], ['reached', 'reached', 'unreachable']);
    assert.deepEqual(over.assumptions, [
      'the periods and phases of the clocks',
      'inputs change only at a rising edge of the first clock',
    ]);
  });

  it('refuses to prove anything from rules that allow no run', () =>
    failure(
      close({ p: sv`burnt` }, { before: 0, rules: { small: sv`key < 1000`, first: sv`key[0] && wrapped < 5` } }),
      /allow no run/,
    ));

  it('writes a witness in format 1', async () => {
    const dut = inline('module plain (input clk, rst, input [31:0] key); endmodule');
    const { hit } = await close({ hit: sv`key == 32'hdeadbeef` }, { before: 0, out: scratch() }, dut);
    assert.equal(
      readFileSync(hit.witness, 'utf8'),
      readFileSync(new URL('../fixtures/witness-1.json', import.meta.url), 'utf8'),
    );
  });

  it('follows a run that is longer than its buffer', async () => {
    assert.equal((await close({ wide: sv`step == 3` }, { before: 300_000 })).wide.cycle, 300_008);
  });

  it('does not assume a rule that is only watched', () =>
    failure(
      vault.run(
        async (tb) => {
          tb.play(role({ key: 32 }).at(tb.dut), 'me');
          tb.watch(role({}, { low: sv`step < 2` }).at(tb.dut));
          tb.cover(covergroup({ points: { p: sv`step == 2` } }));
          await tb.closeCoverage();
        },
        { simulator },
      ),
      /broke rule me\.low/,
    ));

  it('says unknown once the test has written inside the design', () =>
    vault.run(
      async (tb) => {
        tb.cover(covergroup({ points: { p: sv`step == 2` } }));
        tb.dut.junk.value = 3;
        assert.match((await tb.closeCoverage()).targets[0].reason, /the test wrote junk/);
      },
      { simulator },
    ));

  const twoFaced = inline(`module two_faced (input clk, rst, input [31:0] key, output logic flag, other);
    always_ff @(posedge clk) begin
      {flag, other} <= 0;
    \`ifdef SYNTHESIS
      if (!rst && key == 5) other <= 1;
    \`else
      if (!rst && key == 32'hfeed) flag <= 1;
    \`endif
    end
  endmodule`);

  it('reports a simulation/synthesis mismatch with its signal and cycle', () =>
    failure(
      close({ other: sv`other` }, {}, twoFaced),
      /simulation\/synthesis mismatch at cycle 206: other is 0 on \w+, and 1 in the netlist/,
    ));

  it('never calls unreachable what only the simulator can reach', async () => {
    assert.equal((await close({ flag: sv`flag` }, {}, twoFaced)).flag.verdict, 'unknown');
  });

  it('finds the bug of the demonstration, which random stimulus misses', () =>
    failure(
      gate(true).run(
        async (tb) => {
          connect(tb);
          await tb.cycles(100_000);
          await tb.closeCoverage();
        },
        { simulator },
      ),
      /failed at cycle 100,\d+/,
      /broke rule gate\.forwards/,
    ));
});

describeWith(simulatorTools.verilator, 'the director', () => {
  it('steers the same way on both simulators', async () => {
    const closure = (simulator) => gate(false).run((tb) => (connect(tb), tb.closeCoverage()), { simulator, seed: 4 });
    const expected = await closure('embedded');
    assert.deepEqual(
      expected.targets.map(({ verdict }) => verdict),
      [...Array(5).fill('reached'), 'unreachable'],
    );
    assert.deepEqual(await closure('verilator'), expected);
  });
});
