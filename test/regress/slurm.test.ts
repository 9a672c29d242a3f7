import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { seamark, sourceUrl } from '../support/command-line.ts';
import { scratch } from '../support/scratch.ts';
import { elements } from '../support/xml.ts';

const files = {
  'echo.sv': 'module echo (input clk, input [2:0] a, output [2:0] b); assign b = a; endmodule',
  'echo.tb.mjs': `import { execFileSync } from 'node:child_process';
    import { existsSync, readFileSync } from 'node:fs';
    import { covergroup, design, sv } from '${sourceUrl}';
    it('echoes', () => design({ sources: ['echo.sv'], top: 'echo', clock: 'clk' }).run(async (tb) => {
      if (existsSync('trouble') && tb.seed === 2) {
        execFileSync('sh', ['-c', readFileSync('trouble', 'utf8')]);
        for (;;);
      }
      tb.cover(covergroup({ name: 'values', points: { b: { of: sv\`b\` } } }));
      tb.dut.a.value = tb.seed;
      await tb.cycles(2);
    }));`,
};
const regress = (cwd, out, ...more) =>
  seamark(['regress', '--out', out, '--sim', 'embedded', ...more], { cwd, env: { SEAMARK_QUIET: '' } });

describe('seamark regress --slurm', () => {
  // Only the cluster of .ci/with-slurm, whose arrays have at most 4 tasks.
  before(function () {
    if (!process.env.SEAMARK_TEST_SLURM) this.skip();
  });

  it('keeps to the array limit, and gives the bytes that a local run gives', () => {
    const cwd = scratch(files);
    const [there, here] = [regress(cwd, 'a 100%', '--seeds', '5', '--slurm'), regress(cwd, 'b', '--seeds', '5')];
    assert.deepEqual([there.status, here.status], [0, 0], there.stderr);
    assert.match(there.stderr, /4 tasks for 5 runs/);
    assert.equal(
      readFileSync(join(cwd, 'a 100%/coverage.json'), 'utf8'),
      readFileSync(join(cwd, 'b/coverage.json'), 'utf8'),
    );
  });

  it('reports a lost task, and runs it again at a resume', () => {
    const cwd = scratch({ ...files, trouble: 'scancel "$SLURM_ARRAY_JOB_ID"_"$SLURM_ARRAY_TASK_ID"' });
    const { status, stdout } = regress(cwd, 'a', '--seeds', '2', '--slurm');
    assert.equal(status, 1);
    assert.match(stdout, /its Slurm task was lost: it ended as CANCELLED.*seed 2.*1 passed, 1 failed/s);
    execFileSync('rm', ['trouble'], { cwd });
    assert.match(
      regress(cwd, 'a', '--seeds', '2', '--slurm', '--resume').stderr,
      /keeping 1 runs.*1 of 1 runs done, 0 failed/s,
    );
  });

  it('cancels its job at Ctrl-C', async () => {
    const cwd = scratch(files);
    writeFileSync(join(cwd, 'trouble'), 'kill -INT "$(cat parent)"');
    const tell = `--import=data:text/javascript,import{writeFileSync}from'fs';process.argv[2]=='regress'&&writeFileSync('parent',''+process.pid)`;
    const { status } = seamark(['regress', '--seeds', '2', '--slurm', '--sim', 'embedded', '--out', 'a'], {
      cwd,
      env: { NODE_OPTIONS: tell },
    });
    assert.equal(status, 130);
    assert.ok(elements(readFileSync(join(cwd, 'a/junit.xml'), 'utf8'), 'failure').length === 0);
    await setTimeout(200);
    assert.equal(execFileSync('squeue', ['--noheader', '--states=PENDING,RUNNING'], { encoding: 'utf8' }), '');
  });

  it("passes on sbatch's refusal", () => {
    const { status, stderr } = regress(scratch(files), 'a', '--slurm', '--sbatch=--partition=none');
    assert.deepEqual([status, /sbatch failed: .*invalid partition/is.test(stderr)], [2, true]);
  });
});

describe('seamark regress --slurm, with no cluster', () => {
  it('says what to install', () => {
    const cwd = scratch({ 'a.tb.mjs': "it('passes', () => {});" });
    const { status, stderr } = seamark(['regress', '--slurm'], { cwd, env: { PATH: cwd } });
    assert.deepEqual([status, /needs scontrol on PATH/.test(stderr)], [2, true]);
  });
});
