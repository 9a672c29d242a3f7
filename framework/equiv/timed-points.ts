/** One transaction of a design in symbols, and the pairs of terms that its compare points come to. */
import * as t from '../logic/operators.ts';
import type { Term } from '../logic/term.ts';
import { SymbolicRun, type Machine } from './machine.ts';
import type { Pair } from './miter.ts';
import type { Untimed } from './reference.ts';
import type { Place } from './schedule.ts';
import type { Probe } from './subject.ts';

export interface Unrolled {
  /** The machine's signals in each cycle after reset. */
  readonly seen: readonly ReadonlyMap<string, Term>[];
  readonly words: readonly Term[];
  readonly frees: readonly Term[];
}

export interface Point extends Omit<Place, 'expected'> {
  /** None for `done`, which is to be 1. */
  readonly expected: Probe | undefined;
  readonly pair: Pair<Term>;
  /** The cycle in which the signal takes the value that is compared. */
  readonly since: number;
}

/** `rows` are the inputs of each cycle from power-up. Gives nothing if the time runs out. */
export function unroll(
  machine: Machine,
  rows: readonly ReadonlyMap<Term, Term>[],
  resetCycles: number,
  deadline: number,
): Unrolled | undefined {
  const run = new SymbolicRun(machine);
  const [seen, words]: [Map<string, Term>[], Set<Term>] = [[], new Set()];
  for (const [cycle, row] of rows.entries()) {
    if (performance.now() > deadline) return undefined;
    const read = run.step(row);
    if (cycle < resetCycles) continue;
    seen.push(new Map([...machine.signals].map(([path, term]) => [path, read(term)])));
    for (const word of machine.words) words.add(read(word));
  }
  return { seen, words: [...words], frees: run.frees };
}

/** The earliest first, after the point that says that `done` comes. */
export function pointsOf(
  reference: Untimed,
  places: readonly Place[],
  done: Probe | undefined,
  { seen }: Unrolled,
): Point[] {
  const last = seen.length - 1;
  const at = ({ path, low, width }: Probe, cycle: number): Term => t.extract(seen[cycle].get(path)!, low, width);
  const ends = seen.map((_, cycle) => (done && cycle > 0 ? at(done, cycle) : t.FALSE));
  const end = ends.includes(t.TRUE) ? ends.indexOf(t.TRUE) : last;
  const atEnd = (probe: Probe): Term =>
    ends.reduceRight((later, isEnd, i) => t.ite(isEnd, at(probe, i), later), at(probe, last));

  const points = places.map((place): Point => {
    const { expected, actual, cycle } = place;
    const term = cycle === undefined ? atEnd(actual) : at(actual, cycle);
    let since = cycle ?? end;
    while (cycle === undefined && since > 0 && at(actual, since - 1) === term) since--;
    const width = commonWidth(reference, expected, actual);
    const wanted = t.resize(expectedAt(reference, expected), width, expected.signed);
    return { ...place, since, pair: [wanted, t.resize(term, width, actual.signed)] };
  });
  points.sort((a, b) => a.since - b.since);
  if (!done) return points;
  const names = { name: done.path, signal: done.path, expected: undefined, actual: done };
  return [{ ...names, cycle: last, since: last, isRequired: true, pair: [t.TRUE, t.any(ends)] }, ...points];
}

export function expectedAt({ values }: Untimed, { path, low, width }: Probe): Term {
  return t.extract(values.get(path)!, low, width);
}

/** Verilog signals of one width are compared bit by bit, and all else as integers. */
function commonWidth({ stage }: Untimed, a: Probe, b: Probe): number {
  if (stage && a.width === b.width) return a.width;
  return Math.max(a.width + Number(b.signed && !a.signed), b.width + Number(a.signed && !b.signed));
}
