import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { seamark } from '../support/command-line.ts';
import { inline, scratch } from '../support/scratch.ts';
import { describeWith } from '../support/tools.ts';

const designOf = (name) => fileURLToPath(new URL(`../../bench/director/designs/${name}.sv`, import.meta.url));
const counter = `module counter #(parameter LIMIT = 9) (input clk, rst_n, up, input [15:0] key, output logic [7:0] count);
  always @(posedge clk) begin
    count <= !rst_n ? 0 : count == LIMIT ? 0 : count + up;
    if (count == 1) $display("one");
  end
\`ifdef FORMAL
  always @* assume (key != 0);
  always @(posedge clk) begin
    bounded: assert (count <= LIMIT);
    small_key: assert (count != 3 || key != 16'hbeef);
    cover (count == LIMIT && key == 16'h1234);
    zero: cover (key == 0);
  end
\`endif
endmodule`;

function reach(args, files = {}) {
  const cwd = scratch(files);
  const { stdout, stderr, status } = seamark(['reach', ...args, '--json'], { cwd });
  assert.equal(status, 0, stderr);
  const read = (path) => readFileSync(join(cwd, path), 'utf8');
  return { ...Object.fromEntries(JSON.parse(stdout).targets.map((target) => [target.name, target])), read };
}

function assertRefused(command, args, files, pattern, expected = 2) {
  const { stderr, status } = seamark([command, ...args], { cwd: scratch(files) });
  assert.match(stderr, pattern);
  assert.equal(status, expected);
}

describe('seamark reach', () => {
  const flags = ['counter.sv', '--reset', '!rst_n'];

  it("takes the design's own statements, beside those of the command line", () => {
    const found = reach([...flags, '-P', 'LIMIT=200', '--cover', 'count == 150', '--assume', 'up |=> !up'], {
      'counter.sv': counter,
    });
    const verdicts = Object.fromEntries(
      Object.values(found).flatMap(({ name, verdict }) => (verdict ? [[name, verdict]] : [])),
    );
    assert.deepEqual(verdicts, {
      'count == 150': 'reached',
      bounded: 'unreachable',
      small_key: 'reached',
      'cover@counter.sv:11': 'reached',
      zero: 'unreachable',
    });
    assert.deepEqual(found.zero.assumptions, ['assume@counter.sv:7']);
    const { cycles } = JSON.parse(found.read(found['count == 150'].witness));
    const running = cycles.filter(({ rst_n }) => rst_n === '1');
    assert.deepEqual([cycles.length - 1, cycles[0].rst_n], [found['count == 150'].cycle, '0']);
    assert.equal(running.slice(0, -1).filter(({ up }) => up === '1').length % 201, 150);
    assert.ok(running.every(({ up, key }, i) => key !== '0' && (up === '0' || running[i + 1]?.up !== '1')));
  });

  it('gives the same witness for a seed and an effort, and draws its lighthouses', () => {
    const args = [
      designOf('unlock'),
      '--reset',
      'rst',
      '--cover',
      'open',
      '--effort',
      '30',
      '--engines',
      'lighthouse',
      '--draw',
    ];
    const [first, second] = [reach(args), reach(args)];
    assert.ok(first.open.cycle > 1200);
    assert.equal(first.read(first.open.witness), second.read(second.open.witness));
    assert.match(first.read('.seamark/reach/open.dot'), /"round == 11" -> "state == 3"/);
  });

  it('says how near it came', () => {
    const files = {
      'slow.sv':
        'module slow (input clk, rst, up, output logic [31:0] n); always @(posedge clk) n <= rst ? 0 : n + up; endmodule',
    };
    const { reason } = reach(
      ['slow.sv', '--reset', 'rst', '--cover', "n == 32'hffff0000", '--effort', '1', '--engines', 'bmc,lighthouse'],
      files,
    )["n == 32'hffff0000"];
    assert.match(
      reason,
      /no hit is possible in the first \d+ cycles; it came within \d+ of n == 'hffff0000; the lighthouse .* blocked it/,
    );
  });

  it('proves a bound that needs an invariant over words, without ABC', () => {
    const cover = 'state == BODY && count > 1500';
    assert.equal(
      reach([
        designOf('packet'),
        '--reset',
        'rst',
        '--cover',
        cover,
        '--engines',
        'induction',
        '--passes',
        'invariants',
      ])[cover].verdict,
      'unreachable',
    );
  });

  it('counts an assertion that fails during the first reset, and says what a proof takes for granted', () => {
    const early = `module early (input clk, rst, input [3:0] i, output logic [3:0] t, n, late);
      initial t = 0;
      always @(posedge clk) begin
        t <= t + (t < 9);
        n <= rst || n == 5 ? 0 : n + 1;
        soon: assert (t != 2);
        bounded: assert (n <= 5);
      end
      always @(negedge clk) late <= i;
    endmodule`;
    const found = reach(['early.sv', '--reset', 'rst', '--cover', 'late != i'], { 'early.sv': early });
    assert.deepEqual([found.soon.verdict, found.soon.cycle], ['reached', 2]);
    assert.ok(found.bounded.assumptions.includes('the first reset has ended'));
    assert.deepEqual(found['late != i'].assumptions, ['inputs change only at a rising edge of the first clock']);
  });

  it('refuses assumptions that allow no run, and bad usage', () => {
    const files = { 'counter.sv': counter, 'a.bench': 'INPUT(a)\nOUTPUT(a)\n' };
    assertRefused('reach', [...flags, '--assume', 'key == 0'], files, /allow no run/, 1);
    assertRefused('reach', [...flags, '--cover', 'cuont == 1'], files, /--cover.*did you mean 'count'/s);
    assertRefused('reach', [...flags, '--engines', 'pdf'], files, /no engine 'pdf'; did you mean 'pdr'/);
    assertRefused('reach', ['a.bench', '--cover', 'a'], files, /--cover is for Verilog/);
  });

  it('writes the standard witness for an AIGER file, with its free latch and its constraint', () => {
    const found = reach(['a.aag'], { 'a.aag': 'aag 4 1 2 0 1 2 1\n2\n4 4 4\n6 2\n8\n3\n2\n8 4 6\nb0 both\n' });
    assert.deepEqual([found.both.cycle, found.b1.verdict], [1, 'unreachable']);
    assert.equal(found.read(found.both.witness), '1\nb0\n10\n1\n1\n.\n');
  });

  describeWith(['iverilog'], 'with Icarus', () => {
    it('replays a deep witness there', () => {
      assert.ok(
        reach([designOf('keypad'), '--reset', 'rst', '--cover', 'opened', '--sim', 'icarus']).opened.cycle > 300,
      );
    });
  });
});

describe('CTL on a design', () => {
  const text = `module door (input clk, rst, open, jam, output logic [1:0] state);
    always @(posedge clk) state <= rst ? 0 : state == 3 || (state == 2 && jam) ? 3 : state == 2 ? 0 : state + open;
  endmodule`;

  it('answers in the API, under assumptions and fairness', async () => {
    const door = inline(text);
    assert.deepEqual(await door.ctl('AG EF state == 0'), { verdict: 'fails', cycle: 7 });
    assert.equal((await door.ctl('AG EF state == 0', { assume: ['!jam'] })).verdict, 'holds');
    assert.equal((await door.ctl('AF state == 2')).verdict, 'fails');
    assert.equal((await door.ctl('AF state == 2', { fair: ['open'], engine: 'formula' })).verdict, 'holds');
    assert.equal((await door.ctl('state == 0 && AG (state == 2 && jam -> AX state == 3)')).verdict, 'holds');
    await assert.rejects(door.ctl('AG 1', { assume: ['state != 2 || jam', 'state != 3'] }), /dead end/);
  });

  it('answers on the command line', () => {
    const cwd = scratch({ 'door.sv': text, 'flip.bench': 'INPUT(a)\nOUTPUT(q)\nq = DFF(d)\nd = XOR(a, q)\n' });
    const { stdout, status } = seamark(['ctl', 'door.sv', '--reset', 'rst', '--formula', 'AG EF state == 0'], { cwd });
    assert.match(stdout, /^fails .*\n {2}at cycle 7; .*\.json/);
    assert.equal(status, 1);
    assert.equal(
      seamark(['ctl', 'flip.bench', '--formula', 'AG (EF q && EF !q)', '--json'], { cwd }).stdout,
      '{"verdict":"holds"}\n',
    );
  });
});
