import { spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { extname } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Command } from 'commander';
import { progress } from '../../bridges/host/progress.ts';
import { pattern, wholeNumber } from './arguments.ts';
import { findSpecs } from './specs.ts';

interface Options {
  readonly sim?: string;
  readonly seed?: number;
  readonly waves?: boolean;
  readonly grep?: string;
}

export function addRun(program: Command): void {
  program
    .command('run')
    .description('run testbenches under mocha')
    .argument('[specs...]', 'files or folders (default: every *.tb.*, *.test.* and *.spec.* script)')
    .option(
      '--sim <simulator>',
      'verilator, icarus, ghdl or embedded (default: ghdl for VHDL, else verilator if it is installed)',
    )
    .option('--seed <n>', 'the seed (default: a random one)', wholeNumber)
    .option('--waves', 'write a VCD file for each test under .seamark/waves')
    .option('--grep <pattern>', 'run only the tests whose title matches this regular expression', pattern)
    .addHelpText(
      'after',
      "\nExample:\n  seamark run fifo.tb.ts --sim embedded --seed 48121 --grep 'keeps order' --waves",
    )
    .action(run);
}

async function run(specs: string[], { sim, seed, waves, grep }: Options): Promise<void> {
  const files = findSpecs(specs);
  const env = { ...process.env };
  if (sim !== undefined) env.SEAMARK_SIM = (await import('../testbench/simulators.ts')).chooseSimulator(sim);
  if (waves) env.SEAMARK_WAVES = '1';
  env.SEAMARK_SEED = String(seed ?? (env.SEAMARK_SEED || randomInt(1, 1_000_000)));
  progress(`seed ${env.SEAMARK_SEED}`);

  // The tests get a process of their own, with a loader for TypeScript. Run from source, it needs that from the start.
  const loader = extname(import.meta.url) === '.ts' ? ['--import', import.meta.resolve('tsx')] : [];
  const worker = fileURLToPath(new URL(`mocha-process${extname(import.meta.url)}`, import.meta.url));
  const child = spawn(process.execPath, [...loader, worker, JSON.stringify({ files, grep })], {
    env,
    stdio: 'inherit',
  });
  for (const signal of ['SIGINT', 'SIGTERM'] as const) process.on(signal, () => child.kill(signal));
  const [status] = (await once(child, 'exit')) as [number | null];
  process.exitCode = status ?? 1;
}
