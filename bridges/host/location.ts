import { isAbsolute, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { codeRoot } from './package-root.ts';

/** A place in a user's file. Lines and columns count from 1. */
export interface Location {
  readonly file: string;
  readonly line?: number;
  readonly column?: number;
}

const ownFolders = ['framework', 'bridges'].map((folder) => join(codeRoot, folder) + sep);

/** The user's line that led to the present call. The stack is parsed only if someone asks. */
export class CallSite {
  private readonly trace: { stack?: string } = {};

  constructor() {
    Error.captureStackTrace(this.trace);
  }

  /** The frames, the innermost first, as V8 prints them. */
  get frames(): string[] {
    return (this.trace.stack ?? '').split('\n').slice(1);
  }

  get location(): Location | undefined {
    return userLineOf(this.trace.stack ?? '');
  }
}

/** The innermost frame of a stack that is in the user's own code. */
export function userLineOf(stack: string): Location | undefined {
  for (const frame of stack.split('\n').slice(1)) {
    const match = /^\s*at (?:async )?(?:[^(/]*\()?(.+?)(?:\?[^:/]*)?:(\d+):\d+\)?$/.exec(frame);
    if (!match) continue;
    const file = match[1].startsWith('file:') ? fileURLToPath(match[1]) : match[1];
    const isOwn = file.includes(`${sep}node_modules${sep}`) || ownFolders.some((folder) => file.startsWith(folder));
    if (isAbsolute(file) && !isOwn) return { file, line: Number(match[2]) };
  }
  return undefined;
}

/** A path as the user would type it: relative when it lies under the working directory. */
export function shortPath(file: string): string {
  if (!isAbsolute(file)) return file;
  const path = relative(process.cwd(), file);
  return path.startsWith('..') ? file : path || '.';
}

export function formatLocation(location: Location | undefined): string {
  if (!location) return '';
  return [shortPath(location.file), location.line, location.column].filter((part) => part !== undefined).join(':');
}
