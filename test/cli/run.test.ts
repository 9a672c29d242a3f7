import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { seamark, sourceUrl } from '../support/command-line.ts';
import { scratch } from '../support/scratch.ts';

describe('seamark run', () => {
  const cwd = scratch({
    'counter.sv':
      'module counter (input clk, rst, output logic [7:0] n); always_ff @(posedge clk) n <= rst ? 0 : n + 1; endmodule',
    'counter.tb.mts': `import assert from 'node:assert/strict';
      import { design } from '${sourceUrl}';
      const counter = design({ sources: ['counter.sv'], top: 'counter', clock: 'clk', reset: 'rst' });
      it('is wrong (on purpose)', () => counter.run(async (tb) => assert.equal(tb.dut.n.value, 1)));
      it('is misspelt', () => counter.run(async (tb) => tb.dut.m));
      it('hangs', () => counter.run(() => new Promise(() => {})));
      it('counts', () => counter.run(async (tb) => { await tb.cycles(3); assert.equal(tb.dut.n.value, 2); console.log('seed', tb.seed); }));`,
  });
  const run = (...args) => seamark(['run', ...args], { cwd });

  it('runs on after a failure, exits with 1, and prints a line that replays it', () => {
    const { status, stdout } = run('--sim', 'embedded', '--seed', '48121', '--waves');
    assert.equal(status, 1);
    assert.match(stdout, /seed 48121[^]*1 passing[^]*3 failing/);
    assert.match(stdout, /hangs failed at[^]*waits for a promise that nothing can settle/);
    assert.match(stdout, /counter › is wrong \(on purpose\) failed at cycle 4 \(40 ns\) on embedded/);
    assert.match(stdout, /counter\.tb\.mts:5: counter has no signal 'm'/);
    assert.ok(
      stdout.includes(
        "replay  npx seamark run counter.tb.mts --sim embedded --seed 48121 --grep 'is wrong \\(on purpose\\)'",
      ),
    );
    assert.ok(existsSync(join(cwd, '.seamark/waves/counter-counts.vcd')));
  });

  it('exits with 0 when the chosen tests pass', () =>
    assert.equal(run('*.mts', '--sim', 'embedded', '--grep', 'counts').status, 0));

  for (const [args, pattern] of [
    [['absent.ts'], /cannot read absent\.ts/],
    [['--seed', 'x'], /whole number/],
    [['--sim', 'vcs'], /'vcs' is not supported/],
    [['--grep', 'nothing'], /no test matches/],
    [['--grep', '('], /Invalid regular expression/],
  ]) {
    it(`exits with 2 for ${args.join(' ')}`, () => {
      const { status, stderr } = run(...args);
      assert.equal(status, 2);
      assert.match(stderr, pattern);
    });
  }

  it('falls back to the embedded simulator, and says so', () => {
    const { status, stderr } = seamark(['run', '--grep', 'counts'], {
      cwd,
      env: { PATH: '', SEAMARK_QUIET: '', SEAMARK_SIM: '' },
    });
    assert.equal(status, 0);
    assert.match(stderr, /using the embedded simulator, since verilator is not installed/);
  });
});

describe('seamark doctor', () => {
  it('says what is missing and how to get it', () => {
    const { status, stdout } = seamark(['doctor'], { env: { PATH: '' } });
    assert.equal(status, 0);
    assert.match(
      stdout,
      /found +yosys[^]*missing +verilator .*apt-get install verilator[^]*iverilog[^]*ghdl[^]*berkeley-abc[^]*default simulator +embedded/,
    );
  });
});
