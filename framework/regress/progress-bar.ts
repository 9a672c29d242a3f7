import { progress } from '../../bridges/host/progress.ts';
import { printable } from '../report/text.ts';
import { nameOf, type Job } from './job.ts';

const WIDTH = 24;
const LINES = 20;

/** A bar on a terminal. Elsewhere it prints a line for each failure, and one for each twentieth of the work. */
export class ProgressBar {
  total = 0;
  private done = 0;
  private failed = 0;
  private readonly draws = process.stderr.isTTY && !process.env.SEAMARK_QUIET;

  step({ test, seed }: Job, failed: boolean): void {
    this.done++;
    this.failed += Number(failed);
    this.clear();
    if (failed) progress(`failed: ${printable(nameOf(test))}, seed ${seed}`);
    const { done, total } = this;
    const counts = `${done} of ${total} runs done, ${this.failed} failed`;
    if (this.draws)
      process.stderr.write(`[${'#'.repeat(Math.floor((WIDTH * done) / total)).padEnd(WIDTH, '.')}] ${counts}`);
    else if (done === total || done % Math.ceil(total / LINES) === 0) progress(counts);
  }

  clear(): void {
    if (this.draws) process.stderr.write('\r\x1b[K');
  }
}
