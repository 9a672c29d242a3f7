import { spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import type { Command } from 'commander';
import { Diagnostic } from '../../bridges/host/diagnostic.ts';
import { ownScript } from '../../bridges/host/own-script.ts';
import { progress } from '../../bridges/host/progress.ts';
import { pattern, wholeNumber } from './arguments.ts';
import type { Request } from './run-specs.ts';
import { findSpecs } from './specs.ts';

interface Options {
  readonly sim?: string;
  readonly seed?: number;
  readonly waves?: boolean;
  readonly grep?: string;
  readonly shrink?: boolean;
  readonly replay?: string;
  readonly watch?: boolean;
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
    .option('--shrink', 'cut each failure under played roles to a short stimulus, and save that')
    .option('--replay <file>', 'run the test of a recording, with its seed and its stimulus')
    .option('--watch', 'run again, with the same seed, whenever the RTL or a testbench changes')
    .addHelpText(
      'after',
      "\nExample:\n  seamark run fifo.tb.ts --sim embedded --seed 48121 --grep 'keeps order' --waves",
    )
    .action(run);
}

async function run(specs: string[], options: Options): Promise<void> {
  const { waves, replay } = options;
  const { sim, seed, grep, files } =
    replay === undefined ? { ...options, files: findSpecs(specs) } : await replaying(replay, specs, options);
  const shrink = options.shrink ? (await import('../testbench/recordings/recording.ts')).SHRUNK : undefined;
  const { env } = process;
  if (sim !== undefined) env.SEAMARK_SIM = (await import('../testbench/simulators.ts')).chooseSimulator(sim);
  if (waves) env.SEAMARK_WAVES = '1';
  env.SEAMARK_SEED = String(seed ?? (env.SEAMARK_SEED || randomInt(1, 1_000_000)));
  progress(`seed ${env.SEAMARK_SEED}`);

  if (!options.watch) return (await import('./run-specs.ts')).runSpecs({ files, grep, shrink, replay });
  const { watch } = await import('./watch.ts');
  await watch(files, async (onRead) =>
    runApart({ files: replay === undefined ? findSpecs(specs) : files, grep, shrink, replay }, onRead),
  );
}

/** A process cannot load a script twice, so each run gets its own. `onRead` hears of each file that it reads. */
async function runApart(request: Request, onRead: (path: string) => void): Promise<void> {
  const child = spawn(process.execPath, [...ownScript('watched-process', import.meta.url), JSON.stringify(request)], {
    stdio: ['inherit', 'inherit', 'inherit', 'ipc'],
  });
  child.on('message', (message: { read?: string }) => message.read !== undefined && onRead(message.read));
  const pass = (signal: NodeJS.Signals): boolean => child.kill(signal);
  process.on('SIGINT', pass).on('SIGTERM', pass);
  const [status] = (await once(child, 'close')) as [number | null];
  process.off('SIGINT', pass).off('SIGTERM', pass);
  process.exitCode = status ?? 1;
}

/** A recording names its test and seed. Its file and its simulator are only defaults. */
async function replaying(file: string, specs: string[], options: Options): Promise<Options & { files: string[] }> {
  const { run: recorded } = (await import('../testbench/recordings/recording.ts')).readRecording(file);
  const { literally } = await import('../testbench/failure-report.ts');
  if (options.seed !== undefined || options.grep !== undefined)
    throw new Diagnostic('a recording names its own seed and test, so --replay takes no --seed or --grep');
  if (recorded.file === undefined)
    throw new Diagnostic("this recording was made outside a test; pass it to run as { replay: '...' }", { file });
  return {
    files: findSpecs(specs.length > 0 ? specs : [recorded.file]),
    sim: options.sim ?? recorded.simulator,
    seed: recorded.seed,
    grep: `^${literally(recorded.titles.join(' '))}$`,
  };
}
