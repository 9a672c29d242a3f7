// How soon an unchanged design reaches its first cycle, and whether memory grows with cycles or with runs.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { median, printTable } from '../measure.ts';

const probe = (...args: string[]): number[] =>
  JSON.parse(
    execFileSync(process.execPath, ['--import=tsx', '--expose-gc', join(import.meta.dirname, 'probe.ts'), ...args], {
      encoding: 'utf8',
    }),
  );

printTable([
  ['Simulator', 'First cycle, s', 'MB at 1 and 10 million cycles', 'MB at 100 and 1,000 runs'],
  ...['verilator', 'icarus', 'ghdl', 'embedded'].map((simulator) => [
    simulator,
    median(Array.from({ length: 6 }, () => probe(simulator, 'start')[0]).slice(1)).toFixed(2),
    ...['cycles', 'runs'].map((what) => probe(simulator, what).join(', ')),
  ]),
]);
