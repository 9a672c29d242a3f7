/**
 * Backs out of a trap: a word holds the wrong value because of a choice made long ago. The run so far
 * is solved again with its control path kept. Only the inputs near that choice, and near each change
 * of control, are symbolic, so the formula stays small however long the run is.
 */
import { Cnf } from '../../formal/cnf.ts';
import type { Model } from '../../formal/model.ts';
import { ModelSimulator } from '../../formal/simulate.ts';
import { Aig } from '../../logic/aig.ts';
import { Words, type Bits, type Literal } from '../../logic/blast.ts';
import type { Chart, Word } from './chart.ts';
import { Course } from './course.ts';
import type { Effort, Row } from './effort.ts';

/** Inputs are symbolic for this many cycles up to each moment that matters. */
const LEAD = 6;
/** If that is not enough, so are the inputs of this many cycles at the end. */
const MOST_RECENT = 400;
const MOST_MOMENTS = 12;
const MOST_GATES = 400_000;
const CONFLICTS = 10_000;

/**
 * Gives lists of conditions on the end of the run, the best first. `valueOf` reads a latch there. `step` takes one more
 * cycle with free inputs, and gives the values that literals of the model have in it.
 */
export type Aims = (words: Words, valueOf: (leaf: Literal) => Literal, step: (watched: Bits) => Bits) => Literal[][];

interface Run {
  readonly start: Uint8Array;
  readonly rows: readonly Row[];
}

/** Rows as many as the run has, with other choices for the words `amiss`, that meet one of the aims. */
export function backOut(chart: Chart, run: Run, amiss: readonly Word[], effort: Effort, aims: Aims): Row[] | undefined {
  const { model } = chart;
  const control = controlPath(chart, run, amiss, effort);
  if (!control) return undefined;
  const ends = (moments: number[]): number[] => [...moments.slice(0, 2), ...moments.slice(-MOST_MOMENTS)];
  const moments = control.changes.flatMap((cycles) => (cycles.length > 0 ? ends(cycles) : [LEAD - 1]));
  const nearMoment = (cycle: number): boolean => moments.some((moment) => cycle <= moment && cycle > moment - LEAD);
  const recent = run.rows.length - mostRecent(model);
  const rows =
    solveAgain(model, run, control, nearMoment, aims, effort) ??
    solveAgain(model, run, control, (cycle) => cycle >= recent || nearMoment(cycle), aims, effort);
  return rows?.slice(0, run.rows.length);
}

/** The run with other data in its last cycles, and then the cycles that the aims add. */
export function chooseAgain(chart: Chart, run: Run, cycles: number, effort: Effort, aims: Aims): Row[] | undefined {
  const first = Math.max(0, run.rows.length - Math.min(cycles, Math.floor(mostRecent(chart.model))));
  const course = new Course({ ...chart.model, targets: [0] }, run.start, effort);
  if (!course.follow(run.rows.slice(0, first))) return undefined;
  const rest = { start: course.state, rows: run.rows.slice(first) };
  const control = controlPath(chart, rest, [], effort);
  const rows = control && solveAgain(chart.model, rest, control, (_, input) => chart.carriesData[input], aims, effort);
  return rows && [...course.rows, ...rows];
}

function mostRecent({ aig }: Model): number {
  return Math.min(MOST_RECENT, MOST_GATES / 2 / aig.size);
}

/** The control words and counters after each cycle, and the cycles in which control or one of the words `amiss` changes. */
function controlPath(
  { model, words }: Chart,
  { start, rows }: Run,
  amiss: readonly Word[],
  effort: Effort,
): { pinned: Bits; path: Uint8Array[]; changes: number[][] } | undefined {
  const steady = words.filter(
    (word) => (word.kind === 'control' && word.holds) || (word.kind === 'counter' && !word.accumulates),
  );
  const simulator = new ModelSimulator(model);
  const valuesOf = (some: readonly Word[]): Uint8Array =>
    Uint8Array.from(
      some.flatMap(({ bits }) => bits),
      (leaf) => simulator.get(leaf) & 1,
    );
  const path: Uint8Array[] = [];
  const watched = [steady.filter(({ kind }) => kind === 'control'), ...amiss.slice(0, 8).map((word) => [word])];
  const changes: number[][] = watched.map(() => []);
  simulator.load(start);
  for (const [cycle, row] of rows.entries()) {
    const before = watched.map(valuesOf);
    simulator.apply(row);
    simulator.clock();
    for (const [i, some] of watched.entries()) if (Buffer.compare(valuesOf(some), before[i])) changes[i].push(cycle);
    path.push(valuesOf(steady));
    if (effort.late) return undefined;
  }
  effort.work += 2 * model.aig.size * rows.length;
  return { pinned: steady.flatMap(({ bits }) => bits), path, changes };
}

/** The latches `pinned` keep to `path`, which has their values after each cycle. */
function solveAgain(
  model: Model,
  course: Run,
  { pinned, path }: { pinned: Bits; path: readonly Uint8Array[] },
  isSymbolic: (cycle: number, input: number) => boolean,
  aims: Aims,
  effort: Effort,
): Row[] | undefined {
  const aig = new Aig();
  const values = new Int32Array(model.aig.size);
  const valueOf = (literal: Literal): Literal => values[literal >>> 1] ^ (literal & 1);
  const gates = new ModelSimulator(model).gates;
  const conditions: Literal[] = [];
  for (const [i, { leaf }] of model.latches.entries()) values[leaf >>> 1] = course.start[i];
  const step = (row: readonly Literal[], watched: Bits): Bits => {
    for (const [i, leaf] of model.inputs.entries()) values[leaf >>> 1] = row[i];
    for (let i = 0; i < gates.length; i += 3) values[gates[i]] = aig.and(valueOf(gates[i + 1]), valueOf(gates[i + 2]));
    conditions.push(...model.assumptions.map(valueOf));
    const [seen, next] = [watched.map(valueOf), model.latches.map((latch) => valueOf(latch.next))];
    for (const [i, { leaf }] of model.latches.entries()) values[leaf >>> 1] = next[i];
    return seen;
  };
  const inputs: Literal[][] = [];
  for (const [cycle, row] of course.rows.entries()) {
    effort.work += 2 * model.aig.size;
    inputs.push(Array.from(row, (bit, input) => (isSymbolic(cycle, input) ? aig.leaf() : bit)));
    step(inputs[cycle], []);
    for (const [i, leaf] of pinned.entries()) {
      if (valueOf(leaf) > 1) conditions.push(valueOf(leaf) ^ path[cycle][i] ^ 1);
      values[leaf >>> 1] = path[cycle][i];
    }
    if (aig.size > MOST_GATES || effort.late) return undefined;
  }
  const goals = aims(new Words(aig), valueOf, (watched) => {
    inputs.push(model.inputs.map(() => aig.leaf()));
    return step(inputs.at(-1)!, watched);
  }).filter((all) => !all.includes(0));
  if (goals.length === 0) return undefined;
  const cnf = new Cnf(aig);
  try {
    for (const condition of conditions) if (condition !== 1) cnf.require(condition);
    if (!goals.some((all) => cnf.solve(all, effort.limits(CONFLICTS)) === 'satisfiable')) return undefined;
    const solution = cnf.solution();
    return inputs.map((row) => Uint8Array.from(row, solution));
  } finally {
    effort.work += cnf.work;
    cnf.dispose();
  }
}
