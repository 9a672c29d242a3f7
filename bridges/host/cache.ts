import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { Diagnostic } from './diagnostic.ts';

export function cacheFolder(): string {
  const { SEAMARK_CACHE, XDG_CACHE_HOME } = process.env;
  return resolve(SEAMARK_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'seamark'));
}

export function digest(content: unknown): string {
  const text = JSON.stringify(content, (_, value: unknown) => (typeof value === 'bigint' ? `${value}n` : value));
  return createHash('sha256').update(text).digest('hex').slice(0, 32);
}

const building = new Map<string, Promise<string>>();

/**
 * The folder that `build` fills for this content. It is built aside and renamed into place, so a
 * reader sees a whole entry or none, even when two processes build at once.
 */
export function cached(kind: string, content: unknown, build: (folder: string) => Promise<void>): Promise<string> {
  const entry = join(cacheFolder(), `${kind}-${digest(content)}`);
  if (existsSync(entry)) return Promise.resolve(entry);
  let pending = building.get(entry);
  if (!pending) {
    pending = fill(entry, build).finally(() => building.delete(entry));
    building.set(entry, pending);
  }
  return pending;
}

async function fill(entry: string, build: (folder: string) => Promise<void>): Promise<string> {
  let draft: string;
  try {
    mkdirSync(cacheFolder(), { recursive: true });
    draft = mkdtempSync(`${entry}.draft-`);
  } catch (error) {
    throw new Diagnostic(`cannot write the build cache: ${(error as Error).message}`, undefined, [
      'set SEAMARK_CACHE to a folder that you can write',
    ]);
  }
  try {
    await build(draft);
    renameSync(draft, entry);
  } catch (error) {
    if (!existsSync(entry)) throw error;
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return entry;
}
