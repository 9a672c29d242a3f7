// How soon an unchanged design reaches its first cycle, and whether memory grows with cycles or with runs.
// With arguments, it measures only those simulators.
import { execFileSync } from 'node:child_process';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { temporaryFolder } from '../harness.ts';
import { median, printTable } from '../measure.ts';

const root = join(import.meta.dirname, '../..');
const simulators = process.argv.length > 2 ? process.argv.slice(2) : ['verilator', 'icarus', 'ghdl', 'embedded'];
const sourceFor = (simulator: string) =>
  join(root, 'examples', simulator === 'ghdl' ? 'vhdl/fifo.vhd' : 'fifo/fifo.sv');

// The start is timed as a user meets it: `seamark run` from the compiled package, on a testbench in TypeScript.
execFileSync('npx', ['tsc'], { cwd: root });
const project = temporaryFolder();
writeFileSync(join(project, 'package.json'), '{}');
mkdirSync(join(project, 'node_modules'));
symlinkSync(root, join(project, 'node_modules/seamark'));

function secondsToFirstCycle(simulator: string): number {
  writeFileSync(
    join(project, 'fifo.tb.mts'),
    `import { design } from 'seamark';
    const fifo = design({ sources: [${JSON.stringify(sourceFor(simulator))}], top: 'fifo', clock: 'clk' });
    it('starts', () => fifo.run((tb) => tb.cycles(1).then(() => console.log('at', Date.now())), { simulator: '${simulator}' }));`,
  );
  const start = Date.now();
  const output = execFileSync(process.execPath, [join(root, 'dist/framework/cli/main.js'), 'run'], {
    cwd: project,
    env: { ...process.env, SEAMARK_QUIET: '1' },
  });
  return (Number(/at (\d+)/.exec(String(output))![1]) - start) / 1000;
}

function megabytes(simulator: string, over: 'cycles' | 'runs'): string {
  const probe = [join(import.meta.dirname, 'probe.ts'), simulator, sourceFor(simulator), over];
  return String(execFileSync(process.execPath, ['--import=tsx', '--expose-gc', ...probe])).trim();
}

printTable([
  ['Simulator', 'First cycle, s', 'MB at 1 and 10 million cycles', 'MB at 100 and 1,000 runs'],
  ...simulators.map((simulator) => [
    simulator,
    median(Array.from({ length: 6 }, () => secondsToFirstCycle(simulator)).slice(1)).toFixed(2),
    megabytes(simulator, 'cycles'),
    megabytes(simulator, 'runs'),
  ]),
]);
