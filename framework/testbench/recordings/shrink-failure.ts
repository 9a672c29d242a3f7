/** Shrinks a test's failure, by running its body again and again with the played roles on a script. */
import { Failure } from '../../../bridges/host/diagnostic.ts';
import { causeOf } from '../failure-report.ts';
import type { Hooks } from '../run.ts';
import type { Session } from '../session.ts';
import { inputsUpTo, type Cycle } from '../witness.ts';
import type { Script } from './recording.ts';
import { shrink, type Trial } from './shrink.ts';

/** Runs the body on a fresh simulation that `prepare` has seen. */
export type Rerun = (prepare: (session: Session) => void, hooks: Hooks) => Promise<unknown>;

const SECONDS = 60;
const MOST_CYCLES = 500_000;
/** A rule may hold back what the script asks for, so a trial gets a few cycles more. */
const SLACK = 8;

/** Call it before the teardown. It gives the stimulus to shrink, or why there is none. */
export function failingStimulus(session: Session): Cycle[] | string {
  const { history, played, kernel } = session;
  if (played.inputs.size === 0) return 'no role was played';
  if (kernel.cycle > MOST_CYCLES) return `it is more than ${MOST_CYCLES.toLocaleString('en-US')} cycles long`;
  return history!.lost ?? inputsUpTo(session, history!.length);
}

/** Keeps a scripted run going until the script has ended. */
export function restOfScript({ kernel, script }: Session): (() => Promise<unknown>) | undefined {
  if (!script || kernel.cycle >= script.until) return undefined;
  return () => kernel.waitCycles(script.until - kernel.cycle);
}

/** The shortest stimulus that was found, or why there is none. */
export async function shrinkFailure(
  error: unknown,
  { played }: Session,
  failing: readonly Cycle[],
  rerun: Rerun,
): Promise<readonly Cycle[] | string> {
  const deadline = performance.now() + 1000 * SECONDS;
  const cause = causeOf(error);
  const trial: Trial = async (cycles) => {
    let driven: Cycle[] | undefined;
    const script: Script = { cycles, until: cycles.length + SLACK };
    const spent = new Failure('the trial is over');
    const prepare = (session: Session): void => {
      Object.assign(session, { script, isTrial: true });
      session.kernel.samplers.push({
        sample() {
          if (session.kernel.cycle >= script.until) throw spent;
        },
      });
    };
    await rerun(prepare, {
      epilogue: restOfScript,
      onEnd(session, errors) {
        if (errors.length > 0 && causeOf(errors[0]) === cause) driven = inputsUpTo(session, session.history!.length);
      },
    });
    return driven;
  };
  if ((await trial(failing))?.length !== failing.length)
    return 'the same stimulus does not fail in the same way again; the body may keep state outside itself';
  const best = await shrink(failing, { ...played, trial, deadline });
  return best.length < failing.length ? best : 'no shorter stimulus was found';
}
