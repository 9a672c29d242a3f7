/** A recording is a witness that also says which run it belongs to (docs/regressions.md). */
import { join } from 'node:path';
import { Diagnostic } from '../../../bridges/host/diagnostic.ts';
import { shortPath } from '../../../bridges/host/location.ts';
import { digest } from '../../../bridges/host/cache.ts';
import { writeWhole } from '../../../bridges/host/write-whole.ts';
import type { CurrentTest } from '../current-test.ts';
import { readWitness, witnessText, type Cycle } from '../witness.ts';

/** Where shrunk failures go, unless a regression has a folder for them. */
export const SHRUNK = '.seamark/shrunk';

export interface RecordedRun {
  readonly file?: string | undefined;
  readonly titles: readonly string[];
  /** Its place among the simulations of the test. */
  readonly part: number;
  readonly seed: number;
  readonly simulator: string;
}

/** What the played roles drive, as far as their rules allow. */
export interface Script {
  readonly cycles: readonly Cycle[];
  /** The run goes on up to this cycle, though its body may end sooner. */
  readonly until: number;
}

export function readRecording(file: string): { cycles: Cycle[]; run: RecordedRun } {
  const { cycles, run } = readWitness(file) as { cycles: Cycle[]; run?: RecordedRun | null };
  const isSound =
    Array.isArray(run?.titles) &&
    [...run.titles, run.simulator, run.file ?? ''].every((text) => typeof text === 'string') &&
    [run.part, run.seed].every(Number.isSafeInteger);
  if (isSound) return { cycles, run };
  throw new Diagnostic('this is no recording: it does not say which run it belongs to', { file }, [
    'to drive a plain witness, use tb.replay',
  ]);
}

/** Returns the path of the file. */
export function saveRecording(
  folder: string,
  cycles: readonly Cycle[],
  test: CurrentTest | undefined,
  { top, ...rest }: Omit<RecordedRun, 'file' | 'titles'> & { top: string },
): string {
  const run: RecordedRun = { file: test?.file && shortPath(test.file), titles: test?.titles ?? [], ...rest };
  const stem = (run.titles.join(' ') || top).replace(/[^\p{L}\p{N}_]+/gu, '-').replace(/^-|-$/g, '');
  const file = join(folder, `${stem.slice(0, 60)}-${run.seed}-${digest(run).slice(0, 6)}.json`);
  writeWhole(file, witnessText(cycles, run));
  return file;
}
