import { existsSync, readdirSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';

/** A user's flags for a tool that runs in another folder, and for the cache key the state of what they name. */
export function resolveFlags(given: readonly string[] = []): { flags: string[]; stamps: string[] } {
  const stamps: string[] = [];
  const stamp = (path: string): boolean => {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (stats) stamps.push(`${path} ${stats.size} ${stats.mtimeMs}`);
    return stats?.isDirectory() ?? false;
  };
  const flags = given.map((flag) => {
    const [, option, name] = /^(-[IPy]|\+incdir\+|--workdir=|(?![-+]))(.+)/.exec(flag) ?? [];
    if (name === undefined || !existsSync(name)) return flag;
    if (stamp(resolve(name))) for (const file of readdirSync(name).sort()) stamp(join(resolve(name), file));
    return option + resolve(name);
  });
  return { flags, stamps };
}
