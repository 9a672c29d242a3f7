/** Work that runs programs, written once whether its caller can await it or not. */
import { spawnSync } from 'node:child_process';
import { runTool, type ToolResult } from './tools.ts';

export interface Command {
  readonly program: string;
  readonly args: readonly string[];
  readonly cwd?: string;
}

/** Each `yield` runs its commands side by side. */
export type Job<Result> = Generator<readonly Command[], Result, ToolResult[]>;

export async function runJob<Result>(job: Job<Result>): Promise<Result> {
  let step = job.next();
  while (!step.done)
    step = job.next(await Promise.all(step.value.map(({ program, args, cwd }) => runTool(program, args, cwd))));
  return step.value;
}

/** Node can block on only one child, so that child runs the others. */
const sideBySide = `Promise.all(JSON.parse(fs.readFileSync(0)).map(({ program, args, cwd }) => new Promise((done) =>
  child_process.execFile(program, args, { cwd, maxBuffer: Infinity }, (error, out, err) =>
    done({ ok: !error, output: out + err || (error?.message ?? '') }))))).then((all) => console.log(JSON.stringify(all)))`;

/** Blocks until the job is done. */
export function runJobNow<Result>(job: Job<Result>): Result {
  let step = job.next();
  while (!step.done) {
    const { status, stdout, stderr } = spawnSync(process.execPath, ['-e', sideBySide], {
      input: JSON.stringify(step.value),
      env: { ...process.env, NODE_OPTIONS: '' },
      encoding: 'utf8',
      maxBuffer: Infinity,
    });
    const interrupted = { ok: false, output: stderr || 'the build was interrupted' };
    step = job.next(status === 0 ? (JSON.parse(stdout) as ToolResult[]) : step.value.map(() => interrupted));
  }
  return step.value;
}
