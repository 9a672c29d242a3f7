import { groupBy } from '../coverage/group-by.ts';
import { headlineOf } from '../testbench/failure-report.ts';
import { markup, type Markup } from './text.ts';
import { hasFailed, type Case } from './triage.ts';

/** One test on one seed. With no runs, it was skipped. */
export interface TimedCase {
  readonly file: string;
  readonly test: string;
  readonly seed: number;
  readonly seconds?: number;
  readonly runs: Case;
}

export function junitXml(cases: readonly TimedCase[]): string {
  const totals = (some: readonly TimedCase[]): Markup => {
    const failures = some.filter(({ runs }) => hasFailed(runs)).length;
    const skipped = some.filter(({ runs }) => runs.length === 0).length;
    const seconds = some.reduce((sum, each) => sum + (each.seconds ?? 0), 0);
    return markup`tests="${some.length}" failures="${failures}" errors="0" skipped="${skipped}" time="${seconds.toFixed(3)}"`;
  };
  const suites = groupBy(cases, ({ file }) => file).map(
    (own) => markup`  <testsuite name="${own[0].file}" ${totals(own)}>\n${own.map(testcase)}  </testsuite>\n`,
  );
  return markup`<?xml version="1.0" encoding="UTF-8"?>\n<testsuites name="seamark" ${totals(cases)}>\n${suites}</testsuites>\n`
    .text;
}

function testcase({ file, test, seed, seconds = 0, runs }: TimedCase): Markup {
  const head = markup`    <testcase classname="${file}" name="${test} [seed ${seed}]" time="${seconds.toFixed(3)}"`;
  const failed = runs.find(({ failure }) => failure);
  if (!failed) return runs.length > 0 ? markup`${head}/>\n` : markup`${head}><skipped/></testcase>\n`;
  const { message } = failed.failure!;
  const text = /^ {2}replay /m.test(message) ? message : `${message}\n\n  replay  ${failed.replay}`;
  return markup`${head}><failure message="${headlineOf(message)}">${text}</failure></testcase>\n`;
}
