/** One test on one seed, and the file that holds its result. That is a coverage file, with notes. */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { digest } from '../../bridges/host/cache.ts';
import { Diagnostic } from '../../bridges/host/diagnostic.ts';
import { shortPath } from '../../bridges/host/location.ts';
import { mergeDatabases, readDatabase, withId, writeDatabase } from '../coverage/database.ts';
import type { Database, RunFailure } from '../coverage/model.ts';
import type { RunRecord } from '../testbench/cover/run-record.ts';
import type { Errand } from '../testbench/current-test.ts';
import { replayCommand } from '../testbench/failure-report.ts';

export interface TestId {
  readonly file: string;
  readonly titles: readonly string[];
  /** How many tests before it have the same file and titles. */
  readonly twin: number;
}

export interface Job {
  readonly test: TestId;
  readonly seed: number;
  readonly errand: Omit<Errand, 'onRun'>;
  /** For its result and its log, with no extension. */
  readonly stem: string;
}

export interface Result extends Database {
  readonly notes: {
    readonly seconds: number;
    /** A digest of the testbench and of each source. A result that a cluster lost has none, and is never kept. */
    readonly inputs?: Readonly<Record<string, string>> | undefined;
  };
}

export interface Ending {
  readonly seconds: number;
  readonly records?: readonly RunRecord[];
  readonly failure?: Omit<RunFailure, 'wave'> | undefined;
  readonly skipped?: boolean;
  readonly lost?: boolean;
}

export function nameOf({ titles, twin }: TestId): string {
  return titles.join(' › ') + (twin > 0 ? ` (${twin + 1})` : '');
}

export function jobOf(test: TestId, seed: number, errand: Job['errand'], folder: string): Job {
  const words = nameOf(test)
    .replace(/[^A-Za-z0-9]+/g, '-')
    .replace(/^-|-$/g, '')
    .slice(0, 40);
  const unique = digest([test, errand, process.env.SEAMARK_SIM]).slice(0, 8);
  return { test, seed, errand, stem: join(folder, `${words || 'test'}-${unique}-seed${seed}`) };
}

export const resultFile = ({ stem }: Job): string => `${stem}.json`;
export const logFile = ({ stem }: Job): string => `${stem}.log`;

/** A test's failure goes with its last simulation. One that had none gets a run with no coverage. */
export function writeResult(job: Job, { seconds, records = [], failure, skipped, lost }: Ending): void {
  const { test, seed } = job;
  const blank = { part: 0, simulator: '', design: '', rules: {}, hits: {}, proofs: [], unknown: [], groups: [] };
  const parts: readonly (Omit<RunRecord, 'files' | 'replay' | 'wave'> & Partial<RunRecord>)[] =
    records.length > 0 || skipped ? records : [blank];
  const culprit = parts.findLast(({ wave }) => wave) ?? parts.at(-1);
  const database = mergeDatabases(
    parts.map((record) => {
      const { part, simulator, design, rules, hits, proofs, unknown, groups, wave } = record;
      const run = withId({
        file: shortPath(test.file),
        test: nameOf(test),
        part,
        seed,
        simulator,
        replay: record.replay ?? replayCommand(test, simulator || process.env.SEAMARK_SIM, seed),
        failure:
          failure && record === culprit
            ? { message: stripVTControlCharacters(failure.message), cause: failure.cause, wave }
            : undefined,
        ...{ design, rules, hits, proofs, unknown },
      });
      return [test.file, { groups, runs: [run] }];
    }),
  );
  const files = [test.file, ...records.flatMap((record) => record.files)];
  const inputs = lost ? undefined : Object.fromEntries(files.map((file) => [file, stampOf(file)]));
  writeDatabase(resultFile(job), database, { seconds, inputs } satisfies Result['notes']);
}

export function readResult(job: Job): Result {
  return readDatabase(resultFile(job)) as Result;
}

/** Whether it has a whole result, from files that have not changed since. */
export function isFinished(job: Job, stamps: Map<string, string>): boolean {
  try {
    const inputs = existsSync(resultFile(job)) ? readResult(job).notes?.inputs : undefined;
    const stamp = (file: string): string => stamps.get(file) ?? stamps.set(file, stampOf(file)).get(file)!;
    return inputs !== undefined && Object.entries(inputs).every(([file, known]) => stamp(file) === known);
  } catch (error) {
    if (error instanceof Diagnostic) return false;
    throw error;
  }
}

function stampOf(file: string): string {
  return existsSync(file) ? digest(readFileSync(file, 'latin1')) : '';
}
