import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { apb, covergroup, environment, registerMap, scoreboard, sv } from 'seamark';
import { seamark, sourceUrl } from '../support/command-line.ts';
import { failure, inline, scratch } from '../support/scratch.ts';

const text = `module flags (input clk, rst, psel, penable, pwrite, input [3:0] paddr, input [7:0] pwdata, output [7:0] prdata,
    input [1:0] fault, input tvalid, input [7:0] tdata, input tlast, output reg once);
  reg [7:0] control, pending, sticky;
  wire writes = psel && penable && pwrite, reads = psel && penable && !pwrite;
  assign prdata = paddr == 0 ? control : paddr == 1 ? pending : sticky;
  always @(posedge clk) if (rst) {control, pending, sticky, once} <= 1; else begin
    once <= 0;
    if (writes && paddr == 0) control <= pwdata;
    if (writes && (paddr == 1 || fault == 2 && paddr == 0)) pending <= fault == 1 ? pending ^ pwdata : pending & ~pwdata;
    if (reads && (paddr == 2 || fault == 3 && paddr == 0)) sticky <= 0;
  end
endmodule`;
const run = (body) => inline(text).run(body, { simulator: 'embedded' });

describe('what could pass unseen', () => {
  it('is a flag that a write sets, or that an access to another register clears', async () => {
    const register = (offset, path, access) => ({ offset, path, fields: { all: { bits: [7, 0], access } } });
    const registers = {
      control: register(0, 'control', 'RW'),
      pending: register(1, 'pending', 'W1C'),
      sticky: register(2, 'sticky', 'RC'),
    };
    const bash = (fault) =>
      run(async (tb) => {
        tb.dut.fault.value = fault;
        await registerMap({ width: 8, registers })
          .at(tb, apb.master(tb, apb.at(tb.dut)))
          .testBits();
        assert.deepEqual([tb.dut.pending.value, tb.dut.sticky.value], [0, 0]);
      });
    await bash(0);
    for (const [fault, name] of [
      [1, /pending/],
      [2, /pending/],
      [3, /sticky/],
    ])
      await failure(bash(fault), /differs from its mirror/, name);
  });

  it('is an item that changes after a scoreboard has it', () =>
    failure(
      run((tb) => {
        const [board, item] = [scoreboard(tb), { data: [1] }];
        board.expect(item);
        item.data[0] = 2;
        board.observe({ data: [2] });
      }),
      /data\[0\] +1 +2/,
    ));

  it('is work that is written as a generator', async () => {
    const work = async function* () {
      yield;
    };
    for (const body of [work, (tb) => tb.fork(work), (tb) => environment('e', {}, () => {})(tb).run(work)])
      await failure(run(body), /would never run a generator/);
  });

  it('is not a bin that needs many hits, which the director fills', () =>
    run(async (tb) => {
      tb.play(apb.at(tb.dut), 'master');
      const coverage = tb.cover(
        covergroup({ atLeast: 8, points: { rare: sv`writes && pwdata == 8'h42 && paddr == 9` } }),
      );
      await tb.closeCoverage();
      assert.ok(coverage.hits.rare >= 8);
    }));
});

describe('a regression of two tests on one port', () => {
  const cwd = scratch({
    'flags.sv': text,
    'flags.tb.mjs': `import { apb, axiStream, covergroup, design, sv } from '${sourceUrl}';
      const flags = design({ sources: ['flags.sv'], top: 'flags', clock: 'clk', reset: 'rst' });
      const twice = covergroup({ name: 'twice', atLeast: 2, points: { once: sv\`once\` } });
      it('writes', () => flags.run((tb) => (tb.cover(twice), apb.master(tb, apb.at(tb.dut)).write(0, [1, 2]))));
      it('reads', () => flags.run((tb) => apb.master(tb, apb.at(tb.dut)).read(0, 2)));
      it('ends early', () => flags.run((tb) => (axiStream.sink(tb, axiStream.at(tb.dut)), tb.dut.tvalid.value = 1, tb.cycles(4))));`,
  });
  const env = { SEAMARK_SIM: 'embedded' };

  it('counts the port as one group, and the hits of a seed once in closure mode', () => {
    const flags = '--seeds 1 --grep writes|reads --out out --close --time 1 --min-coverage 100'.split(' ');
    const { status, stdout } = seamark(['regress', ...flags], { cwd, env });
    const { groups, runs } = JSON.parse(readFileSync(join(cwd, 'out/coverage.json'), 'utf8'));
    assert.deepEqual([status, groups.map(({ type }) => type), runs.length], [1, ['apb', 'twice'], 2], stdout);
    assert.match(stdout, /coverage 50.0%/);
  });

  it('keeps its coverage file from being overwritten by a report', () => {
    const { status, stderr } = seamark(['report', 'out/coverage.json', '--html', './out/coverage.json'], { cwd });
    assert.deepEqual([status, /would be overwritten/.test(stderr)], [2, true]);
  });

  it('warns of a frame that never ends', () =>
    assert.match(
      seamark(['run', '--grep', 'early'], { cwd, env: { ...env, SEAMARK_QUIET: '' } }).stderr,
      /bytes of a frame whose tlast never came/,
    ));
});
