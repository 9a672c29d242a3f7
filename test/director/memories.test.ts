import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { contract, covergroup, design, sv } from 'seamark';
import { reachDesign } from '../../framework/testbench/reach/reach-design.ts';
import { clocksAndResets } from '../../framework/testbench/setup.ts';
import { failure, inline, scratch } from '../support/scratch.ts';
import { describeWith, simulatorTools } from '../support/tools.ts';

const fileOf = (name) => fileURLToPath(new URL(`../../bench/memory/designs/${name}.sv`, import.meta.url));

function reach(file, top, parameters, covers = [], effort = undefined) {
  return reachDesign({
    files: { sources: [file], top, parameters },
    request: { top, ...clocksAndResets('clk', 'rst'), covers, assumptions: [], lighthouses: [] },
    deadline: performance.now() + 200_000,
    seed: 1,
    effort,
    simulator: 'embedded',
    out: scratch(),
    draw: false,
  });
}

describe('large memories', () => {
  for (const [name, parameters] of [
    ['filtered', { DEPTH: 4096 }],
    ['filtered', { DEPTH: 40_960, SYNC: 1 }],
    ['shadowed', { DEPTH: 4096 }],
    ['shadowed', { DEPTH: 40_960 }],
  ]) {
    it(`proves the invariant of ${name} with ${JSON.stringify(parameters)}`, async () =>
      assert.equal((await reach(fileOf(name), name, parameters))[0].verdict, 'unreachable'));
  }

  it('reads a table, and takes a word with no initial value to be anything', async () => {
    const image = Array.from({ length: 300 }, (_, i) => (2 * i).toString(16)).join('\n');
    const folder = scratch({
      'image.hex': image,
      'rom.sv': `module rom (input clk, rst, input [8:0] a, output logic [15:0] q);
        logic [15:0] words [512];
        initial $readmemh("image.hex", words, 0, 299);
        always @(posedge clk) q <= words[a];
      endmodule`,
    });
    const covers = ['q == 598', 'q[0] && $past(a) < 300', 'q[0]'];
    const found = await reach(`${folder}/rom.sv`, 'rom', {}, covers, 0.2);
    assert.deepEqual(
      found.map(({ verdict }) => verdict),
      ['reached', 'unreachable', 'unknown'],
    );
    assert.match(found[2].reason, /a run from reset may reach it/);
    assert.equal(JSON.parse(readFileSync(found[0].witness, 'utf8')).cycles.at(-2).a, '299');
  });

  it('closes coverage from a state in which the memory is full of random words', () =>
    design({
      sources: [fileOf('filtered')],
      top: 'filtered',
      parameters: { DEPTH: 4096 },
      clock: 'clk',
      reset: 'rst',
    }).run(
      async (tb) => {
        const port = contract({ roles: { user: { drives: { we: 1, re: 1, waddr: 12, raddr: 12, wdata: 32 } } } });
        tb.play(port.at(tb.dut), 'user');
        tb.cover(covergroup({ points: { magic: sv`rdata == 32'hfeedface && raddr == 77`, low: sv`rdata == 7` } }));
        await tb.cycles(20_000);
        const { targets } = await tb.closeCoverage({ time: 200 });
        assert.deepEqual(
          targets.map(({ verdict }) => verdict),
          ['reached', 'unreachable'],
        );
      },
      { simulator: 'embedded' },
    ));

  describeWith(simulatorTools.icarus, 'beside Icarus', () => {
    it('gives a witness of a lost byte that fails there too', async () => {
      const parameters = { DEPTH: 4096, BUG: 1 };
      const [{ verdict, witness }] = await reach(fileOf('shadowed'), 'shadowed', parameters);
      assert.equal(verdict, 'reached');
      const ram = design({ sources: [fileOf('shadowed')], top: 'shadowed', parameters, clock: 'clk', reset: 'rst' });
      const replay = async (tb) => {
        tb.assert({ kept: sv`due |-> rdata == expected` });
        await tb.replay(witness);
        await tb.cycles(1);
      };
      await failure(ram.run(replay, { simulator: 'icarus' }), /kept|shadowed\.sv/);
    });

    it('fills a memory from a loop as Icarus does', async () => {
      const dut = inline(`module filled #(parameter N = 200) (input clk, we, input [7:0] a, output [31:0] q);
        reg [7:0] down [N-1:0], part [0:N-1];
        reg [7:0] late [0:N-1];
        integer i;
        initial begin
          for (i = 0; i <= N - 1; i = i + 1) down[i] = 8'h00;
          down[3] = 7;
          for (i = 150; i < N; i++) part[i] = 9;
          late[5] = 1;
          for (i = 0; i < N; i++) begin late[i] = 0; end
        end
        reg [7:0] some [0:N-1];
        initial begin : fill
          for (int k = 0; k < 150; ++k)
            some[k] = '0;
          for (int k = 140; k < N; ++k) some[k] = k;
        end
        always @(posedge clk) if (we) {down[a], late[a], some[a]} <= 0;
        assign q = {down[a], late[a], some[a]};
      endmodule`);
      const dump = (tb) => ['down', 'late', 'some'].map((name) => tb.dump(tb.dut[name]));
      assert.deepEqual(await dut.run(dump, { simulator: 'embedded' }), await dut.run(dump, { simulator: 'icarus' }));
    });
  });
});
