/** ABC's `pdr`, the unbounded prover, when it is installed. */
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { findTool } from '../host/tools.ts';

export function findAbc(): string | undefined {
  return ['berkeley-abc', 'yosys-abc', 'abc'].map(findTool).find((path) => path !== undefined);
}

/** Runs ABC commands on a binary AIGER file, and returns what it prints. It is killed a little after `seconds`. */
export function runAbc(aiger: Uint8Array, commands: string, seconds: number): string {
  const cwd = mkdtempSync(join(tmpdir(), 'seamark-abc-'));
  try {
    writeFileSync(join(cwd, 'model.aig'), aiger);
    const options = { cwd, encoding: 'utf8', timeout: Math.ceil(1000 * seconds) + 500, killSignal: 'SIGKILL' } as const;
    return spawnSync(findAbc()!, ['-s', '-c', `read model.aig; ${commands}`], options).stdout ?? '';
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}

/** Whether the file's one output can ever be 1. */
export function pdr(aiger: Uint8Array, seconds: number): 'never' | 'sometimes' | 'unknown' {
  const output = runAbc(aiger, `pdr -T ${Math.ceil(seconds)}`, seconds);
  if (/Property proved/.test(output) && /Verification of invariant .* was successful/.test(output)) return 'never';
  return /was asserted in frame/.test(output) ? 'sometimes' : 'unknown';
}
