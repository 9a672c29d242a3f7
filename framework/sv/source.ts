import { Diagnostic } from '../../bridges/host/diagnostic.ts';
import type { Location } from '../../bridges/host/location.ts';
import type { Span } from '../logic/property.ts';

/** SystemVerilog text and where it starts: a whole file, or a template in a testbench. */
export interface Source {
  readonly text: string;
  readonly location: Location | undefined;
}

/** The lines that `spans` touch, each with carets under them. With no span, the whole text. */
export function underline(text: string, spans: readonly Span[], context: 'all' | 'touched' = 'all'): string[] {
  const indent = text
    .split('\n')
    .reduce((least, line) => (line.trim() ? Math.min(least, line.search(/\S/)) : least), Infinity);
  let start = 0;
  return text.split('\n').flatMap((line) => {
    const marks = [...`${line} `].map((_, i) =>
      spans.some((span) => span.start <= start + i && start + i < span.end) ? '^' : ' ',
    );
    const carets = marks.join('').slice(indent).trimEnd();
    start += line.length + 1;
    if (!line.trim() || (!carets && context === 'touched')) return [];
    return [line.slice(indent).replaceAll('\t', ' ').trimEnd(), carets].filter(Boolean);
  });
}

/** The text with everything but the spans blanked. Offsets stay as they were. */
export function excerpt(text: string, spans: readonly Span[]): string {
  const blank = (part: string): string => part.replace(/\S+/g, (word) => ' '.repeat(word.length));
  let result = '';
  for (const { start, end } of spans.toSorted((a, b) => a.start - b.start))
    result += blank(text.slice(result.length, start)) + text.slice(Math.max(start, result.length), end);
  return result + blank(text.slice(result.length));
}

const SHOWN = { lines: 24, columns: 400 };

export function errorAt(source: Source, span: Span, problem: string): Diagnostic {
  const starts = lineStarts(source);
  const first = lineOf(starts, span.start);
  const last = Math.min(lineOf(starts, Math.max(span.start, span.end - 1)), first + SHOWN.lines - 1);
  const lines = starts.slice(first, last + 1).flatMap((start, i) => {
    // Of a very long line, only what is near the start of the span is shown.
    const from = Math.max(start, span.start - SHOWN.columns);
    const end = (starts[first + i + 1] ?? source.text.length + 1) - 1;
    const text = source.text.slice(from, Math.min(end, from + 2 * SHOWN.columns));
    return underline(text, [{ start: span.start - from, end: span.end - from }], 'touched');
  });
  return new Diagnostic(problem, locate(source, span), lines);
}

export function locate(source: Source, span: Span): Location | undefined {
  const { location } = source;
  if (!location) return undefined;
  const starts = lineStarts(source);
  const line = lineOf(starts, span.start);
  return {
    file: location.file,
    line: (location.line ?? 1) + line,
    column: location.column === undefined ? undefined : span.start - starts[line] + (line > 0 ? 1 : location.column),
  };
}

const knownStarts = new WeakMap<Source, number[]>();

function lineStarts(source: Source): number[] {
  if (!knownStarts.has(source))
    knownStarts.set(source, [0, ...Array.from(source.text.matchAll(/\n/g), ({ index }) => index + 1)]);
  return knownStarts.get(source)!;
}

/** From 0. */
function lineOf(starts: readonly number[], offset: number): number {
  let low = 0;
  for (let high = starts.length; high - low > 1;) {
    const middle = (low + high) >>> 1;
    if (starts[middle] <= offset) low = middle;
    else high = middle;
  }
  return low;
}
