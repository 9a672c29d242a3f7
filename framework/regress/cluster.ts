/** Runs jobs as one Slurm array. Each task takes a share of them, and writes their results to the shared folder. */
import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { Diagnostic } from '../../bridges/host/diagnostic.ts';
import { shortPath } from '../../bridges/host/location.ts';
import { ownScript } from '../../bridges/host/own-script.ts';
import { progress } from '../../bridges/host/progress.ts';
import { writeWhole } from '../../bridges/host/write-whole.ts';
import { arrayLimit, cancel, hasEnded, submit, taskStates } from '../../bridges/slurm/slurm.ts';
import { readResult, resultFile, writeResult, type Job } from './job.ts';
import type { Executor, Work } from './pool.ts';

/** What the tasks read. */
export interface Shares extends Pick<Work, 'suite' | 'seconds'> {
  readonly shares: readonly (readonly Job[])[];
}

const POLL_MS = { least: 500, most: 10_000 };
const LONGEST_SILENCE_MS = 600_000;
/** How long a file that another machine wrote may take to show on this one. */
const FILE_LAG_MS = 5000;

export function onCluster(options: readonly string[]): Executor {
  return async (jobs, work) => {
    if (jobs.length === 0) return;
    const { suite, seconds, atOnce, signal, onDone } = work;
    const tasks = Math.min(jobs.length, await arrayLimit());
    const edge = (task: number): number => Math.ceil((task * jobs.length) / tasks);
    const shares = Array.from({ length: tasks }, (_, task) => jobs.slice(edge(task), edge(task + 1)));
    // To sbatch, a relative path that starts with a dash would be an option.
    const folder = resolve(dirname(jobs[0].stem));
    const [plan, script, logs] = ['slurm.plan', 'slurm.sh', 'slurm-task-'].map((name) => join(folder, name));
    writeWhole(plan, JSON.stringify({ suite, seconds, shares } satisfies Shares));
    writeWhole(script, '#!/bin/sh\nexec "$@"\n');
    const command = [script, process.execPath, ...ownScript('cluster-task', import.meta.url), plan];
    const minutes = Math.ceil((shares[0].length * seconds) / 60) + 2;
    const id = await submit({ command, tasks, atOnce, minutes, logs, options });
    progress(`submitted job ${id}, with ${tasks} tasks for ${jobs.length} runs`);

    const waiting = new Set(jobs);
    const collect = (): boolean => {
      for (const job of waiting) {
        if (!existsSync(resultFile(job))) continue;
        waiting.delete(job);
        onDone(
          job,
          readResult(job).runs.some(({ failure }) => failure),
        );
      }
      return waiting.size === 0;
    };
    let states: Map<number, string>;
    try {
      states = await follow(id, signal, collect);
    } finally {
      if (!collect()) await cancel(id);
    }
    if (signal.aborted) return;
    if (!collect()) await setTimeout(FILE_LAG_MS);
    collect();
    for (const [task, share] of shares.entries()) {
      const state = states.get(task) ?? '';
      const cause =
        state === 'TIMEOUT'
          ? 'its Slurm task ran out of time'
          : `its Slurm task was lost: it ${hasEnded(state) ? `ended as ${state}` : 'left the queue'} with no result`;
      const message = `${cause}\n\n  task  ${id}_${task}\n  log   ${shortPath(`${logs}${task}.log`)}`;
      for (const job of share.filter((each) => waiting.has(each)))
        writeResult(job, { seconds: 0, failure: { message, cause }, lost: true });
    }
    collect();
  };
}

/** Waits until the tasks have ended, and gives the last state of each. */
async function follow(id: string, signal: AbortSignal, isDone: () => boolean): Promise<Map<number, string>> {
  const [last, start] = [new Map<number, string>(), performance.now()];
  let heard = start;
  while (!signal.aborted && !isDone()) {
    const states = await taskStates(id);
    const now = performance.now();
    if (states) heard = now;
    else if (now - heard > LONGEST_SILENCE_MS)
      throw new Diagnostic(`Slurm has not answered about job ${id} for ten minutes; add --resume to go on`);
    for (const [task, state] of states ?? []) last.set(task, state);
    if (states && [...states.values()].every(hasEnded)) break;
    const pause = Math.min(POLL_MS.most, Math.max(POLL_MS.least, (now - start) / 20));
    await setTimeout(pause, undefined, { signal }).catch(() => undefined);
  }
  return last;
}
