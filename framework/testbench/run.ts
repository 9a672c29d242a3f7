import type { Simulation } from '../../bridges/simulation.ts';
import { WaveWriter } from '../kernel/waves.ts';
import type { CurrentTest } from './current-test.ts';
import { withContext } from './failure-report.ts';
import type { Session } from './session.ts';
import { Testbench } from './testbench.ts';

/** Runs one test on a fresh simulation, and frees that whatever happens. */
export async function runSession<Result>(
  simulation: Simulation,
  open: () => Session,
  body: (tb: Testbench) => Promise<Result> | Result,
  test: CurrentTest | undefined,
  wavesPath: string | undefined,
): Promise<Result> {
  const errors: unknown[] = [];
  let session: Session | undefined;
  let waves: WaveWriter | undefined;
  let result: Result | undefined;
  try {
    const started = (session = open());
    const { kernel } = started;
    if (wavesPath) {
      waves = new WaveWriter(wavesPath, started.setup.sources.top, simulation);
      kernel.onSettle = waves.record.bind(waves);
    }
    result = await new Promise<Result>((resolve, reject) => {
      kernel.onFailure = reject;
      started
        .start()
        .then(() => body(new Testbench(started)))
        .then((value) => {
          // A task that threw at the same edge as the body's end has yet to be heard.
          process.nextTick(resolve, value);
          void kernel.hold(new Promise(() => undefined));
        }, reject);
    });
    for (const finish of started.finishers) finish();
  } catch (error) {
    errors.push(error);
  }
  session?.kernel.end();
  for (const close of [
    () => session?.history?.close(),
    () => waves?.close(session!.kernel.time),
    () => simulation.close(),
  ]) {
    try {
      close();
    } catch (error) {
      errors.push(error);
    }
  }
  if (errors.length > 0) throw session ? withContext(errors[0], session, test, wavesPath) : errors[0];
  return result as Result;
}
