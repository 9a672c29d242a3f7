import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

/** `npm test` builds the package, since a process then starts in a third of the time. One file of tests uses the source. */
const isBuilt = process.env.SEAMARK_TEST_BUILT === '1';
const framework = new URL(isBuilt ? '../../dist/framework/' : '../../framework/', import.meta.url);

export const frameworkFolder = fileURLToPath(framework);
export const indexFile = isBuilt ? 'index.js' : 'index.ts';

/** For a testbench outside the checkout to import. */
export const sourceUrl = new URL(indexFile, framework).href;

/** The arguments with which Node runs the command line. */
export const command = isBuilt
  ? [`${frameworkFolder}cli/main.js`]
  : ['--import', createRequire(import.meta.url).resolve('tsx'), `${frameworkFolder}cli/main.ts`];

/** Runs the command line to its end. */
export function seamark(args, { cwd, env } = {}) {
  return spawnSync(process.execPath, [...command, ...args], {
    cwd,
    env: { ...process.env, ...env },
    encoding: 'utf8',
    maxBuffer: 1 << 28,
  });
}
