// `npm run bench -- constraints FOLDER`: runs `seamark sample` on each NAME.txt, and judges it by NAME.json.
// The files are in the form of the sv-sampler-lab problems.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { printTable } from '../measure.ts';
import { isLegal, type Problem } from './evaluator.ts';

const COUNT = 1000;
const main = join(import.meta.dirname, '../../framework/cli/main.ts');
const usage = "process.on('exit', () => console.error(JSON.stringify(process.resourceUsage())))";
const [folder] = process.argv.slice(2);

if (folder === undefined) {
  console.log('constraints: skipped, since no folder of problems was given\n');
} else {
  const rows = [['Problem', 'Legal', 'Distinct', 'Method', 'Wall s', 'CPU s', 'Peak MB']];
  for (const file of readdirSync(folder).filter((name) => name.endsWith('.txt'))) {
    const name = file.slice(0, -4);
    const problem = JSON.parse(readFileSync(join(folder, `${name}.json`), 'utf8')) as Problem;
    const args = [main, 'sample', join(folder, file), '--count', String(COUNT), '--seed', '1'];
    const start = performance.now();
    const { stdout, stderr, status } = spawnSync(
      process.execPath,
      ['--import=tsx', `--import=data:text/javascript,${usage}`, ...args],
      {
        encoding: 'utf8',
        maxBuffer: 1 << 28,
        env: { ...process.env, SEAMARK_QUIET: '' },
      },
    );
    const wall = (performance.now() - start) / 1000;
    const lines = stdout.split('\n').filter(Boolean);
    const legal = lines.filter((line) => isLegal(problem, JSON.parse(line))).length;
    const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(stderr.trim().split('\n').at(-1)!);
    const method = /method (.*)/.exec(stderr)?.[1] ?? `exit status ${status}`;
    const figures = [wall.toFixed(1), ((userCPUTime + systemCPUTime) / 1e6).toFixed(1), (maxRSS / 1024).toFixed(0)];
    rows.push([name, String(legal), String(new Set(lines).size), method, ...figures]);
    if (legal !== COUNT) process.exitCode = 1;
  }
  printTable(rows);
}
