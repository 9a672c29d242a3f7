/** A regression: the seeds, then closure and shrinking if they are asked for. */
import { mkdirSync, readdirSync, rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { Diagnostic } from '../../bridges/host/diagnostic.ts';
import { progress } from '../../bridges/host/progress.ts';
import { mergeDatabases } from '../coverage/database.ts';
import { gradeAll, holesOf, type Grades } from '../coverage/grade.ts';
import { groupBy } from '../coverage/group-by.ts';
import { isCode, type Database } from '../coverage/model.ts';
import type { Closing } from '../testbench/current-test.ts';
import { isFinished, jobOf, readResult, resultFile, type Job, type Result, type TestId } from './job.ts';
import { runHere, type Executor } from './pool.ts';
import { ProgressBar } from './progress-bar.ts';
import { Worker, type Suite } from './worker.ts';

export interface Regression {
  readonly suite: Suite;
  readonly seeds: readonly number[];
  readonly out: string;
  readonly atOnce: number | undefined;
  /** The limit for one run. */
  readonly seconds: number;
  readonly resume: boolean;
  readonly codeCoverage: boolean;
  readonly shrink: boolean;
  /** The director's seconds for each test, in closure mode. */
  readonly close: number | undefined;
  /** Where the runs go, if not on this machine. */
  readonly cluster: Executor | undefined;
  readonly signal: AbortSignal;
}

export type Results = ReadonlyMap<Job, Result>;

/** Coverage has levelled off when this many seeds in a row add nothing. */
const SEEDS_IN_A_BATCH = 4;
const MOST_HOLES_OF_A_POINT = 1000;
const MOST_CAUSES_SHRUNK = 10;
/** For a run that also steers or shrinks. */
const MORE_SECONDS = 120;

export function merged(results: Results): Database {
  return mergeDatabases([...results].map(([job, result]) => [resultFile(job), result]));
}

/** Gives what has finished, which is less than all if the signal came. */
export async function regress(regression: Regression): Promise<Results> {
  const { suite, seeds, out, resume, codeCoverage, close, cluster, signal } = regression;
  const folder = join(out, 'runs');
  let spare: Worker | undefined = new Worker(suite, seeds[0], regression.seconds);
  signal.addEventListener('abort', () => spare?.stop());
  const [results, bar, stamps] = [new Map<Job, Result>(), new ProgressBar(), new Map<string, string>()];

  const run = async (jobs: readonly Job[], seconds = regression.seconds): Promise<void> => {
    const left = jobs.filter((job) => !resume || !isFinished(job, stamps));
    for (const job of left) rmSync(resultFile(job), { force: true });
    const done = new Set(jobs);
    for (const job of left) done.delete(job);
    if (done.size > 0) progress(`keeping ${done.size} runs that had finished`);
    bar.total += left.length;
    const onDone = (job: Job, failed: boolean): void => (done.add(job), bar.step(job, failed));
    const work = { suite, seconds, signal, onDone, atOnce: regression.atOnce };
    const first = spare;
    if (cluster) first?.stop();
    spare = undefined;
    await (cluster
      ? cluster(left, work)
      : runHere(left, { ...work, atOnce: work.atOnce ?? availableParallelism() }, first));
    bar.clear();
    for (const job of jobs) if (done.has(job)) results.set(job, readResult(job));
  };

  try {
    const tests = await spare.ready;
    if (signal.aborted) return results;
    if ('problem' in tests) throw new Diagnostic([tests.problem, tests.output].filter(Boolean).join('\n'));
    if (tests.length === 0)
      throw new Diagnostic(suite.grep === undefined ? 'the testbenches hold no test' : `no test matches ${suite.grep}`);
    prepare(folder, resume);
    const size = close === undefined ? seeds.length : Math.max(SEEDS_IN_A_BATCH, regression.atOnce ?? 0);
    for (let next = 0, before = -1; next < seeds.length && !signal.aborted; next += size) {
      await run(
        seeds
          .slice(next, next + size)
          .flatMap((seed) => tests.map((test) => jobOf(test, seed, { codeCoverage }, folder))),
      );
      const covered = close === undefined ? 0 : coveredBins(gradeAll(merged(results)));
      if (covered === before) {
        progress(`coverage has levelled off after ${Math.min(next + size, seeds.length)} seeds`);
        break;
      }
      before = covered;
    }
    for (const test of close === undefined ? [] : tests) {
      const task = signal.aborted ? undefined : holesFor(test, results);
      if (!task) continue;
      const closing = { holes: task.holes, seconds: close!, folder: join(out, 'closure') };
      const job = jobOf(test, task.job.seed, { codeCoverage, close: closing }, folder);
      await run([job], regression.seconds + close! + MORE_SECONDS);
      // It repeats the seed's run before it steers, and those hits must not count twice.
      if (results.get(job)?.groups.length) results.delete(task.job);
    }
    if (regression.shrink && !signal.aborted) {
      const again = new Map(
        firstOfEachCause(results).map((job) => [
          jobOf(job.test, job.seed, { ...job.errand, shrink: join(out, 'shrunk') }, folder),
          job,
        ]),
      );
      await run([...again.keys()], regression.seconds + (close ?? 0) + MORE_SECONDS);
      for (const [second, first] of again) {
        const isSame = causeIn(results.get(second)) === causeIn(results.get(first));
        if (isSame) results.set(first, results.get(second)!);
        results.delete(second);
      }
    }
    return results;
  } finally {
    spare?.stop();
  }
}

/** Makes the folder. A new regression removes the results of the last, and nothing else. */
function prepare(folder: string, resume: boolean): void {
  try {
    mkdirSync(folder, { recursive: true });
    for (const name of resume ? [] : readdirSync(folder))
      if (/-[\da-f]{8}-seed\d+\.(json|log)$|^slurm-task-\d+\.log$/.test(name)) rmSync(join(folder, name));
  } catch (error) {
    throw new Diagnostic(`cannot write the results: ${(error as Error).message}`, { file: folder });
  }
}

function coveredBins({ instances }: Grades): number {
  return instances.flatMap(({ points }) => points).reduce((sum, { covered }) => sum + covered, 0);
}

const causeIn = (result: Result | undefined): string | undefined =>
  result?.runs.find(({ failure }) => failure)?.failure!.cause;

/** The merged holes of the groups that a test counts, and a run in which it passes. */
function holesFor(test: TestId, results: Results): { holes: Closing['holes']; job: Job } | undefined {
  const passed = [...results].find(([job, result]) => job.test === test && causeIn(result) === undefined);
  if (!passed) return undefined;
  const [job, { groups }] = passed;
  const holes = gradeAll(merged(results))
    .instances.filter(({ model }) => groups.some(({ key }) => key === model.key) && !model.points.some(isCode))
    .map(({ model, points }) => {
      const bins = points.map((point) => {
        const some: number[] = [];
        for (const bin of holesOf(point)) if (some.push(bin) === MOST_HOLES_OF_A_POINT) break;
        return some;
      });
      return [model.key, bins] as const;
    })
    .filter(([, bins]) => bins.some(({ length }) => length > 0));
  return holes.length > 0 ? { holes: Object.fromEntries(holes), job } : undefined;
}

/** Only a failure inside a simulation has a wave, and so a stimulus. */
function firstOfEachCause(results: Results): Job[] {
  const failed = [...results].filter(([, { runs }]) => runs.some(({ failure }) => failure?.wave));
  return groupBy(failed, ([, result]) => causeIn(result))
    .slice(0, MOST_CAUSES_SHRUNK)
    .map(([[job]]) => job);
}
