import { channel } from 'node:diagnostics_channel';
import { readFileSync } from 'node:fs';
import { Diagnostic } from './diagnostic.ts';
import { shortPath, type Location } from './location.ts';

const causes: Record<string, string> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
};

/** The diagnostics channel that tells `seamark run --watch` of each file. */
export const READ_CHANNEL = 'seamark:read';

/** Reads a user's text file however it was saved: UTF-8, UTF-16 or Latin-1, with any line ending. */
export function readText(path: string, namedAt?: Location): string {
  let bytes: Buffer;
  channel(READ_CHANNEL).publish(path);
  try {
    bytes = readFileSync(path);
  } catch (error) {
    throw unreadable(path, error, namedAt);
  }
  return decode(bytes).replace(/\r\n?/g, '\n');
}

export function unreadable(path: string, error: unknown, namedAt?: Location): Diagnostic {
  const { code = '', message } = error as NodeJS.ErrnoException;
  return new Diagnostic(`cannot read ${shortPath(path)}: ${causes[code] ?? message}`, namedAt);
}

function decode(bytes: Buffer): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0))
    return new TextDecoder('utf-16le').decode(bytes);
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0))
    return new TextDecoder('utf-16be').decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return bytes.toString('latin1');
  }
}
