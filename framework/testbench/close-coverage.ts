import { checkKeys, Diagnostic, show } from '../../bridges/host/diagnostic.ts';
import { readSlot } from '../../bridges/simulation.ts';
import { direct, type Finding, type Target } from '../director/director.ts';
import { Adrift, SessionHelm } from './helm.ts';
import type { Session } from './session.ts';
import { saveFile, witnessText, type Cycle } from './witness.ts';

export interface CloseOptions {
  /** Lets the director apply reset, for a point that is out of reach from the present state. Off by default. */
  readonly reset?: boolean;
  /** The most seconds to search and prove for; 30 by default. */
  readonly time?: number;
  /** A folder for a witness of each reached point. None is written by default. */
  readonly out?: string;
}

export interface TargetResult {
  readonly name: string;
  readonly verdict: 'reached' | 'unreachable' | 'unknown';
  /** What decided it. `'simulation'` means that the point had been hit before the call. */
  readonly engine?: string;
  /** When reached: the cycle of the first hit. */
  readonly cycle?: number;
  /** When reached, and `out` was given: the path of the witness. */
  readonly witness?: string;
  /** When unreachable: the played rules that the proof relies on. */
  readonly assumptions?: readonly string[];
  /** When unknown: why. */
  readonly reason?: string;
}

export interface Closure {
  /** One for each cover point. */
  readonly targets: readonly TargetResult[];
}

/** @internal */
export function checkCloseOptions(session: Session, options: CloseOptions): void {
  checkKeys('tb.closeCoverage', options, ['reset', 'time', 'out']);
  const { time = 1, reset } = options;
  if (typeof time !== 'number' || !(time > 0))
    throw new Diagnostic(`time must be a number of seconds above 0, not ${show(time)}`);
  if (reset && !session.reset) throw new Diagnostic('{ reset: true } needs a design that names its reset');
  if (session.covers.length === 0)
    throw new Diagnostic(
      'there is no coverage to close: call tb.cover first, or play a contract that has cover points',
    );
}

/** @internal */
export async function closeCoverage(
  session: Session,
  { reset = false, time = 30, out }: CloseOptions,
): Promise<Closure> {
  const points = session.covers.flatMap((cover) => cover.points);
  const before = new Set(points.filter(({ reached }) => reached));
  let findings = new Map<Target, Finding>();
  let reason = '';
  const taken = new Set<string>();
  try {
    if (before.size < points.length)
      findings = await direct(points, await SessionHelm.take(session, reset), { seconds: time });
  } catch (error) {
    if (!(error instanceof Adrift)) throw error;
    reason = error.message;
  }
  return {
    targets: points.map((point): TargetResult => {
      const { name, reached, firstCycle: cycle } = point;
      const finding = findings.get(point);
      if (!reached) return { name, ...(finding ?? { verdict: 'unknown', reason }) };
      const engine = finding?.verdict === 'reached' ? finding.engine : before.has(point) ? 'simulation' : 'bmc';
      const witness =
        out !== undefined && !session.history!.lost
          ? { witness: saveFile(out, name, '.json', witnessText(inputsUpTo(session, cycle)), taken) }
          : {};
      return { name, verdict: 'reached', cycle, engine, ...witness };
    }),
  };
}

function inputsUpTo({ history, kernel, clock }: Session, lastCycle: number): Cycle[] {
  const inputs = kernel.simulation.declarations.filter(
    (port) => port.kind === 'signal' && port.direction === 'input' && port.path !== clock!.path,
  );
  const cycles: Cycle[] = [];
  history!.replay(1, lastCycle, (sample) =>
    cycles.push(new Map(inputs.map(({ path }) => [path, readSlot(sample, history!.slots.get(path)!)]))),
  );
  return cycles;
}
