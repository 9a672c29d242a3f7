// What coverage costs a run, what a second worker gains a regression, and how a merge grows.
import { execFileSync, spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { covergroup, design, sv, type Testbench } from 'seamark';
import { withId, writeDatabase } from '../../framework/coverage/database.ts';
import { hitsText, type GroupModel } from '../../framework/coverage/model.ts';
import { played } from '../fifo/traffic.ts';
import { compare, temporaryFolder, timed } from '../harness.ts';
import { printTable } from '../measure.ts';

const root = join(import.meta.dirname, '../..');
const options = { sources: [join(root, 'examples/fifo/fifo.sv')], top: 'fifo', clock: 'clk', reset: '!rst_n' };
const folder = temporaryFolder();

// 17 + 4 + 4 + 128 + 128 + 256 + 3 bins in the points, and 68 + 16 + 384 in the crosses.
const thousand = covergroup({
  points: {
    level: { of: sv`level`, bins: { 'at[]': '[0:16]' } },
    input: { of: sv`{in_valid, in_ready}` },
    output: { of: sv`{out_valid, out_ready}` },
    low: { of: sv`in_data[6:0]`, auto: 128 },
    high: { of: sv`in_data[31:25]`, auto: 128 },
    word: { of: sv`out_data`, auto: 256 },
    move: { of: sv`level`, bins: { up: '1 => 2', down: '2 => 1', still: '0[*2]' } },
  },
  crosses: { a: { of: ['level', 'input'] }, b: { of: ['input', 'output'] }, c: { of: ['low', 'move'] } },
});
const covered = (tb: Testbench, cycles: number) => (tb.cover(thousand), played(tb, cycles));
await compare('no coverage', {
  'Two played contracts, Verilator': timed(design(options), played, 'verilator', 3_000_000),
  'The same with 1,008 bins': timed(design(options), covered, 'verilator', 3_000_000),
});

/** Runs the built command line. */
function seamark(...args: string[]): { seconds: number; megabytes: number } {
  const meter = `data:text/javascript,process.on('exit',()=>console.log(process.resourceUsage().maxRSS))`;
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    ['--import', meter, join(root, 'dist/framework/cli/main.js'), ...args],
    { cwd: folder, encoding: 'utf8' },
  );
  if (status !== 0) throw new Error(stdout + stderr);
  return { seconds: (performance.now() - start) / 1000, megabytes: Number(stdout.trim().split('\n').at(-1)) / 1024 };
}
execFileSync('npx', ['tsc'], { cwd: root });

writeFileSync(
  join(folder, 'fifo.tb.mjs'),
  `import { contract, design } from '${join(root, 'dist/framework/index.js')}';
  const user = contract({ roles: { user: { drives: { in_valid: 1, in_data: 32, out_ready: 1 } } } });
  it('runs', () => design(${JSON.stringify(options)}).run((tb) => (tb.play(user.at(tb.dut), 'user'), tb.cycles(8e6))));`,
);
const [one, two] = ['1', '2'].map((jobs) => seamark('regress', '--seeds', '8', '--jobs', jobs).seconds);
printTable([
  ['Workers', 'Seconds for 8 seeds', 'Speed'],
  ['1', one.toFixed(1), '1.00'],
  ['2', two.toFixed(1), (one / two).toFixed(2)],
]);

const source = { file: 'a.tb.ts', line: 1 };
const bins = Array.from({ length: 1000 }, (_, i) => `bin${i}`);
const point = {
  kind: 'point',
  source,
  text: '',
  digest: '',
  weight: 1,
  goal: 100,
  atLeast: 1,
  axes: [bins],
  named: [],
  uncounted: [],
  waived: {},
} as const;
const points = Array.from({ length: 10 }, (_, i) => ({ name: `p${i}`, ...point }));
const group: GroupModel = { key: 'g', top: 'top', instance: '', type: 'g', source, weight: 1, goal: 100, points };
const files = Array.from({ length: 1000 }, (_, seed) => {
  const hits = { g: points.map(() => hitsText(bins.map((_name, bin) => [bin, 1 + ((seed * bin) % 997)]))) };
  const rest = { simulator: '', replay: '', design: '', rules: {}, proofs: [], unknown: [] };
  writeDatabase(join(folder, `${seed}.json`), {
    groups: [group],
    runs: [withId({ file: source.file, test: 'runs', part: 0, seed, hits, ...rest })],
  });
  return `${seed}.json`;
});
printTable([
  ['Runs of 10,000 hit bins', 'Seconds to merge', 'Peak MB'],
  ...[100, 1000].map((count) => {
    const { seconds, megabytes } = seamark('merge', ...files.slice(0, count), '-o', 'all.json');
    return [String(count), seconds.toFixed(2), megabytes.toFixed(0)];
  }),
]);
