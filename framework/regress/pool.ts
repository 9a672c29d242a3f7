/** Runs jobs in worker processes. A process serves one seed, and ends at a failure, so each run is as `seamark run` has it. */
import { groupBy } from '../coverage/group-by.ts';
import { logFile, writeResult, type Job } from './job.ts';
import { Worker, type Suite } from './worker.ts';

export interface Work {
  readonly suite: Suite;
  /** How many run at a time; nothing for as many as the machine or the cluster can take. */
  readonly atOnce: number | undefined;
  /** The limit for one job. */
  readonly seconds: number;
  readonly signal: AbortSignal;
  onDone(job: Job, failed: boolean): void;
}

/** It resolves once each job has a result, or the signal has stopped the rest. */
export type Executor = (jobs: readonly Job[], work: Work) => Promise<void>;

/** `spare` is a worker that has loaded the tests already. */
export async function runHere(jobs: readonly Job[], work: Work & { atOnce: number }, spare?: Worker): Promise<void> {
  const { suite, atOnce, seconds, signal, onDone } = work;
  const queues = groupBy(jobs, ({ seed }) => seed);
  let started = 0;
  const take = (own: Job[]): Job[] | undefined =>
    own.length > 0 ? own : started < queues.length ? queues[started++] : queues.findLast(({ length }) => length > 0);

  const lane = async (first: Worker | undefined): Promise<void> => {
    let worker = first;
    const stop = (): void => worker?.stop();
    signal.addEventListener('abort', stop);
    try {
      for (let queue = take([]); queue && !signal.aborted; queue = take(queue)) {
        const job = queue.shift()!;
        if (!worker?.isAlive || worker.seed !== job.seed) {
          stop();
          worker = new Worker(suite, job.seed, seconds);
        }
        const start = performance.now();
        const reply = await worker.run(job, logFile(job));
        if ('problem' in reply) {
          if (signal.aborted) return;
          const message = [reply.problem, reply.output].filter(Boolean).join('\n\n');
          writeResult(job, { seconds: (performance.now() - start) / 1000, failure: { message, cause: reply.problem } });
        }
        const failed = 'problem' in reply || reply.failed;
        if (failed) stop();
        onDone(job, failed);
      }
    } finally {
      signal.removeEventListener('abort', stop);
      stop();
    }
  };
  await Promise.all(
    Array.from({ length: Math.max(1, Math.min(atOnce, jobs.length)) }, (_, i) => lane(i ? undefined : spare)),
  );
}
