import { isAbsolute, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { codeRoot } from './package-root.ts';

/** A place in a user's file. Lines and columns count from 1. */
export interface Location {
  readonly file: string;
  readonly line?: number;
  readonly column?: number;
}

/** It has no function name, since under source maps Node may print a neighbour's. */
interface Frame {
  readonly file: string;
  readonly line: number;
  /** Whether it is not running, but waits for the frame before it. */
  readonly awaits: boolean;
}

const ownFolders = ['framework', 'bridges'].map((folder) => join(codeRoot, folder) + sep);

/** The user's line that led to the present call. The stack is parsed only if someone asks. */
export class CallSite {
  private readonly trace: { stack?: string } = {};

  constructor() {
    Error.captureStackTrace(this.trace);
  }

  /** The innermost first. The first is this class's own. */
  get frames(): Frame[] {
    return framesOf(this.trace.stack ?? '');
  }

  get location(): Location | undefined {
    return userLineOf(this.trace.stack ?? '');
  }
}

function framesOf(stack: string): Frame[] {
  return stack
    .split('\n')
    .slice(1)
    .flatMap((frame) => {
      const [, awaits, path, line] = /^\s*at (async )?(?:[^(/]*\()?(.+?)(?:\?[^:/]*)?:(\d+):\d+\)?$/.exec(frame) ?? [];
      if (path === undefined) return [];
      return { file: path.startsWith('file:') ? fileURLToPath(path) : path, line: Number(line), awaits: !!awaits };
    });
}

/** The innermost frame of a stack that is in the user's own code. */
export function userLineOf(stack: string): Location | undefined {
  const isOwn = (file: string): boolean =>
    file.includes(`${sep}node_modules${sep}`) || ownFolders.some((folder) => file.startsWith(folder));
  const frame = framesOf(stack).find(({ file }) => isAbsolute(file) && !isOwn(file));
  return frame && { file: frame.file, line: frame.line };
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
