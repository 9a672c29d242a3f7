/** The one decoder of users' files: UTF-8, UTF-16 or Latin-1, with or without a byte-order mark. */
import { isUtf8 } from 'node:buffer';

/** By their first bytes, in hexadecimal. */
const otherKinds: [RegExp, string][] = [
  [/^(fffe0000|0000feff)/, 'it is saved as UTF-32; save it as UTF-8'],
  [/^(1f8b|504b0304|fd377a585a|28b52ffd|425a683.314159)/, 'it is compressed; unpack it first'],
  [/^000000000000000149/, 'it is an FST file; convert it with fst2vcd'],
];

/** What a file that starts with these bytes is, if it is known to be no text that we read. */
export function otherKind(start: Buffer): string | undefined {
  const mark = start.toString('hex', 0, 9);
  return otherKinds.find(([pattern]) => pattern.test(mark))?.[1];
}

/** With no mark, UTF-16 shows by the zero in its first character, which in all our formats is ASCII. */
export function wideEncoding([first, second]: Buffer): 'utf-16le' | 'utf-16be' | undefined {
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || (first === 0 && second > 0) ? 'utf-16be' : undefined;
}

export function withoutMark(bytes: Buffer): Buffer {
  return bytes.subarray(bytes.toString('hex', 0, 3) === 'efbbbf' ? 3 : 0);
}

export function decodeNarrow(bytes: Buffer): string {
  return bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
}

/** Every line ends in `\n`. The marks of files that were joined with `cat` go, and so does the Ctrl-Z of DOS. */
export function decode(bytes: Buffer): string {
  const wide = wideEncoding(bytes);
  const text = wide ? new TextDecoder(wide).decode(bytes) : decodeNarrow(withoutMark(bytes));
  return (text.endsWith('\x1a') ? text.slice(0, -1) : text).replace(/\r\n?/g, '\n').replaceAll('\n\ufeff', '\n');
}
