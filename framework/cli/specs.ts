import { statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { globSync, isDynamicPattern } from 'tinyglobby';
import { Diagnostic } from '../../bridges/host/diagnostic.ts';

const testbench = /\.(tb|test|spec)\.[cm]?[jt]s$/;

/**
 * The testbench files that the arguments name. A folder stands for the `*.tb.*`, `*.test.*` and
 * `*.spec.*` scripts under it, or for all its scripts if it has none of those.
 */
export function findSpecs(specs: readonly string[]): string[] {
  const found = specs.length > 0 ? specs.flatMap(expand) : defaults();
  if (found.length > 0) return [...new Set(found.map((path) => resolve(path)))];
  throw new Diagnostic(`found no testbench in ${specs.join(', ') || 'this folder'}`, undefined, [
    'name a file, or call testbenches *.tb.ts, *.test.ts or *.spec.ts',
  ]);
}

function defaults(): string[] {
  const named = scriptsUnder('.').filter((path) => testbench.test(path));
  return named.length > 0
    ? named
    : ['test', 'testbenches'].filter((path) => statSync(path, { throwIfNoEntry: false })).flatMap(expand);
}

function expand(spec: string): string[] {
  const stats = statSync(spec, { throwIfNoEntry: false });
  if (!stats && isDynamicPattern(spec)) return globSync(spec, { ignore: '**/node_modules/**' }).sort();
  if (!stats) throw new Diagnostic(`cannot read ${spec}: there is no such file or folder`);
  if (!stats.isDirectory()) return [spec];
  const scripts = scriptsUnder(spec);
  return scripts.some((path) => testbench.test(path)) ? scripts.filter((path) => testbench.test(path)) : scripts;
}

function scriptsUnder(folder: string): string[] {
  const ignore = ['**/node_modules/**', '**/dist/**', '**/*.d.*'];
  return globSync('**/*.{ts,js,mts,mjs,cts,cjs}', { cwd: folder, ignore })
    .sort()
    .map((path) => join(folder, path));
}
