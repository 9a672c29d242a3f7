/**
 * Backs out of a trap: a word holds the wrong value because of a choice made long ago. The run so far
 * is solved again with its control path kept. Only the inputs near that choice, and near each change
 * of control, are symbolic, so the formula stays small however long the run is.
 */
import { Cnf } from '../../formal/cnf.ts';
import { ModelSimulator } from '../../formal/simulate.ts';
import { Aig } from '../../logic/aig.ts';
import { Words, type Literal } from '../../logic/blast.ts';
import type { Chart, Word } from './chart.ts';
import type { Course } from './course.ts';
import type { Effort, Row } from './effort.ts';
import type { Lighthouse } from './lighthouse.ts';

/** Inputs are symbolic for this many cycles up to each moment that matters. */
const LEAD = 6;
const MOST_MOMENTS = 12;
const MOST_GATES = 400_000;
const CONFLICTS = 30_000;

/** Rows as many as the course has, that end with `wanted` and all of `kept` lit. */
export function backOut(
  chart: Chart,
  course: Course,
  wanted: Lighthouse,
  kept: readonly Lighthouse[],
  effort: Effort,
): Row[] | undefined {
  const { model, words } = chart;
  const steady = words.filter(
    (word) => word !== wanted.word && (word.kind === 'control' || (word.kind === 'counter' && !word.accumulates)),
  );
  const simulator = new ModelSimulator(model);
  const valuesOf = (some: readonly Word[]): Uint8Array =>
    Uint8Array.from(
      some.flatMap(({ bits }) => bits),
      (leaf) => simulator.get(leaf) & 1,
    );
  const control = steady.filter(({ kind }) => kind === 'control');
  const path: Uint8Array[] = [];
  const [choices, turns]: number[][] = [[], []];
  simulator.load(course.start);
  for (const [cycle, row] of course.rows.entries()) {
    const before = [valuesOf([wanted.word]), valuesOf(control)].map(String);
    simulator.apply(row);
    simulator.clock();
    if (String(valuesOf([wanted.word])) !== before[0]) choices.push(cycle);
    if (String(valuesOf(control)) !== before[1]) turns.push(cycle);
    path.push(valuesOf(steady));
    if (effort.late) return undefined;
  }
  effort.work += 4 * model.aig.size * course.rows.length;
  const ends = (moments: number[]): number[] => [...moments.slice(0, 2), ...moments.slice(-MOST_MOMENTS)];
  const moments = [...ends(choices), ...ends(turns), ...(choices.length === 0 ? [LEAD - 1] : [])];

  const aig = new Aig();
  const values = new Int32Array(model.aig.size);
  const valueOf = (literal: Literal): Literal => values[literal >>> 1] ^ (literal & 1);
  const gates = simulator.compile(Array.from({ length: model.aig.size }, (_, node) => node));
  const pinned = steady.flatMap(({ bits }) => bits);
  const conditions: Literal[] = [];
  for (const [i, { leaf }] of model.latches.entries()) values[leaf >>> 1] = course.start[i];
  const inputs: Literal[][] = [];
  for (const [cycle, row] of course.rows.entries()) {
    const symbolic = moments.some((moment) => cycle <= moment && cycle > moment - LEAD);
    inputs.push(Array.from(row, (bit) => (symbolic ? aig.leaf() : bit)));
    for (const [i, leaf] of model.inputs.entries()) values[leaf >>> 1] = inputs[cycle][i];
    for (let i = 0; i < gates.length; i += 3) values[gates[i]] = aig.and(valueOf(gates[i + 1]), valueOf(gates[i + 2]));
    conditions.push(...model.assumptions.map(valueOf));
    const next = model.latches.map((latch) => valueOf(latch.next));
    for (const [i, { leaf }] of model.latches.entries()) values[leaf >>> 1] = next[i];
    for (const [i, leaf] of pinned.entries()) {
      if (valueOf(leaf) > 1) conditions.push(valueOf(leaf) ^ path[cycle][i] ^ 1);
      values[leaf >>> 1] = path[cycle][i];
    }
    if (aig.size > MOST_GATES || effort.late) return undefined;
  }
  const lit = [wanted, ...kept].map((lighthouse) => lighthouse.lit(new Words(aig), lighthouse.word.bits.map(valueOf)));
  if (lit[0] === 0) return undefined;
  const cnf = new Cnf(aig);
  try {
    for (const condition of conditions) if (condition !== 1) cnf.require(condition);
    if (![lit, lit.slice(0, 1)].some((goals) => cnf.solve(goals, effort.limits(CONFLICTS)) === 'satisfiable'))
      return undefined;
    const solution = cnf.solution();
    return inputs.map((row) => Uint8Array.from(row, solution));
  } finally {
    effort.work += cnf.work;
    cnf.dispose();
  }
}
