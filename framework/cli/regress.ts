import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { InvalidArgumentError, type Command } from 'commander';
import { Diagnostic } from '../../bridges/host/diagnostic.ts';
import { shortPath } from '../../bridges/host/location.ts';
import { progress } from '../../bridges/host/progress.ts';
import { writeWhole } from '../../bridges/host/write-whole.ts';
import { writeDatabase } from '../coverage/database.ts';
import { gradeAll } from '../coverage/grade.ts';
import { groupBy } from '../coverage/group-by.ts';
import { onCluster } from '../regress/cluster.ts';
import { nameOf } from '../regress/job.ts';
import { merged, regress, type Results } from '../regress/regress.ts';
import { reportHtml } from '../report/html.ts';
import { junitXml, type TimedCase } from '../report/junit.ts';
import { summaryText } from '../report/summary.ts';
import { each, pattern, positive, wholeNumber } from './arguments.ts';
import { checkMinimum, minimumOption } from './coverage.ts';
import { findSpecs } from './specs.ts';

interface Options {
  readonly seeds: number;
  readonly seed: number;
  readonly out: string;
  readonly jobs?: number;
  readonly sim?: string;
  readonly grep?: string;
  readonly timeout: number;
  readonly resume?: boolean;
  readonly codeCoverage?: boolean;
  readonly close?: boolean;
  readonly time: number;
  readonly shrink?: boolean;
  readonly slurm?: boolean;
  readonly sbatch?: string[];
  readonly minCoverage?: number;
}

const MOST = 1_000_000;
const INTERRUPTED = 130;

function count(text: string): number {
  if (wholeNumber(text) < 1 || Number(text) > MOST) throw new InvalidArgumentError(`It must be from 1 to ${MOST}.`);
  return Number(text);
}

export function addRegress(program: Command): void {
  program
    .command('regress')
    .description('run every test on many seeds, and write junit.xml, coverage.json and report.html')
    .argument('[specs...]', 'files or folders, as for run')
    .option('--seeds <n>', 'how many seeds', count, 10)
    .option('--seed <n>', 'the first seed', wholeNumber, 1)
    .option('--out <folder>', 'where the results go', '.seamark/regress')
    .option('--jobs <n>', 'how many runs at a time (default: one for each core, or all that Slurm starts)', count)
    .option('--sim <simulator>', 'the simulator, as for run')
    .option('--grep <pattern>', 'run only the tests whose title matches this regular expression', pattern)
    .option('--timeout <seconds>', 'the time limit for one run', positive, 600)
    .option('--resume', 'keep the results that the folder has, and run only the rest')
    .option('--code-coverage', "add Verilator's line and toggle coverage")
    .option('--close', 'stop adding seeds when coverage levels off, and hand the holes to the director')
    .option('--time <seconds>', "the director's time for each test", positive, 30)
    .option('--shrink', 'cut one failure of each cause to a short stimulus')
    .option('--slurm', 'submit the runs as a job array')
    .option('--sbatch <option>', 'one more option for sbatch, such as --sbatch=--partition=short', each)
    .addOption(minimumOption())
    .addHelpText('after', '\nExample:\n  seamark regress testbenches --seeds 100 --out nightly --min-coverage 95')
    .action(run);
}

async function run(specs: string[], options: Options): Promise<void> {
  const { out, grep, sim, slurm, sbatch = [] } = options;
  const files = findSpecs(specs);
  if (sbatch.length > 0 && !slurm) throw new Diagnostic('--sbatch needs --slurm');
  if (sim !== undefined) process.env.SEAMARK_SIM = (await import('../testbench/simulators.ts')).chooseSimulator(sim);
  const interrupt = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => interrupt.abort());
  const results = await regress({
    suite: { files, grep },
    seeds: Array.from({ length: options.seeds }, (_, i) => options.seed + i),
    out,
    atOnce: options.jobs,
    seconds: options.timeout,
    resume: options.resume ?? false,
    codeCoverage: options.codeCoverage ?? false,
    shrink: options.shrink ?? false,
    close: options.close ? options.time : undefined,
    cluster: slurm ? onCluster(sbatch) : undefined,
    signal: interrupt.signal,
  });

  const [junit, coverage, report] = ['junit.xml', 'coverage.json', 'report.html'].map((name) => join(out, name));
  // Should the merge fail, an older regression's files must not pass for this one's.
  for (const file of [coverage, report]) rmSync(file, { force: true });
  writeWhole(junit, junitXml(timedCases(results)));
  const database = merged(results);
  const grades = gradeAll(database);
  writeDatabase(coverage, database);
  writeWhole(report, reportHtml(database, grades));
  console.log(summaryText(database, grades));
  progress(`the report is ${report}`);
  if (interrupt.signal.aborted) {
    progress(`interrupted after ${results.size} runs; add --resume to go on`);
    process.exitCode = INTERRUPTED;
    return;
  }
  if (database.runs.length === 0) throw new Diagnostic('no test ran: all were skipped');
  if (database.runs.some(({ failure }) => failure)) process.exitCode = 1;
  checkMinimum(grades, options.minCoverage);
}

/** A run under the director belongs to the case of its test and seed. */
function timedCases(results: Results): TimedCase[] {
  return groupBy(results, ([{ test, seed }]) => JSON.stringify([test, seed])).map((own) => {
    const [[{ test, seed }]] = own;
    const seconds = own.reduce((sum, [, { notes }]) => sum + notes.seconds, 0);
    return { file: shortPath(test.file), test: nameOf(test), seed, seconds, runs: own.flatMap(([, { runs }]) => runs) };
  });
}
