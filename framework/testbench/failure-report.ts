/** Adds to an error where in the run it happened, and how to get there again. */
import { Diagnostic, Failure, show } from '../../bridges/host/diagnostic.ts';
import { shortPath } from '../../bridges/host/location.ts';
import { formatTime } from '../kernel/time.ts';
import type { CurrentTest } from './current-test.ts';
import type { Session } from './session.ts';

export function withContext(
  error: unknown,
  session: Session,
  test: CurrentTest | undefined,
  waves: string | undefined,
): Error {
  if (error instanceof Diagnostic) return error;
  const { kernel, simulator, seed } = session;
  const titles = test && test.titles.length > 1 ? test.titles : [session.setup.sources.top, ...(test?.titles ?? [])];
  const time = formatTime(kernel.time, kernel.simulation.precision);
  const when = session.clock ? `cycle ${kernel.cycle.toLocaleString('en-US')} (${time})` : time;
  const head = `${titles.join(' › ')} failed at ${when} on ${simulator}`;
  const replay = test
    ? `npx seamark run ${test.file ? `${quoted(shortPath(test.file))} ` : ''}--sim ${simulator} --seed ${seed} --grep ${quoted(literally(test.titles.at(-1)!))}`
    : `run again with SEAMARK_SEED=${seed}, or with { seed: ${seed} }`;
  const foot = [`  replay  ${replay}`, ...(waves ? [`  waves   ${shortPath(waves)}`] : [])].join('\n');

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

function literally(text: string): string {
  return text.replace(/[.*+?^${}()|[\]\\/]/g, '\\$&');
}

function quoted(word: string): string {
  return /^[\w./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
