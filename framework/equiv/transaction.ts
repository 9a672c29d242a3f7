/**
 * Sequential compare points (Vasudevan, "High Level Static Analysis of System Descriptions for Taming Verification
 * Complexity", 2007, chapter 4). The design is simulated symbolically through one transaction, and each value of the
 * reference is compared with a signal in one cycle. What is proved of an early point is merged, so that later points
 * do not expand it again.
 */
import { Diagnostic } from '../../bridges/host/diagnostic.ts';
import { evaluator } from '../logic/evaluate.ts';
import * as t from '../logic/operators.ts';
import type { Term } from '../logic/term.ts';
import { saveFile, witnessText } from '../testbench/witness.ts';
import { inCycle, machineOf, SymbolicRun } from './machine.ts';
import type { Pair } from './miter.ts';
import type { Settings } from './port-by-port.ts';
import { proveWhatever, type Question } from './prove.ts';
import type { Untimed } from './reference.ts';
import { clash, replay, shown } from './replay.ts';
import * as result from './result.ts';
import { driverOf, placesOf, type Place, type Schedule } from './schedule.ts';
import { probeOf, type Probe, type Subject } from './subject.ts';
import { timed, withFoundReset } from './timing.ts';

interface Point extends Omit<Place, 'expected'> {
  /** None for `done`, which is to be 1. */
  readonly expected: Probe | undefined;
  readonly pair: Pair<Term>;
  /** The cycle in which the signal takes the value that is compared. */
  readonly since: number;
}

type Values = ReadonlyMap<Term, bigint>;

/** Once the verdict is in, this share of the time that is left may go into the points that are not required. */
const SHARE_FOR_NAMESAKES = 0.2;

export async function compareTransaction(
  reference: Untimed,
  subject: Subject,
  schedule: Schedule,
  optional: readonly string[],
  settings: Settings,
): Promise<result.Equivalence> {
  const { cycles = 0 } = schedule;
  const places = placesOf(reference, subject, schedule, optional);
  const done =
    schedule.done === undefined
      ? undefined
      : probeOf(schedule.done, subject.signals, `a signal of ${subject.top}`, subject.at);
  if (done && (done.width !== 1 || cycles === 0))
    throw new Diagnostic('done must be a single bit, and needs cycles of 1 or more', subject.at);
  const probes = [...places.map(({ actual }) => actual), ...(done ? [done] : [])];
  const { timing: named, designs } = timed([subject]);
  const [model] = designs;
  const machine = machineOf(model, [...new Set(probes.map(({ path }) => path))], '#1');
  if (typeof machine === 'string') return result.unknown(machine);
  const spare = model.inputs.filter(
    ({ name }) => !reference.inputs.has(name) && !Object.hasOwn(schedule.drive ?? {}, name),
  );
  const timing = settings.findReset ? withFoundReset(named, spare, [machine]) : named;
  const released = new Map([...timing.resets].map(([input, level]) => [input, t.not(level)]));
  const inputsIn = driverOf(reference, subject, model.inputs, released, schedule);

  const run = new SymbolicRun(machine);
  const rows: Map<Term, Term>[] = [];
  const [seen, words]: [Map<string, Term>[], Set<Term>] = [[], new Set()];
  for (let cycle = -timing.resetCycles; cycle <= cycles; cycle++) {
    if (performance.now() > settings.deadline) return result.outOfTime(places.map(({ name }) => name));
    rows.push(
      cycle >= 0
        ? inputsIn(cycle)
        : new Map(model.inputs.map((input) => [input, timing.resets.get(input) ?? inCycle(input, cycle)])),
    );
    const read = run.step(rows.at(-1)!);
    if (cycle < 0) continue;
    seen.push(new Map([...machine.signals].map(([path, term]) => [path, read(term)])));
    for (const word of machine.words) words.add(read(word));
  }
  const at = ({ path, low, width }: Probe, cycle: number): Term => t.extract(seen[cycle].get(path)!, low, width);
  const ends = seen.map((_, cycle) =>
    done ? (cycle > 0 ? at(done, cycle) : t.FALSE) : t.constant(Number(cycle === cycles), 1),
  );
  const end = ends.includes(t.TRUE) ? ends.indexOf(t.TRUE) : cycles;

  const points = places.map((place): Point => {
    const { expected, actual, cycle } = place;
    const term =
      cycle === undefined
        ? ends.reduceRight((later, isEnd, i) => t.ite(isEnd, at(actual, i), later), at(actual, cycles))
        : at(actual, cycle);
    let since = cycle ?? end;
    while (cycle === undefined && since > 0 && at(actual, since - 1) === term) since--;
    const wanted = t.extract(reference.values.get(expected.path)!, expected.low, expected.width);
    const width = commonWidth(reference, expected, actual);
    return { ...place, since, pair: [t.resize(wanted, width, expected.signed), t.resize(term, width, actual.signed)] };
  });
  points.sort((a, b) => a.since - b.since);
  if (done) {
    const name = schedule.done!;
    points.unshift({
      name,
      signal: name,
      expected: undefined,
      actual: done,
      cycle: cycles,
      since: end,
      isRequired: true,
      pair: [t.TRUE, t.any(ends)],
    });
  }

  const frees = [...reference.unknowns, ...run.frees];
  const obstacles = [...reference.obstacles, ...machine.obstacles];
  const hints: Question['hints'] = [reference.words, [...words]];
  const ask = (some: readonly Point[], deadline = settings.deadline): ReturnType<typeof proveWhatever> =>
    proveWhatever({ pairs: some.map(({ pair }) => pair), hints }, frees, { ...settings, deadline });
  const failing = (values: Values): Point[] => {
    const valueOf = evaluator((variable) => values.get(variable) ?? 0n);
    return points.filter(({ pair }) => valueOf(pair[0]) !== valueOf(pair[1]));
  };
  const required = points.filter(({ isRequired }) => isRequired);
  const answer = ask(required);
  if (answer.verdict === 'unknown') return result.outOfTime(answer.open.map((i) => required[i].name));
  if (answer.verdict === 'depends on unknowns') return result.dependsOnUnknowns(obstacles);
  if (answer.verdict === 'equivalent') {
    const deadline = performance.now() + SHARE_FOR_NAMESAKES * (settings.deadline - performance.now());
    let inner = points.filter(({ isRequired }) => !isRequired);
    for (let found; inner.length > 0 && (found = ask(inner, deadline)).verdict !== 'equivalent';) {
      const wrong = found.verdict === 'different' ? failing(found.values) : inner;
      inner = inner.filter((point) => !wrong.includes(point));
    }
    const stayReleased = [...released]
      .filter(([{ name }]) => !Object.hasOwn(schedule.drive ?? {}, name))
      .map(([{ name }, { value }]) => `${name} then stays ${value}`);
    return {
      verdict: 'equivalent',
      methods: [...settings.methods],
      assumptions: [...timing.assumptions, ...stayReleased],
      points: points
        .filter((point) => point.expected && (point.isRequired || inner.includes(point)))
        .map(({ name, signal, since }) => ({ name, signal, cycle: since })),
    };
  }

  // These inputs may pass an earlier point that others would fail.
  let { values } = answer;
  for (let earlier; ; values = earlier.values) {
    const first = points.indexOf(failing(values)[0]);
    earlier = ask(required.filter((point) => points.indexOf(point) < first));
    if (earlier.verdict !== 'different') break;
  }

  const valueOf = evaluator((variable) => values.get(variable) ?? 0n);
  const { simulator } = settings;
  const played = rows.map((row) => new Map([...row].map(([input, term]) => [input.name, valueOf(term)])));
  const given = new Map([...reference.inputs].map(([name, { width }]) => [name, valueOf(t.variable(name, width))]));
  const actual = await replay({ subject, model, clocks: timing.clocks, simulator }, played, probes);
  if (typeof actual === 'string') return result.unknown(actual);
  const expected =
    reference.stage &&
    (await replay(
      { ...reference.stage, simulator },
      [given],
      places.map((place) => place.expected),
    ));
  if (typeof expected === 'string') return result.unknown(expected);

  const finished = seen.findIndex((_, cycle) => done && cycle > 0 && actual(done, timing.resetCycles + cycle) === '1');
  const shownAt = (point: Point): { cycle: number; bits: [string, string] } => {
    const cycle = point.cycle ?? (finished < 0 ? cycles : finished);
    if (!point.expected)
      return { cycle, bits: ['1', finished < 0 ? actual(point.actual, timing.resetCycles + cycles) : '1'] };
    const { path, low, width } = point.expected;
    const computed = (): string =>
      valueOf(t.extract(reference.values.get(path)!, low, width))
        .toString(2)
        .padStart(width, '0');
    return {
      cycle,
      bits: [expected?.(point.expected, 0) ?? computed(), actual(point.actual, timing.resetCycles + cycle)],
    };
  };
  const confirmed = points.filter((point) => {
    const [wanted, got] = shownAt(point).bits;
    const extended = (bits: string, probe?: Probe): string =>
      bits.padStart(point.pair[0].width, probe?.signed ? bits[0] : '0');
    return clash(extended(wanted, point.expected), extended(got, point.actual));
  });
  if (!confirmed.some(({ isRequired }) => isRequired)) return result.notReplayed(simulator, obstacles);
  const [point] = confirmed;
  const { cycle, bits } = shownAt(point);
  return {
    verdict: 'different',
    point: { name: point.name, signal: point.signal, cycle: Math.min(cycle, point.expected ? point.since : cycle) },
    values: [shown(bits[0], point.expected?.signed ?? false), shown(bits[1], point.actual.signed)],
    inputs: result.decimals(given),
    witness: saveFile(settings.out, `${subject.top}.${point.name}`, '.json', witnessText(played), new Set()),
    simulator,
  };
}

/** Verilog signals of one width are compared bit by bit, and all else as integers. */
function commonWidth({ stage }: Untimed, a: Probe, b: Probe): number {
  if (stage && a.width === b.width) return a.width;
  return Math.max(a.width + Number(b.signed && !a.signed), b.width + Number(a.signed && !b.signed));
}
