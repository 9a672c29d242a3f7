/** `seamark run --watch`. It polls, since editors replace files, and shared disks send no events. */
import { statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { globSync } from 'tinyglobby';
import { Diagnostic } from '../../bridges/host/diagnostic.ts';
import { shortPath } from '../../bridges/host/location.ts';
import { progress } from '../../bridges/host/progress.ts';

const INTERVAL = 250;

function stampOf(path: string): string {
  try {
    const { mtimeMs, size } = statSync(path);
    return `${mtimeMs} ${size}`;
  } catch {
    return 'missing';
  }
}

/**
 * Runs again whenever a file that a run has read changes, or a script in the working directory or beside a spec.
 * It returns on Ctrl-C.
 */
export async function watch(
  specs: readonly string[],
  run: (onRead: (path: string) => void) => Promise<void>,
): Promise<void> {
  let stopped = false;
  for (const signal of ['SIGINT', 'SIGTERM'] as const) process.on(signal, () => (stopped = true));
  const folders = new Set([process.cwd(), ...specs.map(dirname)]);
  const roots = [...folders].filter((folder) => ![...folders].some((other) => folder.startsWith(`${other}/`)));
  const scripts = (): string[] =>
    roots.flatMap((cwd) =>
      globSync('**/*.{ts,js,mts,mjs,cts,cjs}', { cwd, absolute: true, ignore: ['**/node_modules/**', '**/dist/**'] }),
    );
  while (!stopped) {
    const stamps = new Map(scripts().map((path) => [path, stampOf(path)]));
    await run((path) => stamps.has(resolve(path)) || stamps.set(resolve(path), stampOf(path))).catch(
      (error: unknown) => {
        if (!(error instanceof Diagnostic)) throw error;
        process.stderr.write(`seamark: ${error.message}\n`);
      },
    );
    if (!stopped) progress('waiting for a change; Ctrl-C ends');
    let changed: string | undefined;
    while (!stopped && changed === undefined) {
      await sleep(INTERVAL);
      changed = [...stamps.keys(), ...scripts()].find((path) => stamps.get(path) !== stampOf(path));
    }
    if (changed === undefined) break;
    progress(`${shortPath(changed)} has changed`);
    // A save may be several writes.
    await sleep(INTERVAL / 2);
  }
}
