/** The XML interchange format of Accellera's Unified Coverage Interoperability Standard, version 1.0 (2012). */
import type { Grades, GroupGrade, PointGrade } from '../coverage/grade.ts';
import { groupBy } from '../coverage/group-by.ts';
import {
  binName,
  countedBins,
  digitsOf,
  isCode,
  productOf,
  sourceOf,
  type Database,
  type SourceLine,
} from '../coverage/model.ts';
import { markup, type Markup } from './text.ts';
import { verdictOf } from './verdicts.ts';

type Place = (element: string, source: SourceLine) => Markup;

export function* ucisXml({ groups, runs }: Database, { instances }: Grades, version: string): Generator<string> {
  const now = new Date().toISOString().slice(0, 19);
  const files = [...new Set(groups.flatMap((group) => [group, ...group.points].map(({ source }) => source.file)))];
  const place: Place = (element, { file, line }) =>
    markup`<${element} file="${files.indexOf(file) + 1}" line="${line || 1}" inlineCount="1"/>`;
  yield markup`<?xml version="1.0" encoding="UTF-8"?>\n<UCIS ucisVersion="1.0" writtenBy="seamark" writtenTime="${now}">\n`
    .text;
  for (const [i, file] of files.entries()) yield markup`<sourceFiles fileName="${file}" id="${i + 1}"/>\n`.text;
  const tool = markup`toolCategory="UCIS:simulator" ucisVersion="1.0" vendorId="seamark" vendorTool="seamark" vendorToolVersion="${version}"`;
  for (const [i, { test, file, failure, seed, replay }] of runs.entries())
    yield markup`<historyNodes historyNodeId="${i}" logicalName="${test}" physicalName="${file}" testStatus="${String(!failure)}" seed="${seed}" cmd="${replay}" date="${now}" ${tool}/>\n`
      .text;

  for (const [i, own] of groupBy(instances, ({ model }) => `${model.top}.${model.instance}`).entries()) {
    const [{ top, instance, source }, points] = [own[0].model, own.flatMap((group) => group.points)];
    const ofKind = (kind: string): PointGrade[] => points.filter(({ model }) => model.kind === kind);
    const [toggles, lines] = [
      ofKind('toggle').flatMap((point) => togglesOf(point, place)),
      ofKind('line').flatMap((point) => linesOf(point, place)),
    ];
    yield markup`<instanceCoverages name="${[top, instance].filter(Boolean).join('.')}" key="${i}" moduleName="${top}">${place('id', source)}\n`
      .text;
    if (toggles.length > 0) yield markup`<toggleCoverage>\n${toggles}</toggleCoverage>\n`.text;
    if (lines.length > 0) yield markup`<blockCoverage>\n${lines}</blockCoverage>\n`.text;
    for (const group of own.filter(({ model }) => !model.points.some(isCode))) yield* covergroupOf(group, place);
    yield '</instanceCoverages>\n';
  }
  yield '</UCIS>\n';
}

const contents = ({ hits }: PointGrade, bin: number): Markup =>
  markup`<contents coverageCount="${hits.get(bin) ?? 0}"/>`;

/** Verilator counts a bit's changes in both directions together. */
function togglesOf(point: PointGrade, place: Place): Markup[] {
  return point.model.axes[0].map(
    (name, bin) =>
      markup`<toggleObject name="${name}" key="${bin}">${place('id', sourceOf(point.model, bin))}<toggleBit name="${name}" key="0"><toggle from="?" to="?"><bin>${contents(point, bin)}</bin></toggle></toggleBit></toggleObject>\n`,
  );
}

function linesOf(point: PointGrade, place: Place): Markup[] {
  return point.model.axes[0].map(
    (name, bin) =>
      markup`<statement alias="${name}">${place('id', sourceOf(point.model, bin))}<bin>${contents(point, bin)}</bin></statement>\n`,
  );
}

function* covergroupOf({ model: group, points }: GroupGrade, place: Place): Generator<string> {
  const weighing = ({ weight, goal }: { weight: number; goal: number }): Markup =>
    markup`weight="${Math.ceil(weight)}" goal="${Math.ceil(goal)}"`;
  yield markup`<covergroupCoverage><cgInstance name="${group.key}" key="0"><options ${weighing(group)} per_instance="true"/>
<cgId cgName="${group.type}" moduleName="${group.top}">${place('cginstSourceId', group.source)}${place('cgSourceId', group.source)}</cgId>\n`
    .text;
  for (const [key, point] of points.entries()) {
    const { model } = point;
    if (productOf(model) === 0) continue;
    const element = model.kind === 'cross' ? 'cross' : 'coverpoint';
    const crossed = model.kind === 'cross' ? model.text.replace(/ iff .*/s, '').split(', ') : [];
    const bins = model.kind === 'cross' ? countedBins(model) : model.axes[0].keys();
    let text =
      markup`<${element} name="${model.name}" key="${key}"><options ${weighing(model)} at_least="${model.atLeast}"/>${crossed.map((name) => markup`<crossExpr>${name}</crossExpr>`)}\n`
        .text;
    for (const bin of bins) {
      text += binOf(point, bin).text;
      if (text.length < 1 << 16) continue;
      yield text;
      text = '';
    }
    yield `${text}</${element}>\n`;
  }
  yield '</cgInstance></covergroupCoverage>\n';
}

/** A bin that has left the total is an ignored one, with the reason. */
function binOf(point: PointGrade, bin: number): Markup {
  const { model } = point;
  const verdict = verdictOf(point, bin);
  const reason =
    verdict && verdict.kind !== 'hole'
      ? markup`<userAttr key="excluded" type="str">${verdict.text}</userAttr>`
      : undefined;
  const isDefault = model.kind === 'point' && model.uncounted.some((edge, i) => i % 2 === 0 && edge === bin);
  const name = binName(model, bin).slice(model.name.length + 1) || model.name;
  const head = markup`name="${name}" key="${bin}" type="${reason ? 'ignore' : isDefault ? 'default' : 'bins'}"`;
  if (model.kind !== 'cross')
    return markup`<coverpointBin ${head}><range from="-1" to="-1">${contents(point, bin)}</range>${reason}</coverpointBin>\n`;
  const digits = bin < productOf(model) ? digitsOf(model, bin) : [-1];
  return markup`<crossBin ${head}>${digits.map((digit) => markup`<index>${digit}</index>`)}${contents(point, bin)}${reason}</crossBin>\n`;
}
