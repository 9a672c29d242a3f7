/** What a list of runs comes to: its cases, its failures by cause, the runs worth keeping, and how coverage grew. */
import type { Grades } from '../coverage/grade.ts';
import { groupBy } from '../coverage/group-by.ts';
import { forEachHit, isCounted, type RunModel } from '../coverage/model.ts';

/** The simulations of one test on one seed. */
export type Case = readonly RunModel[];

export function casesOf(runs: readonly RunModel[]): Case[] {
  return groupBy(runs, ({ file, test, seed }) => JSON.stringify([file, test, seed]));
}

export const hasFailed = (runs: Case): boolean => runs.some(({ failure }) => failure);

/** Whether the director steered it, so that its seed alone does not replay it. */
export const isRecorded = ({ replay }: RunModel): boolean => replay.startsWith('npx seamark run --replay ');

/** The largest group first. In each, a run that was shrunk comes first, and then the one that failed soonest. */
export function failuresByCause(runs: readonly RunModel[]): RunModel[][] {
  const rank = ({ failure }: RunModel): number => (shrunkLine(failure!.message) ? -1 : (failure!.wave?.cycle ?? 0));
  return groupBy(
    runs.filter(({ failure }) => failure),
    ({ failure }) => failure!.cause,
  )
    .map((group) => group.sort((a, b) => rank(a) - rank(b)))
    .sort((a, b) => b.length - a.length);
}

export const shrunkLine = (message: string): string | undefined => /^ {2}shrunk {2}.*/m.exec(message)?.[0];

/** The hits that each covered bin still needs, as runs are taken one by one. */
class Needs {
  private readonly left = new Map<string, Map<number, number>[]>();

  constructor({ instances }: Grades) {
    for (const { model, points } of instances) {
      const needs = points.map(({ model: point, hits }) =>
        [...hits].flatMap(([bin, count]): [number, number][] =>
          count >= point.atLeast && isCounted(point, bin) ? [[bin, point.atLeast]] : [],
        ),
      );
      this.left.set(
        model.key,
        needs.map((pairs) => new Map(pairs)),
      );
    }
  }

  /** The needed hits that a case has. */
  gain(runs: Case): number {
    let sum = 0;
    this.visit(runs, (needs, bin, count) => (sum += Math.min(needs.get(bin)!, count)));
    return sum;
  }

  /** Gives the number of bins that the case completes. */
  take(runs: Case): number {
    let completed = 0;
    this.visit(runs, (needs, bin, count) => {
      if (count < needs.get(bin)!) needs.set(bin, needs.get(bin)! - count);
      else completed += Number(needs.delete(bin));
    });
    return completed;
  }

  private visit(runs: Case, visit: (needs: Map<number, number>, bin: number, count: number) => void): void {
    for (const [key, texts] of runs.flatMap(({ hits }) => Object.entries(hits)))
      for (const [i, needs] of this.left.get(key)!.entries())
        if (needs.size > 0) forEachHit(texts[i], (bin, count) => needs.has(bin) && visit(needs, bin, count));
  }
}

/** A small set of cases with the same coverage, chosen greedily. A gain can only fall, so most need no second look. */
export function rankCases(cases: readonly Case[], grades: Grades): { runs: Case; bins: number }[] {
  const needs = new Needs(grades);
  const queue = cases.map((runs) => ({ runs, gain: needs.gain(runs), penalty: Number(hasFailed(runs)) / 2 }));
  const chosen: { runs: Case; bins: number }[] = [];
  for (;;) {
    const best = queue.reduce((a, b) => (b.gain - b.penalty > a.gain - a.penalty ? b : a), queue[0]);
    if (!best?.gain) return chosen;
    const gain = needs.gain(best.runs);
    if (gain === best.gain) chosen.push({ runs: best.runs, bins: needs.take(best.runs) });
    best.gain = gain === best.gain ? 0 : gain;
  }
}

/** The number of covered bins after each case. */
export function growthOf(cases: readonly Case[], grades: Grades): number[] {
  const needs = new Needs(grades);
  let covered = 0;
  return cases.map((runs) => (covered += needs.take(runs)));
}
