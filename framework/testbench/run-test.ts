/** What `design(...).run` does around a simulation: replay, closure, shrinking, and the record for a regression. */
import { Diagnostic } from '../../bridges/host/diagnostic.ts';
import { shortPath } from '../../bridges/host/location.ts';
import type { Simulation } from '../../bridges/simulation.ts';
import { recordOf } from './cover/run-record.ts';
import type { CurrentTest } from './current-test.ts';
import { quoted, withContext } from './failure-report.ts';
import { closeHoles } from './recordings/close-holes.ts';
import { saveRecording } from './recordings/recording.ts';
import { failingStimulus, restOfScript, shrinkFailure, type Rerun } from './recordings/shrink-failure.ts';
import { runSession, type Body } from './run.ts';
import type { Session } from './session.ts';
import { inputsUpTo, type Cycle } from './witness.ts';

export interface TestRun<Result> {
  readonly body: Body<Result>;
  readonly test: CurrentTest | undefined;
  readonly part: number;
  readonly waves: string | undefined;
  /** The folder for a shrunk failure. */
  readonly shrink: string | undefined;
  readonly replay: { readonly file: string; readonly cycles: readonly Cycle[] } | undefined;
  /** A trial writes no waves. */
  start(isTrial: boolean): Promise<Simulation>;
  open(simulation: Simulation): Session;
}

export async function runTest<Result>(run: TestRun<Result>): Promise<Result> {
  const { body, test, part, waves, shrink, replay } = run;
  const attempt = async (
    isTrial: boolean,
    ...[prepare, hooks]: Parameters<Rerun>
  ): ReturnType<typeof runSession<Result>> => {
    const simulation = await run.start(isTrial);
    const open = (): Session => {
      const session = run.open(simulation);
      prepare(session);
      return session;
    };
    return runSession(simulation, open, body, hooks);
  };
  const save = (folder: string, cycles: readonly Cycle[], { seed, simulator, setup }: Session): string => {
    const file = shortPath(saveRecording(folder, cycles, test, { top: setup.sources.top, part, seed, simulator }));
    return test ? `npx seamark run --replay ${quoted(file)}` : `run again with { replay: '${file}' }`;
  };

  let failing = undefined as Cycle[] | string | undefined;
  let command =
    replay &&
    (test ? `npx seamark run --replay ${quoted(replay.file)}` : `run again with { replay: '${replay.file}' }`);
  let steered = false;
  const outcome = await attempt(false, (session) => replay && follow(session, replay), {
    waves,
    epilogue(session) {
      const { close } = test ?? {};
      if (!close) return restOfScript(session);
      return async () => {
        steered = true;
        steered = (await closeHoles(session, close)) > 0;
      };
    },
    onEnd(session, errors) {
      const { history } = session;
      if (steered && !history!.lost) command = save(test!.close!.folder, inputsUpTo(session, history!.length), session);
      if (shrink !== undefined && errors.length > 0 && !(errors[0] instanceof Diagnostic))
        failing = failingStimulus(session);
      test?.onRun?.(recordOf(session, part, errors.length > 0, command));
    },
  });
  if ('result' in outcome) return outcome.result;
  const { error, session } = outcome;
  if (!session) throw error;

  const notes: Record<string, string | undefined> = { replay: command, waves: waves && shortPath(waves) };
  if (failing !== undefined) {
    const rerun: Rerun = (...args) => attempt(true, ...args);
    const best = typeof failing === 'string' ? failing : await shrinkFailure(error, session, failing, rerun);
    notes.shrunk =
      typeof best === 'string' ? `no, since ${best}` : `to ${best.length} cycles: ${save(shrink!, best, session)}`;
  }
  throw withContext(error, session, test, notes);
}

function follow(session: Session, { file, cycles }: NonNullable<TestRun<unknown>['replay']>): void {
  for (const [path, value] of cycles.flatMap((cycle) => [...cycle])) {
    const slot = session.history?.slots.get(path);
    if (!slot || value >> BigInt(slot.width) !== 0n)
      throw new Diagnostic(
        `the recording drives ${path} with ${value}, which ${session.setup.sources.top} cannot take`,
        { file },
      );
  }
  session.script = { cycles, until: cycles.length };
}
