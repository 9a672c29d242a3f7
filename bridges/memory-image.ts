/** Reads the files of `$readmemh` and `$readmemb` (IEEE 1800-2023, 21.4). */
import { Diagnostic } from './host/diagnostic.ts';
import { readText } from './host/text-file.ts';
import { withoutComments } from './sources.ts';

export interface ImageLimits {
  readonly path: string;
  readonly width: number;
  /** The memory's first and last addresses. */
  readonly low: number;
  readonly high: number;
}

/** The runs of consecutive words in a file. Those before any `@address` begin at `start`. */
export function readImage(
  file: string,
  radix: 2 | 16,
  start: number,
  { path, width, low, high }: ImageLimits,
): { start: number; words: bigint[] }[] {
  const runs = [{ start, words: [] as bigint[] }];
  const text = withoutComments(readText(file, 'a memory image'));
  const number = radix === 16 ? /^[\da-f]+$/i : /^[01]+$/;
  for (const [index, line] of text.split('\n').entries()) {
    const at = { file, line: index + 1 };
    for (const [token] of line.matchAll(/\S+/g)) {
      const digits = token.replaceAll('_', '');
      if (/^@[\da-f]+$/i.test(digits)) {
        runs.push({ start: parseInt(digits.slice(1), 16), words: [] });
        continue;
      }
      if (!number.test(digits)) {
        const hint = /^[\da-fxz]+$/i.test(digits) && /[xz]/i.test(digits) ? ', with no 0x and no X or Z' : '';
        throw new Diagnostic(`expected a ${radix === 16 ? 'hexadecimal' : 'binary'} word${hint}, not '${token}'`, at);
      }
      const run = runs.at(-1)!;
      const address = run.start + run.words.length;
      const word = BigInt((radix === 16 ? '0x' : '0b') + digits);
      if (word >> BigInt(width) !== 0n) throw new Diagnostic(`${token} does not fit the ${width} bits of ${path}`, at);
      if (address < low || address > high)
        throw new Diagnostic(`${path} has the addresses ${low} to ${high}, and this word would go to ${address}`, at);
      run.words.push(word);
    }
  }
  const filled = runs.filter(({ words }) => words.length > 0);
  if (filled.length === 0) throw new Diagnostic('the file holds no word', { file });
  return filled;
}
