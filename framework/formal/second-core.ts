/** Runs the proof portfolio in a process of its own, so that it has the second core and can be stopped at once. */
import { fork, type ChildProcess } from 'node:child_process';
import { createRequire } from 'node:module';
import { extname } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Model } from './model.ts';
import type { Attributed, Choice } from './portfolio.ts';

export interface Job {
  /** The process keeps what it has learned of each model, under this number. */
  readonly id: number;
  /** Left and right of each node from 1 up, or -1 for a leaf. */
  readonly nodes: Int32Array;
  readonly model: Omit<Model, 'aig'>;
  readonly choice: Choice;
  readonly cleared: number;
  readonly level: number;
  readonly milliseconds: number;
}

const MOST_MEGABYTES = 2048;

export class SecondCore {
  private child: ChildProcess | undefined;

  /** One job at a time. If the process dies or is stopped, the outcome is `unknown`. */
  prove(
    { aig, ...model }: Model,
    deadline: number,
    job: Pick<Job, 'id' | 'choice' | 'level' | 'cleared'>,
  ): Promise<Attributed> {
    const nodes = Int32Array.from({ length: 2 * (aig.size - 1) }, (_, i) =>
      i % 2 ? aig.right((i >>> 1) + 1) : aig.left((i >>> 1) + 1),
    );
    const child = (this.child ??= start());
    return new Promise((resolve, reject) => {
      const finish = (outcome: Attributed | Error): void => {
        child.removeAllListeners('message').off('exit', lost).off('error', lost);
        if (outcome instanceof Error) reject(outcome);
        else resolve(outcome);
      };
      const lost = (): void => {
        if (this.child === child) this.child = undefined;
        finish({ verdict: 'unknown', reason: 'the prover was stopped', cleared: 0, engine: 'induction' });
      };
      child
        .once('message', (outcome) => finish(outcome as Attributed))
        .on('exit', lost)
        .on('error', lost);
      child.send({ ...job, nodes, model, milliseconds: deadline - performance.now() } satisfies Job);
    });
  }

  /** Ends the present job, and ABC with it. The next job starts a new process. */
  stop(): void {
    const { child } = this;
    this.child = undefined;
    if (child?.pid === undefined || child.exitCode !== null || child.signalCode !== null) return;
    process.kill(-child.pid, 'SIGKILL');
  }
}

function start(): ChildProcess {
  const extension = extname(fileURLToPath(import.meta.url));
  const loader = extension === '.ts' ? ['--import', createRequire(import.meta.url).resolve('tsx')] : [];
  const child = fork(fileURLToPath(new URL(`proof-process${extension}`, import.meta.url)), {
    execArgv: [...loader, `--max-old-space-size=${MOST_MEGABYTES}`],
    serialization: 'advanced',
    // A process group of its own. Should we die first, it ends with its job, when it finds the channel closed.
    detached: true,
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  });
  return child.on('error', () => undefined);
}
