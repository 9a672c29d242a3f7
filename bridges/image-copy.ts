/** Verilator and Icarus open a memory image themselves, and take neither every encoding nor every name. */
import { existsSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { cacheFolder, digest } from './host/cache.ts';
import { shortPath } from './host/location.ts';
import { writeWhole } from './host/write-whole.ts';
import { withoutComments, type SourceFile } from './sources.ts';

/** The file's own path, or that of a clean copy. The copy's path does not depend on its words, so an edit rebuilds nothing. */
export function plainImage({ path, text }: SourceFile): string {
  const words = withoutComments(text);
  // A string that names a file need not name an image.
  if (!/\S/.test(words) || /[^\s\da-fxz?_@]/i.test(words)) return shortPath(path);
  // Verilator drops a last word that no white space follows.
  const clean = Buffer.from(text.endsWith('\n') ? text : `${text}\n`);
  const holds = (file: string): boolean => existsSync(file) && readFileSync(file).equals(clean);
  if (!/[^ -~]|["\\]/.test(shortPath(path)) && holds(path)) return shortPath(path);
  const copy = join(cacheFolder(), `image-${digest(path)}`, basename(path).replace(/[^\w.-]/g, '_'));
  if (!holds(copy)) writeWhole(copy, clean);
  return copy;
}
