/** The report for a terminal. */
import { formatPercent, type Grades } from '../coverage/grade.ts';
import { binName, isCode, type Database } from '../coverage/model.ts';
import { headlineOf } from '../testbench/failure-report.ts';
import { counted, printable } from './text.ts';
import { casesOf, failuresByCause, hasFailed, isRecorded, rankCases, shrunkLine } from './triage.ts';
import { codeTotals, verdictsOf } from './verdicts.ts';

const MOST = { causes: 10, holes: 5, ranked: 10 };

export function summaryText({ runs }: Database, grades: Grades): string {
  const cases = casesOf(runs);
  const causes = failuresByCause(runs);
  const failures = causes.slice(0, MOST.causes).map((group) => {
    const [{ failure, test, seed, replay }] = group;
    return [
      `${group.length} failed: ${headlineOf(failure!.message)}`,
      `  such as ${test}, seed ${seed}`,
      `  replay  ${replay}`,
      ...(shrunkLine(failure!.message) ? [shrunkLine(failure!.message)!] : []),
    ];
  });
  const coverage = grades.instances
    .filter(({ model }) => !model.points.some(isCode))
    .flatMap(({ model, points, percent }) => {
      const open = points.reduce((sum, { total, covered }) => sum + total - covered, 0);
      const holes = points
        .flatMap((point) =>
          verdictsOf(point, MOST.holes).flatMap(({ bin, kind }) => (kind === 'hole' ? binName(point.model, bin) : [])),
        )
        .slice(0, MOST.holes);
      const list = `        ${counted(open, 'hole')}: ${holes.join(', ')}${open > holes.length ? ', ...' : ''}`;
      return [`${formatPercent(percent).padStart(6)}  ${model.key}`, ...(open > 0 ? [list] : [])];
    });
  const code = codeTotals(grades).map(
    ({ name, covered, total }) =>
      `${formatPercent((100 * covered) / total).padStart(6)}  ${name}, ${covered} of ${total}`,
  );
  const ranked = rankCases(cases, grades);
  const ranking = ranked
    .slice(0, MOST.ranked)
    .map(({ runs: [{ test, seed }], bins }) => `  +${String(bins).padEnd(7)}${test}, seed ${seed}`);
  const steered = runs.filter((run) => !run.failure && isRecorded(run)).map(({ replay }) => `  ${replay}`);
  const failed = cases.filter(hasFailed).length;
  const total = grades.percent === undefined ? '' : `, coverage ${formatPercent(grades.percent)}`;
  const paragraphs = [
    ...failures,
    causes.length > MOST.causes ? [`and ${counted(causes.length - MOST.causes, 'more cause')}`] : [],
    [...coverage, ...code],
    ranked.length > 0 ? [`${ranked.length} of ${counted(cases.length, 'run')} keep this coverage`, ...ranking] : [],
    steered.length > 0 ? ["the director's tests", ...steered] : [],
    [`${cases.length - failed} passed, ${failed} failed${total}`],
  ];
  return printable(paragraphs.flatMap((lines) => (lines.length > 0 ? lines.join('\n') : [])).join('\n\n'));
}
