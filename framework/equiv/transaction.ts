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
import { inCycle, machineOf } from './machine.ts';
import type { Schedule } from './options.ts';
import type { Settings } from './port-by-port.ts';
import { proveWhatever } from './prove.ts';
import type { Untimed } from './reference.ts';
import { clash, replay, shown, type Stage } from './replay.ts';
import * as result from './result.ts';
import { driverOf, placesOf } from './schedule.ts';
import { probeOf, type Probe, type Subject } from './subject.ts';
import { expectedAt, pointsOf, unroll, type Point } from './timed-points.ts';
import { timed, withFoundReset } from './timing.ts';

type Values = ReadonlyMap<Term, bigint>;
type Ask = (points: readonly Point[], deadline?: number) => ReturnType<typeof proveWhatever>;

interface Transaction {
  readonly reference: Untimed;
  readonly stage: Stage;
  /** The inputs of each cycle from power-up. */
  readonly rows: readonly ReadonlyMap<Term, Term>[];
  readonly resetCycles: number;
  readonly points: readonly Point[];
  readonly obstacles: readonly string[];
}

/** Once the verdict is in, this share of the time that is left may go into the points that are not required. */
const SHARE_FOR_NAMESAKES = 0.2;

export async function compareTransaction(
  reference: Untimed,
  subject: Subject,
  schedule: Schedule,
  optional: readonly string[],
  settings: Settings,
): Promise<result.Equivalence> {
  const { cycles = 0, drive = {} } = schedule;
  const { signals, top, at } = subject;
  const places = placesOf(reference, subject, schedule, optional);
  const done = schedule.done === undefined ? undefined : probeOf(schedule.done, signals, `a signal of ${top}`, at);
  if (done && (done.width !== 1 || cycles === 0))
    throw new Diagnostic('done must be a single bit, and needs cycles of 1 or more', at);
  const { timing: named, designs } = timed([subject]);
  const [model] = designs;
  const paths = new Set([...places.map(({ actual }) => actual.path), ...(done ? [done.path] : [])]);
  const machine = machineOf(model, [...paths], '#1');
  if (typeof machine === 'string') return result.unknown(machine);

  const undriven = model.inputs.filter(({ name }) => !Object.hasOwn(drive, name));
  const spare = undriven.filter(({ name }) => !reference.inputs.has(name));
  const { resets, resetCycles, clocks, assumptions } = settings.findReset
    ? withFoundReset(named, spare, [machine])
    : named;
  const released = new Map(
    [...resets].filter(([input]) => undriven.includes(input)).map(([input, level]) => [input, t.not(level)]),
  );
  const inputsIn = driverOf(reference, subject, model.inputs, released, schedule);
  const rows = Array.from({ length: resetCycles + cycles + 1 }, (_, i) =>
    i < resetCycles
      ? new Map(model.inputs.map((input) => [input, resets.get(input) ?? inCycle(input, i - resetCycles)]))
      : inputsIn(i - resetCycles),
  );
  const unrolled = unroll(machine, rows, resetCycles, settings.deadline);
  if (!unrolled) return result.outOfTime(places.map(({ name }) => name));

  const points = pointsOf(reference, places, done, unrolled);
  const required = points.filter(({ isRequired }) => isRequired);
  const obstacles = [...reference.obstacles, ...machine.obstacles];
  const ask: Ask = (some, deadline = settings.deadline) =>
    proveWhatever(
      { pairs: some.map(({ pair }) => pair), hints: [reference.words, unrolled.words] },
      [...reference.unknowns, ...unrolled.frees],
      { ...settings, deadline },
    );
  const answer = ask(required);
  if (answer.verdict === 'unknown') return result.outOfTime(answer.open.map((i) => required[i].name));
  if (answer.verdict === 'depends on unknowns') return result.dependsOnUnknowns(obstacles);
  if (answer.verdict === 'different') {
    const stage = { subject, model, clocks, simulator: settings.simulator };
    const values = earliest(points, answer.values, ask);
    return replayed({ reference, stage, rows, resetCycles, points, obstacles }, values, settings.out);
  }
  const proved = withProvedNamesakes(points, ask, settings.deadline);
  return {
    verdict: 'equivalent',
    methods: [...settings.methods],
    assumptions: [...assumptions, ...[...released].map(([{ name }, { value }]) => `${name} then stays ${value}`)],
    points: proved.flatMap(({ expected, name, signal, since }) => (expected ? { name, signal, cycle: since } : [])),
  };
}

function failing(points: readonly Point[], values: Values): Point[] {
  const valueOf = evaluator((variable) => values.get(variable) ?? 0n);
  return points.filter(({ pair }) => valueOf(pair[0]) !== valueOf(pair[1]));
}

function withProvedNamesakes(points: readonly Point[], ask: Ask, end: number): Point[] {
  const deadline = performance.now() + SHARE_FOR_NAMESAKES * (end - performance.now());
  let inner = points.filter(({ isRequired }) => !isRequired);
  for (let answer; inner.length > 0 && (answer = ask(inner, deadline)).verdict !== 'equivalent';) {
    const wrong = answer.verdict === 'different' ? failing(inner, answer.values) : inner;
    inner = inner.filter((point) => !wrong.includes(point));
  }
  return points.filter((point) => point.isRequired || inner.includes(point));
}

/** The inputs that were found first may pass an earlier point that others would fail. */
function earliest(points: readonly Point[], found: Values, ask: Ask): Values {
  for (let values = found; ;) {
    const before = points.slice(0, points.indexOf(failing(points, values)[0]));
    const answer = ask(before.filter(({ isRequired }) => isRequired));
    if (answer.verdict !== 'different') return values;
    values = answer.values;
  }
}

async function replayed(transaction: Transaction, values: Values, out: string): Promise<result.Equivalence> {
  const { reference, stage, rows, resetCycles, points, obstacles } = transaction;
  const { simulator, subject } = stage;
  const valueOf = evaluator((variable) => values.get(variable) ?? 0n);
  const played = rows.map((row) => new Map([...row].map(([input, term]) => [input.name, valueOf(term)])));
  const given = new Map([...reference.inputs].map(([name, { width }]) => [name, valueOf(t.variable(name, width))]));
  const [wanted, watched] = [points.flatMap(({ expected }) => expected ?? []), points.map(({ actual }) => actual)];
  const design = await replay(stage, played, watched);
  if (typeof design === 'string') return result.unknown(design);
  const computed = (probe: Probe): string =>
    valueOf(expectedAt(reference, probe)).toString(2).padStart(probe.width, '0');
  const untimed = reference.stage ? await replay({ ...reference.stage, simulator }, [given], wanted) : computed;
  if (typeof untimed === 'string') return result.unknown(untimed);

  const done = points.find(({ expected }) => !expected)?.actual;
  const finished = rows.findIndex((_, row) => done && row > resetCycles && design(done, row) === '1');
  const end = finished < 0 ? rows.length - 1 : finished;
  const readings = points.map((point) => {
    const row = point.expected && point.cycle !== undefined ? resetCycles + point.cycle : end;
    return { point, row, first: point.expected ? untimed(point.expected, 0) : '1', second: design(point.actual, row) };
  });
  const confirmed = readings.filter(({ point, first, second }) => {
    const extended = (bits: string, probe?: Probe): string =>
      bits.padStart(point.pair[0].width, probe?.signed ? bits[0] : '0');
    return clash(extended(first, point.expected), extended(second, point.actual));
  });
  if (!confirmed.some(({ point }) => point.isRequired)) return result.notReplayed(simulator, obstacles);
  const [{ point, row, first, second }] = confirmed;
  return {
    verdict: 'different',
    point: { name: point.name, signal: point.signal, cycle: Math.min(row - resetCycles, point.since) },
    values: [shown(first, point.expected?.signed ?? false), shown(second, point.actual.signed)],
    inputs: result.decimals(given),
    witness: saveFile(out, `${subject.top}.${point.name}`, '.json', witnessText(played), new Set()),
    simulator,
  };
}
