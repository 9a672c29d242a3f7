import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

/** For a testbench outside the checkout to import. */
export const sourceUrl = new URL('../../framework/index.ts', import.meta.url).href;

/** Runs the command line from source, to its end. */
export function seamark(args, { cwd, env } = {}) {
  const main = fileURLToPath(new URL('../../framework/cli/main.ts', import.meta.url));
  return spawnSync(process.execPath, ['--import', createRequire(import.meta.url).resolve('tsx'), main, ...args], {
    cwd,
    env: { ...process.env, ...env },
    encoding: 'utf8',
    maxBuffer: 1 << 28,
  });
}
