import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readDatabase } from '../../framework/coverage/database.ts';
import { gradeAll } from '../../framework/coverage/grade.ts';
import { seamark, sourceUrl } from '../support/command-line.ts';
import { scratch } from '../support/scratch.ts';
import { describeWith, simulatorTools } from '../support/tools.ts';
import { elements } from '../support/xml.ts';

const bench = `import { existsSync } from 'node:fs';
import { contract, covergroup, design, sv } from '${sourceUrl}';
const dut = design({ sources: ['count.sv'], top: 'count', clock: 'clk', reset: 'rst' });
const me = contract({ roles: { me: { drives: { up: 1 }, rules: { rests: sv\`up |=> !up\` } } } });
const group = covergroup({ name: 'steps', points: { n: { of: sv\`n\`, bins: { 'at[]': '[0:5]' } }, twice: sv\`up ##1 up\` } });
const seed = () => Number(process.env.SEAMARK_SEED);
it('counts <script>"&', () => dut.run(async (tb) => {
  tb.play(me.at(tb.dut), 'me');
  tb.cover(group);
  await tb.cycles(3);
  if (seed() === 1) await tb.closeCoverage();
  if (seed() > 1) throw new Error(\`bad <b>value</b> \${seed()} \\x1b[31m\\x00\`);
}));
it('dies', () => { if (seed() === 2) process.kill(process.pid, 'SIGKILL'); });
it('is interrupted', async () => {
  if (seed() !== 3 || existsSync('out/junit.xml')) return;
  process.kill(process.ppid, 'SIGINT');
  for (;;);
});
it.skip('waits', () => {});`;
const files = {
  'count.sv':
    'module count (input clk, rst, up, output logic [2:0] n); always @(posedge clk) n <= rst || n == 4 ? 0 : n + up; endmodule',
  'count.tb.mjs': bench,
};

describe('seamark regress', () => {
  const cwd = scratch(files);
  const read = (path) => readFileSync(join(cwd, path), 'utf8');
  const regress = (...more) =>
    seamark(['regress', '--seeds', '3', '--out', 'out', '--sim', 'embedded', ...more], { cwd });
  let [interrupted, resumed] = [];
  before(() => ([interrupted, resumed] = [regress('--jobs', '1'), regress('--resume')]));

  it('keeps what had finished at Ctrl-C, and resumes', () => {
    assert.deepEqual([interrupted.status, resumed.status], [130, 1]);
    assert.match(interrupted.stdout, /5 passed, 3 failed/);
    assert.match(resumed.stdout, /6 passed, 3 failed, coverage 100.0%/);
  });

  it('has a case for each test and seed, and a killed worker fails only its own', () => {
    const cases = elements(read('out/junit.xml'), 'testcase').map(({ name }) => name);
    assert.deepEqual([cases.length, cases[0]], [12, 'counts <script>"& [seed 1]']);
    assert.deepEqual(
      elements(read('out/junit.xml'), 'testsuites').map(({ failures, skipped }) => [failures, skipped]),
      [['3', '3']],
    );
    assert.match(resumed.stdout, /1 failed: its process was killed by SIGKILL\n.*dies, seed 2/);
  });

  it("groups failures by cause with a replay command, ranks the seeds, and keeps users' text as text", () => {
    assert.match(
      resumed.stdout,
      /2 failed: Error: bad <b>value<\/b> 2.*\n.*\n {2}replay {2}npx seamark run count.tb.mjs --sim embedded --seed 2 --grep/,
    );
    assert.match(resumed.stdout, /1 of 9 runs keep this coverage/);
    assert.ok(!resumed.stdout.includes('\x1b') && !/<b>value|<script>"/.test(read('out/report.html')));
    assert.match(read('out/report.html'), /class="wave".*unreachable, assuming count me.rests/s);
  });

  it('merges to the same bytes in any order, and counts a run once', () => {
    const runs = readdirSync(join(cwd, 'out/runs')).map((name) => `out/runs/${name}`);
    assert.equal(
      seamark(['merge', ...runs.toReversed(), 'out/coverage.json', runs[0], '-o', 'all.json'], { cwd }).status,
      0,
    );
    assert.equal(read('all.json'), read('out/coverage.json'));
  });

  it('names a damaged file, and writes nothing', () => {
    writeFileSync(join(cwd, 'bad.json'), read('out/coverage.json').replace('"seed":2', '"seed":7'));
    const { status, stderr } = seamark(['merge', 'out/coverage.json', 'bad.json', '-o', 'none.json'], { cwd });
    assert.match(stderr, /bad\.json: .* does not match its id/);
    assert.deepEqual([status, existsSync(join(cwd, 'none.json'))], [2, false]);
  });

  it('fails a run that hangs, and refuses to pass with no test', () => {
    const other = scratch({ 'a.tb.mjs': "it('hangs', () => { for (;;); }); it.skip('rests', () => {});" });
    assert.match(
      seamark(['regress', '--seeds', '1', '--timeout', '1'], { cwd: other }).stdout,
      /did not end within 1 s/,
    );
    assert.equal(seamark(['regress', '--seeds', '1', '--grep', 'rests'], { cwd: other }).status, 2);
  });

  it('runs again, at a resume, only what has changed', () => {
    assert.match(regress('--resume').stderr, /^$/);
    writeFileSync(join(cwd, 'count.sv'), files['count.sv'].replace('n == 4', 'n == 3'));
    const { stderr } = seamark(['regress', '--seeds', '3', '--out', 'out', '--sim', 'embedded', '--resume'], {
      cwd,
      env: { SEAMARK_QUIET: '' },
    });
    assert.match(stderr, /keeping 9 runs.*3 of 3 runs done/s);
  });

  it('fails a test that can never wake, leaves a run going, or whose hook throws', () => {
    const other = scratch({
      ...files,
      'count.tb.mjs': `${bench.slice(0, bench.indexOf("it('counts"))}
        it('sleeps', () => new Promise(() => {}));
        it('forgets', () => { dut.run((tb) => tb.cycles(1e6)); });
        it('strays', () => { Promise.reject(new Error('astray')); });
        it('exits', () => process.exit(0));
        describe('hooked', () => { after(() => { throw new Error('in the hook'); }); it('is fine', () => {}); });
        it('twin', () => {}); it('twin', () => {});`,
    });
    const { stdout } = seamark(['regress', '--seeds', '1', '--sim', 'embedded'], { cwd: other });
    for (const text of [
      'nothing can settle',
      'return or await',
      'astray',
      'ended with status 0',
      'in the hook',
      '2 passed, 5 failed',
    ])
      assert.ok(stdout.includes(text), `${text} is not in ${stdout}`);
  });
});

describeWith(simulatorTools.verilator, 'a regression on Verilator', () => {
  it('builds once for all its workers, and counts lines and toggles', () => {
    const cwd = scratch({
      'top.sv': `module leaf (input clk, go, output logic [1:0] n);
          always @(posedge clk)
            if (go) n <= n + 1;
            else n <= 0;
        endmodule
        module top (input clk, go, output [1:0] a, b); // ${Math.random()}
          leaf busy (clk, go, a);
          leaf idle (clk, 1'b0, b);
        endmodule`,
      'top.tb.mjs': `import { design } from '${sourceUrl}';
        it('goes', () => design({ sources: ['top.sv'], top: 'top', clock: 'clk' }).run((tb) => { tb.dut.go.value = 1; return tb.cycles(8); }));`,
    });
    const { stdout, status } = seamark(
      ['regress', '--seeds', '2', '--jobs', '2', '--code-coverage', '--out', 'out', '--sim', 'verilator'],
      { cwd, env: { SEAMARK_QUIET: '' } },
    );
    assert.equal(status, 0, stdout);
    const logs = readdirSync(join(cwd, 'out/runs')).filter((name) => name.endsWith('.log'));
    assert.equal(
      logs.filter((name) => readFileSync(join(cwd, 'out/runs', name), 'utf8').includes('building top')).length,
      1,
    );
    const counts = Object.fromEntries(
      gradeAll(readDatabase(join(cwd, 'out/coverage.json'))).instances.flatMap(({ model, points }) =>
        points.flatMap((point) =>
          point.model.axes[0].map((name, bin) => [
            `${model.instance} ${name.replace(/ at .*/, '')}`,
            point.hits.get(bin) ?? 0,
          ]),
        ),
      ),
    );
    assert.deepEqual(
      ['busy if', 'busy else', 'idle if', 'idle else', 'busy n[0]', 'busy n[1]', 'idle n[0]'].map(
        (name) => counts[name],
      ),
      [16, 0, 0, 16, 16, 8, 0],
    );
    assert.match(stdout, /% {2}lines, \d+ of \d+\n.*toggles/);
  });
});
