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
  const indent = Math.min(
    ...text
      .split('\n')
      .filter((line) => line.trim())
      .map((line) => line.search(/\S/)),
  );
  let start = 0;
  return text.split('\n').flatMap((line) => {
    const marks = [...`${line} `].map((_, i) =>
      spans.some((span) => span.start <= start + i && start + i < span.end) ? '^' : ' ',
    );
    const carets = marks.join('').slice(indent).trimEnd();
    start += line.length + 1;
    if (!line.trim() || (!carets && context === 'touched')) return [];
    return [line.slice(indent).replaceAll('\t', ' '), carets].filter(Boolean);
  });
}

export function errorAt({ text, location }: Source, span: Span, problem: string): Diagnostic {
  const before = text.slice(0, span.start).split('\n');
  const place = location && {
    file: location.file,
    line: (location.line ?? 1) + before.length - 1,
    column:
      location.column === undefined ? undefined : before.at(-1)!.length + (before.length > 1 ? 1 : location.column),
  };
  return new Diagnostic(problem, place, underline(text, [span], 'touched'));
}
