/** Job arrays on a Slurm cluster, through its own commands. */
import { Diagnostic } from '../host/diagnostic.ts';
import { findTool, runTool } from '../host/tools.ts';

export interface ArrayRequest {
  /** A batch script and its arguments. */
  readonly command: readonly string[];
  readonly tasks: number;
  readonly atOnce: number | undefined;
  readonly minutes: number;
  /** Each task's output goes to this path, then its number, then `.log`. */
  readonly logs: string;
  /** The user's options for `sbatch`, which win. */
  readonly options: readonly string[];
}

const ENDED = /^(BOOT_FAIL|CANCELLED|COMPLETED|DEADLINE|FAILED|NODE_FAIL|OUT_OF_MEMORY|PREEMPTED|TIMEOUT)$/;

async function ask(program: string, ...args: string[]): Promise<string> {
  if (!findTool(program))
    throw new Diagnostic(`--slurm needs ${program} on PATH`, undefined, ['on Debian: apt-get install slurm-client']);
  const { ok, output } = await runTool(program, args);
  if (ok) return output;
  throw new Diagnostic(`${program} failed: ${output.trim()}`);
}

/** The most tasks that the cluster takes in one array. */
export async function arrayLimit(): Promise<number> {
  const settings = await ask('scontrol', 'show', 'config');
  const limits = [/^MaxArraySize\s*=\s*(\d+)/m, /max_array_tasks=(\d+)/].map((pattern) => pattern.exec(settings)?.[1]);
  const limit = Math.min(...limits.filter((text) => text !== undefined).map(Number));
  if (limit === 0) throw new Diagnostic('this cluster allows no job arrays: its MaxArraySize is 0');
  return limit;
}

/** Gives the job's id. */
export async function submit({ command, tasks, atOnce, minutes, logs, options }: ArrayRequest): Promise<string> {
  const output = await ask(
    'sbatch',
    '--job-name=seamark',
    `--time=${minutes}`,
    `--output=${logs.replaceAll('%', '%%')}%a.log`,
    ...options,
    '--parsable',
    `--array=0-${tasks - 1}${atOnce ? `%${atOnce}` : ''}`,
    ...command,
  );
  const id = /^(\d+)(;.*)?$/m.exec(output)?.[1];
  if (id === undefined) throw new Diagnostic(`sbatch gave no job id: ${output.trim()}`);
  return id;
}

/** The state of each task that Slurm still knows, or nothing if the controller did not answer. */
export async function taskStates(id: string): Promise<Map<number, string> | undefined> {
  const { ok, output } = await runTool('squeue', [
    '--noheader',
    '--array',
    '--states=all',
    `--jobs=${id}`,
    '--format=%K %T',
  ]);
  if (!ok) return /Invalid job id/.test(output) ? new Map() : undefined;
  return new Map([...output.matchAll(/^(\S+) ([A-Z_]+)$/gm)].map(([, task, state]) => [Number(task), state]));
}

export const hasEnded = (state: string): boolean => ENDED.test(state);

export async function cancel(id: string): Promise<void> {
  await ask('scancel', id);
}
