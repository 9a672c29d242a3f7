/** Opens users' files, and refuses at once what is no file, no text or too large (docs/files.md). */
import { channel } from 'node:diagnostics_channel';
import { closeSync, openSync, readSync, statSync, type Stats } from 'node:fs';
import { Diagnostic } from './diagnostic.ts';
import { decode, otherKind } from './encoding.ts';
import { shortPath, type Location } from './location.ts';

const causes: Record<string, string> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EACCES: 'permission is denied',
  ELOOP: 'its links form a loop',
  ENAMETOOLONG: 'its name is too long',
  ERR_INVALID_ARG_VALUE: 'its name holds a zero byte',
};

/** In megabytes. The largest is about the longest string that V8 can hold. */
const largest = {
  'a file list': 4,
  'a file of classes or assertions': 4,
  'a design file': 64,
  'a memory image': 64,
  'a netlist': 64,
  'a JSON file': 500,
};
export type FileKind = keyof typeof largest;

/** The diagnostics channel that tells `seamark run --watch` of each file. */
export const READ_CHANNEL = 'seamark:read';

/** Reads a user's text file however it was saved. */
export function readText(path: string, kind: FileKind, namedAt?: Location): string {
  return asText(readBytes(path, kind, namedAt), path, namedAt);
}

export function asText(bytes: Buffer, path: string, namedAt?: Location): string {
  const other = otherKind(bytes);
  if (other) throw cannotRead(path, other, namedAt);
  const text = decode(bytes);
  const zero = text.indexOf('\0');
  if (zero >= 0) throw cannotRead(path, `it is not text: line ${lineAt(text, zero)} holds a zero byte`, namedAt);
  // To a regular expression these two end a line, and so would end a comment. To no HDL tool do they.
  return text.replace(/[\u2028\u2029]/g, ' ');
}

export function readBytes(path: string, kind: FileKind, namedAt?: Location): Buffer {
  channel(READ_CHANNEL).publish(path);
  const most = largest[kind] * 2 ** 20;
  const tooLarge = (): Diagnostic => cannotRead(path, `${kind} may have ${largest[kind]} MB at most`, namedAt);
  const stats = checkedFile(path, namedAt);
  // Opening a named pipe waits for a writer. Standard input and a shell's `<(...)` have one.
  if (stats.isFIFO() && !/^\/(dev|proc)\//.test(path)) throw cannotRead(path, 'it is a named pipe', namedAt);
  if (stats.size > most) throw tooLarge();
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    let [bytes, length] = [Buffer.allocUnsafe(stats.size + 1), 0];
    for (let count; (count = readSync(descriptor, bytes, length, bytes.length - length, null)) > 0;) {
      if ((length += count) > most) throw tooLarge();
      if (length === bytes.length) bytes = Buffer.concat([bytes], 2 * length);
    }
    return bytes.subarray(0, length);
  } catch (error) {
    throw error instanceof Diagnostic ? error : unreadable(path, error, namedAt);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** Refuses a folder, and a device, which may never end. */
export function checkedFile(path: string, namedAt?: Location): Stats {
  let stats: Stats;
  try {
    stats = statSync(path);
  } catch (error) {
    throw unreadable(path, error, namedAt);
  }
  if (stats.isDirectory()) throw cannotRead(path, 'it is a folder', namedAt);
  if (stats.isCharacterDevice() || stats.isBlockDevice()) throw cannotRead(path, 'it is a device', namedAt);
  return stats;
}

export function unreadable(path: string, error: unknown, namedAt?: Location): Diagnostic {
  const { code = '', message } = error as NodeJS.ErrnoException;
  return cannotRead(path, causes[code] ?? message, namedAt);
}

export function cannotRead(path: string, cause: string, namedAt?: Location): Diagnostic {
  return new Diagnostic(`cannot read ${shortPath(path)}: ${cause}`, namedAt);
}

export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let at = text.indexOf('\n'); at >= 0 && at < offset; at = text.indexOf('\n', at + 1)) line++;
  return line;
}
