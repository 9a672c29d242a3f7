/** Says which process is building a cache entry. It only saves work: two that build at once do no harm. */
import { lstatSync, mkdirSync, readlinkSync, rmSync, symlinkSync } from 'node:fs';
import { hostname } from 'node:os';
import { dirname } from 'node:path';
import { progress } from './progress.ts';

const LONGEST_WAIT_MS = 300_000;
const held = new Set<string>();
const awaited = new Set<string>();

/** Whether this process should build the entry. The claim is a link, which is made with its text in one step. */
export function claim(entry: string): boolean {
  const link = `${entry}.claim`;
  try {
    if (lstatSync(link, { throwIfNoEntry: false }) && isAbandoned(link)) rmSync(link, { force: true });
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(`${process.pid}@${hostname()}`, link);
    held.add(entry);
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') return true;
    if (!awaited.has(entry)) progress('waiting for another process that is building the same');
    awaited.add(entry);
    return false;
  }
}

export function release(entry: string): string {
  if (held.delete(entry)) rmSync(`${entry}.claim`, { force: true });
  return entry;
}

function isAbandoned(link: string): boolean {
  const [pid, host] = readlinkSync(link).split('@');
  if (Date.now() - lstatSync(link).mtimeMs > LONGEST_WAIT_MS) return true;
  if (host !== hostname()) return false;
  try {
    // This process may be blocked on the second build of an entry, and so could never finish the first.
    return Number(pid) === process.pid || !process.kill(Number(pid), 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}
