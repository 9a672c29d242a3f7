/** `seamark merge` and `seamark report`. */
import { existsSync, realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { Diagnostic, Failure } from '../../bridges/host/diagnostic.ts';
import { writeWhole } from '../../bridges/host/write-whole.ts';
import { mergeDatabases, readDatabase, writeDatabase } from '../coverage/database.ts';
import { formatPercent, gradeAll, type Grades } from '../coverage/grade.ts';
import type { Database } from '../coverage/model.ts';
import { reportHtml } from '../report/html.ts';
import { junitXml } from '../report/junit.ts';
import { lcovText } from '../report/lcov.ts';
import { summaryText } from '../report/summary.ts';
import { casesOf } from '../report/triage.ts';
import { ucisXml } from '../report/ucis.ts';

interface ReportOptions extends Partial<Record<'html' | 'junit' | 'lcov' | 'ucis', string>> {
  readonly minCoverage?: number;
}

export const minimumOption = (): Option =>
  new Option('--min-coverage <percent>', 'exit with 1 if the coverage is lower').argParser((text) => {
    if (text.trim() !== '' && Number(text) >= 0 && Number(text) <= 100) return Number(text);
    throw new InvalidArgumentError('It must be a number from 0 to 100.');
  });

export function checkMinimum({ percent }: Grades, least: number | undefined): void {
  if (least === undefined || (percent ?? 0) >= least) return;
  throw new Failure(
    `${percent === undefined ? 'nothing was covered' : `the coverage is ${formatPercent(percent)}`}, and the least allowed is ${least}%`,
  );
}

function readAll(files: readonly string[]): Database {
  return mergeDatabases(
    (function* () {
      for (const file of files) yield [file, readDatabase(file)] as const;
    })(),
  );
}

function checkApart(inputs: readonly string[], outputs: readonly (string | undefined)[]): void {
  const identity = (file: string): string => (existsSync(file) ? realpathSync(file) : resolve(file));
  const taken = new Set(inputs.map(identity));
  for (const file of outputs)
    if (file !== undefined && taken.size === taken.add(identity(file)).size)
      throw new Diagnostic('it is also named as an input or as another output, and would be overwritten', { file });
}

export function addMerge(program: Command): void {
  program
    .command('merge')
    .description('merge coverage files')
    .argument('<files...>', 'coverage files')
    .requiredOption('-o, --out <file>', 'the result, which may be one of them')
    .addHelpText('after', '\nExample:\n  seamark merge monday/coverage.json tuesday/coverage.json -o all.json')
    .action((files: string[], { out }: { out: string }) => {
      const database = readAll(files);
      writeDatabase(out, database);
      console.log(`${out} has ${database.runs.length} runs of ${database.groups.length} covergroups`);
    });
}

export function addReport(program: Command): void {
  program
    .command('report')
    .description('summarise coverage files, and write HTML and exports')
    .argument('[files...]', 'coverage files', ['.seamark/regress/coverage.json'])
    .option('-o, --html <file>', 'write the report')
    .option('--junit <file>', 'write JUnit XML')
    .option('--lcov <file>', 'write an LCOV trace file')
    .option('--ucis <file>', 'write UCIS XML')
    .addOption(minimumOption())
    .addHelpText('after', '\nExample:\n  seamark report all.json --html report.html --min-coverage 95')
    .action((files: string[], { html, junit, lcov, ucis, minCoverage }: ReportOptions) => {
      checkApart(files, [html, junit, lcov, ucis]);
      const database = readAll(files);
      const grades = gradeAll(database);
      if (html) writeWhole(html, reportHtml(database, grades));
      if (junit) writeWhole(junit, junitXml(casesOf(database.runs).map((runs) => ({ ...runs[0], runs }))));
      if (lcov) writeWhole(lcov, lcovText(grades));
      if (ucis) writeWhole(ucis, ucisXml(database, grades, program.version()!));
      console.log(summaryText(database, grades));
      checkMinimum(grades, minCoverage);
    });
}
