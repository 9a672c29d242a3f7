import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { claim, release } from './build-claim.ts';
import { Diagnostic } from './diagnostic.ts';
import type { Job } from './job.ts';

export function cacheFolder(): string {
  const { SEAMARK_CACHE, XDG_CACHE_HOME } = process.env;
  return resolve(SEAMARK_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'seamark'));
}

export function digest(content: unknown): string {
  const text = JSON.stringify(content, (_, value: unknown) => (typeof value === 'bigint' ? `${value}n` : value));
  return createHash('sha256').update(text).digest('hex').slice(0, 32);
}

/** In seconds. */
const PAUSE = 0.1;
const building = new Map<string, Promise<string>>();

const entryOf = (kind: string, content: unknown): string => join(cacheFolder(), `${kind}-${digest(content)}`);

/**
 * The folder that `build` fills for this content. It is built aside and renamed into place, so a
 * reader sees a whole entry or none, even when two processes build at once.
 */
export function cached(kind: string, content: unknown, build: (folder: string) => Promise<void>): Promise<string> {
  const entry = entryOf(kind, content);
  if (existsSync(entry)) return Promise.resolve(entry);
  let pending = building.get(entry);
  if (!pending) {
    pending = fill(entry, build).finally(() => building.delete(entry));
    building.set(entry, pending);
  }
  return pending;
}

/** The same, as a job. It waits for another process that is building the entry, so that a regression builds once. */
export function* cachedJob(kind: string, content: unknown, build: (folder: string) => Job<void>): Job<string> {
  const entry = entryOf(kind, content);
  while (!existsSync(entry) && !claim(entry)) yield [{ program: 'sleep', args: [String(PAUSE)] }];
  if (existsSync(entry)) return release(entry);
  const draft = openDraft(entry);
  try {
    yield* build(draft);
    publish(draft, entry);
  } finally {
    rmSync(draft, { recursive: true, force: true });
    release(entry);
  }
  return entry;
}

async function fill(entry: string, build: (folder: string) => Promise<void>): Promise<string> {
  while (!existsSync(entry) && !claim(entry)) await setTimeout(1000 * PAUSE);
  if (existsSync(entry)) return release(entry);
  const draft = openDraft(entry);
  try {
    await build(draft);
    publish(draft, entry);
  } finally {
    rmSync(draft, { recursive: true, force: true });
    release(entry);
  }
  return entry;
}

function openDraft(entry: string): string {
  try {
    mkdirSync(cacheFolder(), { recursive: true });
    return mkdtempSync(`${entry}.draft-`);
  } catch (error) {
    throw new Diagnostic(`cannot write the build cache: ${(error as Error).message}`, undefined, [
      'set SEAMARK_CACHE to a folder that you can write',
    ]);
  }
}

function publish(draft: string, entry: string): void {
  try {
    renameSync(draft, entry);
  } catch (error) {
    // Another process has built the same.
    if (!existsSync(entry)) throw error;
  }
}
