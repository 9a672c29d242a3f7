import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { sv } from 'seamark';
import { seamark, sourceUrl } from '../support/command-line.ts';
import { failure, inline, scratch } from '../support/scratch.ts';
import { onEachSimulator, verilogSimulators } from '../support/tools.ts';
import { CLOCK, failures } from '../support/waves.ts';

const text = `module ends (input clk, rst, stop, output logic [3:0] k);
  always @(posedge clk) k <= rst ? 0 : k + 1;
  always @(posedge clk) if (stop && k == 3) $fatal(1, "stopped");
endmodule`;

onEachSimulator(
  'the waves of a failed run',
  (simulator) => {
    for (const [cause, body] of Object.entries({
      'a rule': (tb) => (tb.assert(sv`k != 3`), tb.cycles(9)),
      'the body': (tb) => tb.cycles(4).then(() => assert.fail()),
      'the design': (tb) => ((tb.dut.stop.value = 1), tb.cycles(9)),
    }))
      it(`hold the edge at which ${cause} failed it`, async () => {
        const waves = join(scratch(), 'a.vcd');
        await failure(inline(text).run(body, { simulator, waves }), /80 ns/);
        assert.deepEqual(
          await failures(readFileSync(waves, 'utf8'), `${CLOCK}p: assert property (disable iff (rst) k !== 3);`),
          { p: [80_000] },
        );
      });
  },
  verilogSimulators,
);

describe('an error that nothing awaits', () => {
  it('fails its test, unless something handles it later', () => {
    const cwd = scratch({
      'ends.sv': text,
      'a.tb.mjs': `import { design } from '${sourceUrl}';
        const run = (body) => design({ sources: ['ends.sv'], top: 'ends', clock: 'clk', reset: 'rst' }).run(body);
        const helper = async (tb, text) => { await tb.cycles(2); throw new Error(text); };
        it('short', () => run(async (tb) => { helper(tb, 'first'); await tb.cycles(5); }));
        it('long', () => run(async (tb) => { helper(tb, 'second'); await tb.cycles(300_000); }));
        it('handled', () => run(async (tb) => { const p = helper(tb, 'third'); await tb.cycles(300_000); await p.catch(() => {}); }));
        it('forgets', () => { run((tb) => helper(tb, 'fourth')); });`,
    });
    const { stdout, status } = seamark(['run', '--sim', 'embedded'], { cwd });
    assert.match(stdout, /1 passing.*3 failing.*Error: first.*Error: second.*return or await/s);
    assert.equal(status, 1);
  });
});
