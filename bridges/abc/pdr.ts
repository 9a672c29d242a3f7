/** ABC's `pdr`, the unbounded prover, when it is installed. */
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { findTool } from '../host/tools.ts';

export type PdrAnswer =
  /** The invariant: no state lies in one of these cubes. */
  | { readonly cubes: readonly (readonly [latch: number, value: number])[][] }
  /** The trace: the latches at the start, and then the inputs of each cycle. */
  | { readonly bits: Uint8Array };

export function findAbc(): string | undefined {
  return ['berkeley-abc', 'yosys-abc', 'abc'].map(findTool).find((path) => path !== undefined);
}

/** Runs ABC commands on a binary AIGER file. Gives what it prints, and the `.txt` files that it writes. It is killed after `seconds`. */
export function runAbc(
  aiger: Uint8Array,
  commands: string,
  seconds: number,
): { output: string; files: Map<string, string> } {
  const cwd = mkdtempSync(join(tmpdir(), 'seamark-abc-'));
  try {
    writeFileSync(join(cwd, 'model.aig'), aiger);
    const options = { cwd, encoding: 'utf8', timeout: Math.ceil(1000 * seconds), killSignal: 'SIGKILL' } as const;
    const { stdout, status } = spawnSync(findAbc()!, ['-s', '-c', `read model.aig; ${commands}`], options);
    const names = status === 0 ? readdirSync(cwd).filter((name) => name.endsWith('.txt')) : [];
    return {
      output: stdout ?? '',
      files: new Map(names.map((name) => [name, readFileSync(join(cwd, name), 'latin1')])),
    };
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}

/** Whether the file's one output can ever be 1; nothing if that is not decided. */
export function pdr(aiger: Uint8Array, seconds: number): PdrAnswer | undefined {
  // ABC's own limit ends it even if this process is killed first.
  const { output, files } = runAbc(
    aiger,
    `pdr -T ${Math.ceil(seconds)} -d -I invariant.txt; write_cex trace.txt`,
    seconds,
  );
  const trace = /was asserted in frame/.test(output) && /^([01]+)# DONE/.exec(files.get('trace.txt') ?? '');
  if (trace) return { bits: Uint8Array.from(trace[1], Number) };
  const invariant = files.get('invariant.txt');
  if (
    invariant === undefined ||
    !/Property proved/.test(output) ||
    !/Verification of invariant .* was successful/.test(output)
  )
    return undefined;
  const latches = [...(/^\.ilb(.*)/m.exec(invariant)?.[1] ?? '').matchAll(/lo(\d+)/g)].map((match) => Number(match[1]));
  return {
    cubes: [...invariant.matchAll(/^([01-]+) 1$/gm)].map(([, cube]) =>
      [...cube].flatMap((value, i) => (value === '-' ? [] : [[latches[i], Number(value)] as const])),
    ),
  };
}
