/** Adds to an error where in the run it happened, and how to get there again. */
import { Diagnostic, Failure, show } from '../../bridges/host/diagnostic.ts';
import { formatLocation, shortPath, userLineOf } from '../../bridges/host/location.ts';
import { formatTime } from '../kernel/time.ts';
import type { CurrentTest } from './current-test.ts';
import type { Session } from './session.ts';

export function withContext(
  error: unknown,
  session: Session,
  test: CurrentTest | undefined,
  notes: Readonly<Record<string, string | undefined>>,
): Error {
  if (error instanceof Diagnostic) return error;
  const { kernel, simulator, seed } = session;
  const titles = test && test.titles.length > 1 ? test.titles : [session.setup.sources.top, ...(test?.titles ?? [])];
  const time = formatTime(kernel.time, kernel.simulation.precision);
  const when = session.clock ? `cycle ${kernel.cycle.toLocaleString('en-US')} (${time})` : time;
  const head = `${titles.join(' › ')} failed at ${when} on ${simulator}`;
  const replay = test
    ? replayCommand(test, simulator, seed)
    : `run again with SEAMARK_SEED=${seed}, or with { seed: ${seed} }`;
  const foot = Object.entries({ ...notes, replay: notes.replay ?? replay })
    .flatMap(([label, text]) => (text ? `  ${label.padEnd(8)}${text}` : []))
    .join('\n');

  if (error instanceof Failure) {
    const failure = new Failure(`${head}\n\n${error.message.replace(/^/gm, '  ')}\n\n${foot}\n`);
    failure.stack = `${failure.name}: ${failure.message}`;
    return failure;
  }
  // The user's own error keeps its identity, so that a runner can still show its diff.
  const own = error instanceof Error ? error : new Error(`the test threw ${show(error)}`, { cause: error });
  const { message, stack = '' } = own;
  const fuller = `${message.trimEnd()}\n\n  ${head}\n${foot}\n`;
  Reflect.defineProperty(own, 'message', { value: fuller, writable: true, configurable: true });
  Reflect.defineProperty(own, 'stack', {
    value: message ? stack.replace(message, () => fuller) : stack,
    writable: true,
    configurable: true,
  });
  return own;
}

/** The first line that says what went wrong. */
export function headlineOf(message: string): string {
  const lines = message.split('\n').map((line) => line.trim().replace(/\s+/g, ' '));
  return lines.find((line) => line !== '' && !/ failed at .* on \w+$/.test(line)) ?? '';
}

/** The same for two failures of one check: the headline less its numbers, and the user's line that threw. */
export function causeOf(error: unknown): string {
  if (!(error instanceof Error)) return show(error);
  const headline = headlineOf(error.message).replace(/(?<![\w:[]|\[-)-?\d[\w',.]*/g, '#');
  return `${headline} ${error.name === 'SeamarkFailure' ? '' : formatLocation(userLineOf(error.stack ?? ''))}`.trim();
}

export function replayCommand(
  { file, titles }: Pick<CurrentTest, 'file' | 'titles'>,
  simulator: string | undefined,
  seed: number,
): string {
  const words = [
    ...(file ? [quoted(shortPath(file).replace(/^-/, './-'))] : []),
    ...(simulator ? ['--sim', simulator] : []),
  ];
  return ['npx seamark run', ...words, '--seed', seed, '--grep', quoted(literally(titles.at(-1)!))].join(' ');
}

export function literally(text: string): string {
  return text.replace(/[.*+?^${}()|[\]\\/]/g, '\\$&');
}

export function quoted(word: string): string {
  return /^[\w./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
