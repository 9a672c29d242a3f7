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
  const kept = (at: number): boolean => spans.some(({ start, end }) => start <= at && at < end);
  return text.replace(/\S/g, (character, at: number) => (kept(at) ? character : ' '));
}

export function errorAt(source: Source, span: Span, problem: string): Diagnostic {
  return new Diagnostic(problem, locate(source, span), underline(source.text, [span], 'touched'));
}

export function locate({ text, location }: Source, span: Span): Location | undefined {
  const before = text.slice(0, span.start).split('\n');
  return (
    location && {
      file: location.file,
      line: (location.line ?? 1) + before.length - 1,
      column:
        location.column === undefined ? undefined : before.at(-1)!.length + (before.length > 1 ? 1 : location.column),
    }
  );
}
