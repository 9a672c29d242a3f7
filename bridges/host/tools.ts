import { spawn } from 'node:child_process';
import { accessSync, constants, realpathSync, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { Diagnostic } from './diagnostic.ts';
import type { Location } from './location.ts';

/** The path of a program on PATH. */
export function findTool(name: string): string | undefined {
  for (const folder of (process.env.PATH ?? '').split(delimiter).filter(Boolean)) {
    const path = join(folder, name);
    try {
      accessSync(path, constants.X_OK);
      if (statSync(path).isFile()) return path;
    } catch {
      continue;
    }
  }
  return undefined;
}

/** Refuses a simulator whose programs are not all there, and returns their stamps. */
export function requireTools(simulator: string, tools: readonly string[], debian: string, at?: Location): string[] {
  const paths = tools.map(findTool);
  const missing = tools.filter((_, i) => !paths[i]);
  if (missing.length === 0) return paths.map((path) => toolStamp(path!));
  throw new Diagnostic(`the simulator '${simulator}' needs ${missing.join(' and ')} on PATH`, at, [
    `on Debian: apt-get install ${debian}`,
  ]);
}

/** Changes when the program is replaced. It is part of cache keys, and costs less than asking for the version. */
export function toolStamp(path: string): string {
  const { size, mtimeMs } = statSync(path);
  return `${realpathSync(path)} ${size} ${mtimeMs}`;
}

export interface ToolResult {
  readonly ok: boolean;
  /** Standard output and standard error together. */
  readonly output: string;
}

/** Runs a program to its end, with no shell. */
export function runTool(program: string, args: readonly string[], cwd?: string): Promise<ToolResult> {
  return new Promise((resolve) => {
    const chunks: Buffer[] = [];
    const child = spawn(program, args, { cwd, stdio: ['ignore', 'pipe', 'pipe'] });
    child.stdout.on('data', (chunk: Buffer) => chunks.push(chunk));
    child.stderr.on('data', (chunk: Buffer) => chunks.push(chunk));
    child.on('error', (error) => resolve({ ok: false, output: error.message }));
    child.on('close', (status) => resolve({ ok: status === 0, output: Buffer.concat(chunks).toString() }));
  });
}
