import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { contract, sv } from 'seamark';
import { readRecording } from '../../framework/testbench/recordings/recording.ts';
import { seamark, sourceUrl } from '../support/command-line.ts';
import { failure, inline, scratch } from '../support/scratch.ts';
import { elements } from '../support/xml.ts';

const stream = contract({
  roles: {
    source: { drives: { valid: 1, data: 16 }, rules: { holds: sv`valid && !ready |=> valid && $stable(data)` } },
    sink: { drives: { ready: 1 } },
  },
});

/** It spoils the word that it takes when `bug` holds. */
const fifo = (bug) =>
  inline(`module fifo (input clk, rst, in_valid, out_ready, input [15:0] in_data, output in_ready, out_valid, output [15:0] out_data);
  logic [15:0] words [32], last; logic [4:0] head, tail; logic [5:0] level; logic [9:0] taken;
  wire push = in_valid && in_ready, pop = out_valid && out_ready;
  assign {in_ready, out_valid, out_data} = {level < 32, level > 0, words[head]};
  always_ff @(posedge clk)
    if (rst) {head, tail, level, taken, last} <= 0;
    else begin
      if (push) begin words[tail] <= in_data ^ (${bug}); last <= in_data; end
      tail <= tail + push; taken <= taken + push; head <= head + pop; level <= level + push - pop;
    end
endmodule`);

const traffic = (valid, ready) => async (tb) => {
  tb.play(stream.at(tb.dut, 'in_'), 'source', { bias: { valid } });
  tb.play(stream.at(tb.dut, 'out_'), 'sink', { bias: { ready } });
  const { in_valid, in_ready, in_data, out_valid, out_ready, out_data } = tb.dut;
  const expected = [];
  for (let i = 0; i < 400_000; i++) {
    await tb.clock.rise();
    if (out_valid.value && out_ready.value) assert.equal(out_data.value, expected.shift());
    if (in_valid.value && in_ready.value) expected.push(in_data.value);
  }
};

describe('shrinking', () => {
  const start = process.cwd();
  beforeEach(() => process.chdir(scratch()));
  afterEach(() => process.chdir(start));

  // The shortest trace has 4 cycles of reset, then the pushes, and then the pops that bring the spoilt word out.
  for (const [bug, valid, ready, shortest] of [
    ['level == 14', 0.4, 0.55, 4 + 15 + 15],
    ["in_data[6:0] == 7'h55 && last[6:0] == 7'h2a", 0.5, 0.5, 4 + 2 + 1],
    ['taken == 120', 0.01, 0.5, 4 + 121 + 1],
  ]) {
    it(`cuts a late failure on ${bug} to within twice the shortest trace, which replays`, async () => {
      const [dut, body] = [fifo(bug), traffic(valid, ready)];
      const { message } = await failure(
        dut.run(body, { simulator: 'embedded', seed: 3, shrink: true }),
        /shrunk {2}to/,
      );
      assert.ok(Number(/failed at cycle ([\d,]+)/.exec(message)[1].replaceAll(',', '')) > 10_000, message);
      const replay = /replay: '(.*)'/.exec(message)[1];
      const { length } = readRecording(replay).cycles;
      assert.ok(length <= 2 * shortest, `${length} cycles`);
      await failure(
        dut.run(body, { simulator: 'embedded', replay }),
        /strictly equal/,
        new RegExp(`failed at cycle ${length} `),
      );
    });
  }

  it('says why it cannot', async () => {
    const dut = fifo('0');
    const run = (body) => dut.run(body, { simulator: 'embedded', shrink: true });
    await failure(
      run(() => assert.fail('no')),
      /shrunk {2}no, since no role was played/,
    );
    let runs = 0;
    const once = async (tb) => {
      tb.play(stream.at(tb.dut, 'in_'), 'source');
      await tb.cycles(5);
      assert.ok(runs++ > 0);
    };
    await failure(run(once), /shrunk {2}no, since the same stimulus does not fail in the same way again/);
  });
});

describe('a recording in format 1', () => {
  const replay = fileURLToPath(new URL('../fixtures/recording-1.json', import.meta.url));

  it('drives the played roles, to its end, but never against their rules', async () => {
    const seen = [];
    const body = (tb) => {
      tb.play(stream.at(tb.dut, 'in_'), 'source');
      tb.fork(async () => {
        for (;;) await tb.clock.rise().then(() => seen.push(tb.dut.in_data.value));
      });
    };
    const picky = inline(
      'module picky (input clk, rst, in_valid, input [15:0] in_data, output in_ready); assign in_ready = in_data != 2; endmodule',
    );
    await picky.run(body, { simulator: 'embedded', replay });
    assert.deepEqual(seen, [1, 2, 2]);
    await failure(
      inline('module other (input clk, rst); endmodule').run(body, { simulator: 'embedded', replay }),
      /recording-1\.json: the recording drives in_data/,
    );
  });
});

describe('closure mode', () => {
  const cwd = scratch({
    'lock.sv': `module lock (input clk, rst, input [31:0] key, output logic [1:0] stage);
      always @(posedge clk) stage <= rst ? 0 : stage == 0 && key == 32'hfeedbeef ? 1 : stage == 1 && key == 32'h12345678 ? 2 : 0;
    endmodule`,
    'lock.tb.mjs': `import { contract, covergroup, design, sv } from '${sourceUrl}';
      const lock = design({ sources: ['lock.sv'], top: 'lock', clock: 'clk', reset: 'rst' });
      const user = contract({ roles: { user: { drives: { key: 32 } } } });
      const stages = covergroup({ name: 'stages', points: { stage: { of: sv\`stage\` } } });
      const test = (title, check) => it(title, () => lock.run(async (tb) => {
        tb.play(user.at(tb.dut), 'user');
        tb.cover(stages);
        if (check) tb.assert(check);
        tb.fork(async () => { await tb.until(() => tb.dut.stage.value === 2); console.log('opened'); });
        await tb.cycles(300);
      }));
      test('turns');
      test('stays shut', sv\`stage != 2\`);`,
  });
  const close = (grep, out, ...more) =>
    seamark(['regress', '--seeds', '100', '--close', '--grep', grep, '--out', out, '--sim', 'embedded', ...more], {
      cwd,
    });

  it('stops when coverage levels off, decides the holes, and saves a test that replays', () => {
    const { status, stdout } = close('turns', 'a');
    assert.deepEqual(
      [status, elements(readFileSync(join(cwd, 'a/junit.xml'), 'utf8'), 'testcase').length],
      [0, 8],
      stdout,
    );
    assert.match(stdout, /--replay a\/closure\/turns-1-.*8 passed, 0 failed, coverage 100.0%/s);
    const [file] = readdirSync(join(cwd, 'a/closure'));
    const replayed = seamark(['run', '--replay', `a/closure/${file}`], { cwd });
    assert.match(replayed.stdout, /opened.*1 passing/s);
  });

  it('fails a run in which the director finds a bug, and shrinks that', () => {
    const { status, stdout } = close('shut', 'b', '--shrink');
    assert.equal(status, 1);
    const [, file] = /shrunk {2}to 7 cycles: npx seamark run --replay (\S+)/.exec(stdout) ?? assert.fail(stdout);
    assert.match(seamark(['run', '--replay', file], { cwd }).stdout, /failed at cycle 7 .*stage != 2/s);
  });
});
