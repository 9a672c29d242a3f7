import { checkKeys, Diagnostic, show } from '../../bridges/host/diagnostic.ts';
import { direct, type Finding, type Standing } from '../director/director.ts';
import type { Plan } from '../director/navigator.ts';
import type { Rule } from '../sv/rule.ts';
import type { BinTarget } from './cover/tally.ts';
import { Adrift, SessionHelm, type Target } from './helm.ts';
import type { Session } from './session.ts';
import { drive, inputsOf, inputsUpTo, readWitness, saveFile, witnessText } from './witness.ts';

export interface CloseOptions {
  /** Lets the director apply reset, for a point that is out of reach from the present state. Off by default. */
  readonly reset?: boolean;
  /** The most seconds to search and prove for; 30 by default. */
  readonly time?: number;
  /** A limit on the search that, unlike `time`, gives the same result on every machine. A unit is about a second's work. */
  readonly effort?: number;
  /** Conditions to pass on the way, in order. The director finds its own, so these are for when it says `unknown`. */
  readonly lighthouses?: readonly Rule[];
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
  /** One for each condition and each bin. */
  readonly targets: readonly TargetResult[];
}

const MOST_HOLES = 1000;

/** @internal */
export function checkCloseOptions(caller: string, session: Session, options: CloseOptions): void {
  checkKeys(caller, options, ['reset', 'time', 'effort', 'lighthouses', 'out']);
  const { time = 1, effort = 1, reset, lighthouses = [], out = '' } = options;
  if (typeof time !== 'number' || !(time > 0))
    throw new Diagnostic(`time must be a number of seconds above 0, not ${show(time)}`);
  if (typeof effort !== 'number' || !(effort > 0))
    throw new Diagnostic(`effort must be a number above 0, not ${show(effort)}`);
  if (!Array.isArray(lighthouses)) throw new Diagnostic(`lighthouses must be a list, not ${show(lighthouses)}`);
  if (typeof out !== 'string') throw new Diagnostic(`out must be the path of a folder, not ${show(out)}`);
  if (reset && !session.reset) throw new Diagnostic('{ reset: true } needs a design that names its reset');
}

/** @internal */
export async function decidePoints(
  session: Session,
  points: readonly BinTarget[],
  waypoints: readonly BinTarget[],
  { reset = false, time = 30, effort, out }: CloseOptions,
): Promise<TargetResult[]> {
  const before = new Set(points.filter(({ reached }) => reached));
  // A recording has what the director did, so it is played before any search.
  while (session.kernel.cycle < (session.script?.until ?? 0) && points.some(({ reached }) => !reached))
    await session.kernel.waitCycles(1);
  const sought = points
    .filter((point): point is BinTarget & Target => !point.reached && point.hit !== undefined)
    .slice(0, MOST_HOLES);
  const deadline = performance.now() + 1000 * time;
  const [witnesses, taken] = [new Map<BinTarget, string>(), new Set<string>()];
  // Each witness is saved at once, so that Ctrl-C or a later failure loses none.
  const save = (): void => {
    if (out === undefined || session.history!.lost) return;
    for (const point of points.filter((each) => each.reached && !witnesses.has(each)))
      witnesses.set(
        point,
        saveFile(out, point.name, '.json', witnessText(inputsUpTo(session, point.firstCycle)), taken),
      );
  };
  let findings = new Map<Standing, Finding>();
  let reason = `one call takes on at most ${MOST_HOLES} holes`;
  try {
    if (sought.length > 0) {
      const helm = await SessionHelm.take(session, reset, [...sought, ...waypoints]);
      helm.waypoints = waypoints.map(({ hit }) => hit!);
      const seconds = Math.max(time / 2, (deadline - performance.now()) / 1000);
      findings = await direct<Target, Plan>(sought, helm, { seconds, effort, onHit: save });
    }
  } catch (error) {
    if (!(error instanceof Adrift)) throw error;
    reason = error.message;
  }
  save();
  return points.map((point): TargetResult => {
    const { name, reached, firstCycle: cycle } = point;
    const finding = findings.get(point);
    if (!reached) {
      const why = point.hit ? reason : 'it is on transactions, which the director cannot steer';
      const result: TargetResult = { name, ...(finding ?? { verdict: 'unknown', reason: why }) };
      if (result.verdict === 'unreachable') point.proved(result.assumptions!);
      else if (finding || !point.hit || sought.includes(point as BinTarget & Target))
        point.undecided(result.reason ?? why);
      return result;
    }
    const engine = finding?.verdict === 'reached' ? finding.engine : before.has(point) ? 'simulation' : 'bmc';
    return { name, verdict: 'reached', cycle, engine, ...(witnesses.has(point) && { witness: witnesses.get(point) }) };
  });
}

/** @internal Drives a witness's cycles, less those that this run has already had. */
export async function replay(session: Session, file: string): Promise<void> {
  const { kernel, handles } = session;
  const { cycles } = readWitness(file);
  const past = kernel.cycle < cycles.length ? inputsUpTo(session, kernel.cycle) : [];
  const isOpening = past.every((cycle, i) => [...cycles[i]].every(([path, value]) => cycle.get(path) === value));
  const inputs = new Map(inputsOf(session).map((port) => [port.path, handles.signal(port)]));
  const stranger = cycles.flatMap((cycle) => [...cycle.keys()].filter((path) => !inputs.has(path))).at(0);
  if (stranger !== undefined)
    throw new Diagnostic(`the witness drives ${stranger}, which is no input of ${session.setup.sources.top}`, { file });
  for (const cycle of cycles.slice(isOpening ? past.length : 0)) {
    for (const [path, value] of cycle) drive(inputs.get(path)!, value);
    await kernel.waitCycles(1);
  }
}
