/** One simulation, from its start to its teardown. */
import { setImmediate } from 'node:timers/promises';
import { Failure } from '../../bridges/host/diagnostic.ts';
import type { Simulation } from '../../bridges/simulation.ts';
import { runAs } from '../kernel/owner.ts';
import { Stuck } from '../kernel/wait-book.ts';
import { WaveWriter } from '../kernel/waves.ts';
import { onInterrupt } from './interrupts.ts';
import type { Session } from './session.ts';
import { watchRejections } from './stray-rejections.ts';
import { Testbench } from './testbench.ts';

export type Body<Result> = (tb: Testbench) => Promise<Result> | Result;

export interface Hooks {
  readonly waves?: string | undefined;
  /** What goes on, if anything, once the body has returned and the checks of the test's end are made. */
  epilogue?(session: Session): (() => Promise<unknown>) | undefined;
  /** Called just before the teardown, with the errors so far. */
  onEnd?(session: Session, errors: readonly unknown[]): void;
}

export type Outcome<Result> = { readonly result: Result } | { readonly error: unknown; readonly session?: Session };

export const isFst = (path: string | undefined): boolean => /\.fst$/i.test(path ?? '');

/** Runs one test on a fresh simulation, and frees that whatever happens. */
export async function runSession<Result>(
  simulation: Simulation,
  open: () => Session,
  body: Body<Result>,
  hooks: Hooks,
): Promise<Outcome<Result>> {
  const errors: unknown[] = [];
  let session: Session | undefined;
  let waves: WaveWriter | undefined;
  let result: Result | undefined;
  const closers = [
    () => session?.kernel.end(),
    () => session?.history?.close(),
    () => waves?.close(session!.kernel.time),
    () => simulation.close(session?.kernel.time ?? 0),
  ];
  const closing: unknown[] = [];
  const tearDown = (): void => {
    for (const close of closers.splice(0)) {
      try {
        closing.push(close());
      } catch (error) {
        errors.push(error);
      }
    }
  };
  const stopListening = onInterrupt(hooks.waves !== undefined, (reason) => {
    session?.kernel.fail(reason);
    tearDown();
  });
  const strayErrors = watchRejections();
  try {
    const started = (session = open());
    const { kernel } = started;
    kernel.hasWaves = hooks.waves !== undefined;
    if (hooks.waves && !isFst(hooks.waves)) {
      waves = new WaveWriter(hooks.waves, started.setup.sources.top, simulation);
      kernel.onSettle = waves.record.bind(waves);
    }
    result = await new Promise<Result>((resolve, reject) => {
      kernel.onFailure = reject;
      // A task of another simulation may have started this one.
      runAs(undefined, () => runBody(started, body, hooks)).then(resolve, reject);
    });
    for (const finish of started.finishers) finish();
    kernel.applyLastEdge();
  } catch (error) {
    errors.unshift(error);
  }
  session?.kernel.end();
  // Node tells of a rejection that nothing handles only when the event loop has a turn.
  await setImmediate();
  errors.unshift(...strayErrors());
  if (session && closers.length > 0) closers.unshift(() => hooks.onEnd?.(session, errors));
  tearDown();
  stopListening();
  await Promise.all(closing).catch((error: unknown) => errors.push(error));
  if (errors.length === 0) return { result: result as Result };
  const [error] = errors;
  if (!(error instanceof Stuck)) return { error, session };
  return { error: new Failure([error.message, ...(await session!.kernel.book.describe())].join('\n  ')), session };
}

async function runBody<Result>(session: Session, body: Body<Result>, hooks: Hooks): Promise<Result> {
  const { kernel, finishers } = session;
  const tb = new Testbench(session);
  await session.start(() => tb.watchRtl());
  const result = await body(tb);
  const missing = kernel.book.missingAwaits();
  if (missing.length > 0) throw new Failure(['an await is missing', ...missing].join('\n  '));
  const epilogue = hooks.epilogue?.(session);
  if (epilogue) {
    await kernel.waitSettled();
    for (const finish of finishers.splice(0)) finish();
    await epilogue();
  }
  // A task that is due at the same edge as the body's end has yet to be heard.
  await kernel.finish();
  return result;
}
