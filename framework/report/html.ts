/** `report.html`: one file, which needs no network and may use none. */
import { createHash } from 'node:crypto';
import { formatPercent, type Grades, type GroupGrade, type PointGrade } from '../coverage/grade.ts';
import {
  binName,
  forEachHit,
  isCode,
  sourceOf,
  type Database,
  type RunModel,
  type SourceLine,
} from '../coverage/model.ts';
import { headlineOf } from '../testbench/failure-report.ts';
import { growthChart, heatMap, histogram, waveform, type Credit } from './charts.ts';
import { script, style } from './page-assets.ts';
import { counted, markup, Markup } from './text.ts';
import { casesOf, failuresByCause, growthOf, hasFailed, isRecorded, rankCases } from './triage.ts';
import { codeTotals, verdictsOf } from './verdicts.ts';

const MOST = { holes: 200, detailed: 20, openBins: 64 };

export function reportHtml({ runs }: Database, grades: Grades): string {
  const cases = casesOf(runs);
  const failed = cases.filter(hasFailed).length;
  const points = grades.instances.flatMap((group) => group.points);
  const bins = points.reduce((sum, { total }) => sum + total, 0);
  const figure = (value: string | number, label: string, bad = false): Markup =>
    markup`<div class="${bad ? 'bad' : ''}"><b>${value}</b>${label}</div>`;
  const figures = [
    figure(cases.length - failed, 'passed'),
    figure(failed, 'failed', failed > 0),
    grades.percent !== undefined && figure(formatPercent(grades.percent), 'coverage'),
    codeTotals(grades).map(({ name, covered, total }) => figure(formatPercent((100 * covered) / total), name)),
  ];
  const [code, functional] = [true, false].map((wanted) =>
    grades.instances.filter(({ model }) => model.points.some(isCode) === wanted),
  );
  const types = grades.types.filter(({ model }) => !model.points.some(isCode));
  const ranked = rankCases(cases, grades).map(
    ({ runs: own, bins: added }) =>
      markup`<tr data-kinds="run"><td>+${added}</td><td>${own[0].test}</td><td>${own[0].seed}</td><td><code>${(own.find(isRecorded) ?? own[0]).replay}</code></td></tr>`,
  );
  const policy = `default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${createHash('sha256').update(script).digest('base64')}'`;
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${policy}"><title>Seamark report</title><style>${new Markup(style)}</style></head>
<body><header><div><h1>Seamark report</h1><div class="figures">${figures}</div></div>${bins > 0 && cases.length > 0 && growthChart(growthOf(cases, grades), bins)}</header>
<nav><input type="search" placeholder="Search failures, points, bins and tests" aria-label="Search"><select aria-label="Filter">
<option value="">Everything</option><option value="failure">Failures</option><option value="hole">Holes</option><option value="unreachable">Unreachable</option><option value="waived">Waived</option></select></nav>
<p id="nothing" class="note" hidden>Nothing matches.</p>
${section('Failures', failuresByCause(runs).map(causeEntry))}
${section(
  'Coverage by instance',
  functional.map((group) => groupEntry(group, group.model.key, runs, true)),
)}
${
  types.length < functional.length &&
  section(
    'Coverage by type',
    types.map((group) => groupEntry(group, group.model.type, [], false)),
  )
}
${section('Bins that are not covered', functional.flatMap(holeRows), ['Bin', 'Instance', 'Verdict', 'Source'])}
${section(
  'Code coverage',
  code.map((group) => groupEntry(group, group.model.key, runs, false)),
)}
${section('Code that is not covered', code.flatMap(holeRows), ['Bin', 'Instance', 'Verdict', 'Source'])}
${section(`${ranked.length} of ${counted(cases.length, 'run')} keep this coverage`, ranked, ['Bins', 'Test', 'Seed', 'Replay'])}
<script>${new Markup(script)}</script></body></html>
`.text;
}

function section(title: string, entries: readonly Markup[], columns?: readonly string[]): Markup | undefined {
  if (entries.length === 0) return undefined;
  const body = columns
    ? markup`<table class="list"><tr>${columns.map((name) => markup`<th>${name}</th>`)}</tr>${entries}</table>`
    : entries;
  return markup`<section><h2>${title}</h2>${body}</section>`;
}

function causeEntry(group: readonly RunModel[], index: number): Markup {
  const entries = group.map(({ test, seed, replay, failure }, i) => {
    const { message, wave } = failure!;
    const detail = i < MOST.detailed && markup`<pre>${message}</pre>${wave && waveform(wave)}`;
    const command = (!detail || !message.includes(replay)) && markup`<pre>${replay}</pre>`;
    return markup`<details data-kinds="failure"${i === 0 && markup` open`}><summary>${test}<span class="note">seed ${seed}${wave && `, cycle ${wave.cycle.toLocaleString('en-US')}`}</span></summary>${detail}${command}</details>`;
  });
  return markup`<details class="group cause" data-kinds=""${index === 0 && markup` open`}><summary><b>${group.length} failed</b>${headlineOf(group[0].failure!.message)}</summary>${entries}</details>\n`;
}

const meter = (percent: number): Markup =>
  markup`<span class="meter" style="--share:${percent.toFixed(1)}%"></span><b>${formatPercent(percent)}</b>`;
const lineOf = ({ file, line }: SourceLine): string => (line > 0 ? `${file}:${line}` : '');

function groupEntry(
  { model, points, percent }: GroupGrade,
  title: string,
  runs: readonly RunModel[],
  open: boolean,
): Markup {
  const own = runs.filter(({ hits }) => model.key in hits);
  const entries = points.map((point, i) => pointEntry(point, creditOf(own, model.key, i)));
  return markup`<details class="group" data-kinds=""${open && markup` open`}><summary>${title}<span class="note">${lineOf(model.source)}</span>${meter(percent)}</summary>${entries}</details>\n`;
}

function pointEntry(point: PointGrade, credit: Credit): Markup {
  const { model, covered, total, percent } = point;
  const kinds = [...new Set(verdictsOf(point, MOST.holes).map(({ kind }) => kind))].join(' ');
  const isOpen = model.kind !== 'condition' && covered < total && total <= MOST.openBins;
  const chart = model.kind === 'cross' ? heatMap(point, credit) : histogram(point, credit);
  return markup`<details data-kinds="${kinds}"${isOpen && markup` open`}><summary>${model.name}<code class="note">${model.text}</code>${covered} of ${total}${meter(percent)}</summary>${chart}</details>`;
}

/** For each bin, the first run that hit it and how many more did. */
function creditOf(runs: readonly RunModel[], key: string, point: number): Credit {
  const credits = new Map<number, { first: RunModel; count: number }>();
  for (const run of runs)
    forEachHit(
      run.hits[key][point],
      (bin) => (credits.get(bin) ?? credits.set(bin, { first: run, count: 0 }).get(bin)!).count++,
    );
  return (bin) => {
    const credit = credits.get(bin);
    return credit
      ? ` in ${counted(credit.count, 'run')}, first by ${credit.first.test}, seed ${credit.first.seed}`
      : '';
  };
}

function holeRows({ model: group, points }: GroupGrade): Markup[] {
  const instance = [group.top, group.instance].filter(Boolean).join('.');
  return points.flatMap((point) => {
    const row = (kind: string, name: string, text: string, source: SourceLine): Markup =>
      markup`<tr class="${kind}" data-kinds="${kind}"><td><code>${name}</code></td><td>${instance}</td><td class="verdict">${text}</td><td><code>${lineOf(source)}</code></td></tr>\n`;
    const { model, total, covered } = point;
    const rows = verdictsOf(point, MOST.holes).map(({ bin, kind, text }) =>
      row(kind, binName(model, bin), text, sourceOf(model, bin)),
    );
    const more = total - covered - MOST.holes;
    return more > 0 ? [...rows, row('hole', model.name, counted(more, 'more hole'), model.source)] : rows;
  });
}
