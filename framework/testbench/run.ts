import { Failure } from '../../bridges/host/diagnostic.ts';
import type { Simulation } from '../../bridges/simulation.ts';
import { Stuck } from '../kernel/wait-book.ts';
import { WaveWriter } from '../kernel/waves.ts';
import type { CurrentTest } from './current-test.ts';
import { withContext } from './failure-report.ts';
import { onInterrupt } from './interrupts.ts';
import type { Session } from './session.ts';
import { Testbench } from './testbench.ts';

type Body<Result> = (tb: Testbench) => Promise<Result> | Result;

export const isFst = (path: string | undefined): boolean => /\.fst$/i.test(path ?? '');

/** Runs one test on a fresh simulation, and frees that whatever happens. */
export async function runSession<Result>(
  simulation: Simulation,
  open: () => Session,
  body: Body<Result>,
  test: CurrentTest | undefined,
  wavesPath: string | undefined,
): Promise<Result> {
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
  const stopListening = onInterrupt(wavesPath !== undefined, (reason) => {
    session?.kernel.fail(reason);
    tearDown();
  });
  try {
    const started = (session = open());
    const { kernel } = started;
    if (wavesPath && !isFst(wavesPath)) {
      waves = new WaveWriter(wavesPath, started.setup.sources.top, simulation);
      kernel.onSettle = waves.record.bind(waves);
    }
    result = await new Promise<Result>((resolve, reject) => {
      kernel.onFailure = reject;
      runBody(started, body).then(resolve, reject);
    });
    for (const finish of started.finishers) finish();
    kernel.applyLastEdge();
  } catch (error) {
    errors.unshift(error);
  }
  tearDown();
  stopListening();
  await Promise.all(closing).catch((error: unknown) => errors.push(error));
  if (errors.length === 0) return result as Result;
  if (!session) throw errors[0];
  if (errors[0] instanceof Stuck)
    errors[0] = new Failure([errors[0].message, ...(await session.kernel.book.describe())].join('\n  '));
  throw withContext(errors[0], session, test, wavesPath);
}

async function runBody<Result>(session: Session, body: Body<Result>): Promise<Result> {
  await session.start();
  const result = await body(new Testbench(session));
  const missing = session.kernel.book.missingAwaits(runBody.name);
  if (missing.length > 0) throw new Failure(['an await is missing', ...missing].join('\n  '));
  // A task that is due at the same edge as the body's end has yet to be heard.
  await session.kernel.finish();
  return result;
}
