import { closeSync, mkdirSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { Diagnostic } from './diagnostic.ts';

/** Writes aside and renames, so that the file is always the old one or the whole new one. */
export function writeWhole(file: string, content: string | Uint8Array | Iterable<string>): void {
  const draft = `${file}.${process.pid}.part`;
  let descriptor: number | undefined;
  try {
    mkdirSync(dirname(file), { recursive: true });
    descriptor = openSync(draft, 'w');
    for (const piece of typeof content === 'string' || content instanceof Uint8Array ? [content] : content)
      writeFileSync(descriptor, piece);
    renameSync(draft, file);
  } catch (error) {
    if (descriptor !== undefined) rmSync(draft, { force: true });
    if (!(error as NodeJS.ErrnoException).code) throw error;
    throw new Diagnostic(`cannot write it: ${(error as Error).message}`, { file });
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
