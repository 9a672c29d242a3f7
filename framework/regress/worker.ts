/** The parent's hold on one worker process. */
import { spawn, type ChildProcess } from 'node:child_process';
import { appendFileSync, rmSync } from 'node:fs';
import { ownScript } from '../../bridges/host/own-script.ts';
import type { TestId, Job } from './job.ts';

export interface Suite {
  readonly files: readonly string[];
  readonly grep: string | undefined;
}

export type Reply = { readonly tests: readonly TestId[] } | { readonly failed: boolean } | Problem;

/** Why a worker gave no result, with the end of what it printed. */
export interface Problem {
  readonly problem: string;
  readonly output?: string;
}

const KEPT_OUTPUT = 2000;
const MOST_LOGGED = 2 ** 26;
/** Loading is not the run's own time, and on a busy machine it can take longer than a short limit. */
const LEAST_SECONDS_TO_LOAD = 60;

export class Worker {
  /** Its tests, once it has loaded them. */
  readonly ready: Promise<readonly TestId[] | Problem>;
  private readonly child: ChildProcess;
  private output = '';
  private log: { file: string; bytes: number } | undefined;
  private ending: string | undefined;
  private listener: ((reply: Reply) => void) | undefined;

  constructor(
    suite: Suite,
    readonly seed: number,
    private readonly seconds: number,
  ) {
    // It leads a process group, so that Ctrl-C is the parent's to handle, and a kill takes its simulators too.
    this.child = spawn(process.execPath, [...ownScript('worker-process', import.meta.url), JSON.stringify(suite)], {
      env: { ...process.env, SEAMARK_SEED: String(seed) },
      stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
      detached: true,
    });
    for (const stream of [this.child.stdout!, this.child.stderr!])
      stream.on('data', (chunk: Buffer) => this.keep(chunk));
    this.child.on('message', (reply: Reply) => setImmediate(() => this.listener?.(reply)));
    this.child.on('error', (error) => this.stop(`its process failed: ${error.message}`));
    this.child.on('exit', (status, signal) => {
      const how = signal ? `was killed by ${signal}` : `ended with status ${status}`;
      setImmediate(() => this.stop(`its process ${how}`));
    });
    this.ready = this.next(Math.max(seconds, LEAST_SECONDS_TO_LOAD)).then((reply) =>
      'tests' in reply ? reply.tests : (reply as Problem),
    );
  }

  get isAlive(): boolean {
    return this.ending === undefined;
  }

  /** The worker writes the result, unless this gives a problem. What the test prints goes to `log`. */
  async run(job: Job, log: string): Promise<{ failed: boolean } | Problem> {
    const loaded = await this.ready;
    if ('problem' in loaded) return loaded;
    rmSync(log, { force: true });
    [this.output, this.log] = ['', { file: log, bytes: 0 }];
    if (this.isAlive) this.child.send(job, () => undefined);
    return (await this.next(this.seconds)) as { failed: boolean } | Problem;
  }

  stop(reason = 'it was stopped'): void {
    if (!this.isAlive) return;
    this.ending = reason;
    try {
      process.kill(-this.child.pid!, 'SIGKILL');
    } catch {
      // Its group has gone already.
    }
    for (const stream of [this.child.stdout, this.child.stderr]) stream?.destroy();
    this.listener?.({ problem: reason, output: this.output });
  }

  private next(seconds: number): Promise<Reply> {
    if (!this.isAlive) return Promise.resolve({ problem: this.ending!, output: this.output });
    const timer = setTimeout(
      () => this.stop(`it did not end within ${seconds} s`),
      Math.min(1000 * seconds, 2 ** 31 - 1),
    );
    return new Promise((resolve) => {
      this.listener = (reply) => {
        clearTimeout(timer);
        resolve(reply);
      };
    });
  }

  private keep(chunk: Buffer): void {
    this.output = (this.output + chunk.toString()).slice(-KEPT_OUTPUT);
    if (this.log && (this.log.bytes += chunk.length) < MOST_LOGGED) appendFileSync(this.log.file, chunk);
  }
}
