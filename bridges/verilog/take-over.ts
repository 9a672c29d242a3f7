/**
 * Takes concurrent assertions out of the text, for Seamark to check. Each leaves a wire behind, so that any simulator
 * shows the instances and generate blocks in which it stands. Each constant that it reads leaves a `localparam`.
 */
import { Diagnostic } from '../host/diagnostic.ts';
import type { Location } from '../host/location.ts';
import type { Sources } from '../sources.ts';
import { findConcurrent, type Concurrent, type Helper, type Item } from './concurrent.ts';
import { Editor } from './editor.ts';
import { outline, type Unit } from './outline.ts';
import { afterGroup, isName, textOf, type Token } from './tokens.ts';

export interface RtlProperty {
  /** The name of the wire that it left. */
  readonly marker: string;
  /** The statement, and after it the declarations that it uses. */
  readonly text: string;
  readonly label: string | undefined;
  readonly location: Location;
  /** For each constant by its name in the text, the `localparam` that has its value. */
  readonly constants: Readonly<Record<string, string>>;
}

export const isMarker = (name: string): boolean => /^seamark_property_\d/.test(name);

const keywords =
  /^(iff|not|and|or|if|else|case|within|throughout|intersect|first_match|strong|weak|implies|inside|property|sequence|(s_)?(always|eventually|nexttime|until(_with)?)|(sync_)?(accept|reject)_on|posedge|negedge|edge)$/;

/**
 * `wants` is given each statement, and why it cannot be taken if that shows here. It answers whether to take it, or to
 * leave it in the text. Markers count from `first`.
 */
export function takeOver(
  sources: Sources,
  tokens: readonly Token[],
  first: number,
  wants: (property: RtlProperty, problem: Diagnostic | undefined) => 'take' | 'leave',
): { sources: Sources; properties: RtlProperty[] } {
  const { statements, helpers, binds } = findConcurrent(tokens);
  const editor = new Editor(sources, tokens);
  const units = outline(tokens);
  const properties: RtlProperty[] = [];
  const kept = new Set<Helper>();
  const seen = new Map<string, string>();
  for (const statement of statements) {
    const { from, to, open, process, label } = statement;
    const close = afterGroup(tokens, open);
    const used = helpersOf(statement, close, helpers, tokens);
    const parts = [tokens.slice(open, close), ...used.map((each) => tokens.slice(each.from, each.to))];
    // Yosys reads one that has no clock at all, as an immediate assertion.
    if (!process?.clock && used.length === 0 && !parts[0].some(({ text }) => text === '@')) continue;

    const marker = `seamark_property_${first + properties.length}`;
    const unit = units.get(tokens[statement.blocks[0] + 1]?.text) ?? units.get('$unit')!;
    const constants = constantsOf(parts, statement, unit, units, tokens);
    const { file, line, use, offset } = tokens[from];
    const property: RtlProperty = {
      marker,
      text: written(statement, close, used, tokens),
      label,
      location: { file, line },
      constants: Object.fromEntries(constants.map((name, i) => [name.replace('::', '$'), `${marker}_${i}`])),
    };
    // A file that is included twice is edited once, and its marker then serves both places.
    const place = `${file} ${use ? `${use[0]} ${from - tokens.findIndex((each) => each.use === use)}` : offset}`;
    if (seen.get(place) === property.text) continue;
    const cause = seen.has(place)
      ? 'its file is included twice, with two meanings'
      : problemOf(statement, parts, used, tokens);
    seen.set(place, property.text);
    const problem = cause && new Diagnostic(`Seamark cannot take over this statement: ${cause}`, property.location);
    const answer = wants(property, problem || undefined);
    if (answer === 'leave') {
      for (const helper of used) kept.add(helper);
      continue;
    }
    const values = constants.map((name, i) => `localparam ${marker}_${i} = ${name};`);
    const left = [`wire ${marker} = 1'b1;`, ...values].join(' ');
    properties.push(property);
    const isAlone = /^(\)|else)$/.test(tokens[(process?.from ?? from) - 1]?.text);
    editor.replace(from, to, process ? ';' : isAlone ? `begin ${left} end` : left);
    if (process && isAlone)
      throw new Diagnostic('put begin and end around the process that holds this statement', property.location);
    if (process) editor.insert(process.from, left);
  }
  const isSampling = ({ from, to }: Helper): boolean =>
    tokens.slice(from, to).some(({ text }) => /^(in|out)put$/.test(text));
  const elsewhere = ({ name, from }: Helper): boolean =>
    tokens[from].text === 'let' &&
    tokens.some(
      ({ text }, i) => text === name && ![...statements, ...helpers].some((each) => each.from <= i && i < each.to),
    );
  for (const helper of helpers)
    if (!kept.has(helper) && !elsewhere(helper) && !(/clocking/.test(tokens[helper.to - 1].text) && isSampling(helper)))
      editor.replace(helper.from, helper.to, '');
  for (const bind of binds) moveBind(bind, editor);
  return { sources: editor.done(), properties };
}

/** The defaults in force, and each declaration that the statement names, directly or through another. */
function helpersOf(
  statement: Concurrent,
  close: number,
  helpers: readonly Helper[],
  tokens: readonly Token[],
): Helper[] {
  const around = helpers
    .filter(({ blocks }) => blocks.every((block, i) => statement.blocks[i] === block))
    .sort((a, b) => b.blocks.length - a.blocks.length);
  const visible = [...around, ...helpers.filter(({ blocks }) => tokens[blocks[0]]?.text === 'package')];
  const defaults = statement.process?.clock ? ['disable'] : ['disable', 'clocking'];
  const used = new Set<Item>([{ ...statement, from: statement.open, to: close }]);
  for (const kind of defaults)
    for (const each of around.filter(({ isDefault }) => isDefault === kind).slice(0, 1)) used.add(each);
  for (const { from, to } of used) {
    for (let i = from; i < to; i++) {
      const owner = tokens[i - 1].text === '::' ? tokens[i - 2].text : undefined;
      const helper = visible.find(
        ({ name, blocks }) => name === tokens[i].text && (!owner || tokens[blocks[0] + 1]?.text === owner),
      );
      if (helper && tokens[i - 1].text !== '.') used.add(helper);
    }
  }
  return ([...used].slice(1) as Helper[]).sort((a, b) => a.from - b.from);
}

/** The parameters, enum members and genvars among these tokens. A simulator may not show them by their own names. */
function constantsOf(
  parts: readonly (readonly Token[])[],
  { blocks, from }: Concurrent,
  unit: Unit,
  units: ReadonlyMap<string, Unit>,
  tokens: readonly Token[],
): string[] {
  const outside = units.get('$unit')!;
  const counters = [...blocks.slice(1), from].flatMap((block) => {
    let open = block - 1;
    for (let depth = 0; open > 0 && (depth += +(tokens[open].text === ')') - +(tokens[open].text === '(')) > 0;) open--;
    return tokens[open - 1]?.text === 'for'
      ? tokens[tokens[open + 1].text === 'genvar' ? open + 2 : open + 1].text
      : [];
  });
  const found = new Set<string>();
  for (const part of parts) {
    for (const [i, { text }] of part.entries()) {
      const [before, after] = [part[i - 1]?.text, part[i + 1]?.text ?? ''];
      if (!isName(text) || before === '.' || /^([.(]|::)$/.test(after)) continue;
      const within = before === '::' ? [part[i - 2].text] : [...unit.imports, ...outside.imports];
      const owners = [...(before === '::' ? [] : [unit]), ...within.map((name) => units.get(name)), outside];
      const owner = owners.find((each) => each?.names.has(text));
      const isPlain = owner && !owner.variables.has(text) && !owner.typedefs.has(text) && after !== '[';
      if (isPlain || counters.includes(text)) found.add(before === '::' ? `${within[0]}::${text}` : text);
    }
  }
  return [...found];
}

function problemOf(
  { problem, open, to }: Concurrent,
  parts: readonly (readonly Token[])[],
  used: readonly Helper[],
  tokens: readonly Token[],
): string | undefined {
  for (const part of parts) {
    for (const [i, { text }] of part.entries()) {
      if (!isName(text) || keywords.test(text) || used.some(({ name }) => name === text) || part[i - 1]?.text === '.')
        continue;
      if (part[i + 1]?.text === '(' && !part[i + 1].spaced) return `it calls the function ${text}`;
      if (part[i + 1]?.text === "'" && /_[te]$/.test(text)) return `it casts to the type ${text}`;
    }
  }
  for (let i = afterGroup(tokens, open); i < to; i = tokens[i].text === '(' ? afterGroup(tokens, i) : i + 1)
    if (/^(<?=|[-+])$/.test(tokens[i].text)) return 'its action block assigns to a variable';
  return problem;
}

function written(statement: Concurrent, close: number, used: readonly Helper[], tokens: readonly Token[]): string {
  const { from, open, keyword, process } = statement;
  const isHelper = (name: string): boolean => used.some((each) => each.name === name);
  const text = (start: number, end: number): string =>
    tokens
      .slice(start, end)
      .map(({ text: word, spaced, line }, k) => {
        const i = start + k;
        const gap =
          k === 0 ? '' : line > tokens[i - 1].line ? '\n'.repeat(line - tokens[i - 1].line) + '  ' : spaced ? ' ' : '';
        if (tokens[i + 1]?.text === '::') return isHelper(tokens[i + 2].text) ? gap : gap + word;
        if (word === '::') return isHelper(tokens[i + 1].text) ? '' : '$';
        return (tokens[i - 1]?.text === '::' && k > 0 ? '' : gap) + word + (word[0] === '\\' ? ' ' : '');
      })
      .join('');
  let own = `${text(from, close)};`;
  if (process?.conditions.length) {
    let body = open + 1;
    while (/^(@|disable)$/.test(tokens[body].text)) body = afterGroup(tokens, body);
    const link = tokens[keyword].text === 'cover' ? '##0' : '|->';
    own = `${text(from, body)} ${process.conditions.join(' && ')} ${link} (${text(body, close)});`;
  }
  const clock = process?.clock ? [`default clocking @(${process.clock}); endclocking`] : [];
  return [own, ...clock, ...used.map((each) => text(each.from, each.to))].join('\n');
}

/** Only Verilator follows `bind`. One that names a module becomes an instance at the end of that module. */
function moveBind({ from, to }: Item, editor: Editor): void {
  const { tokens } = editor;
  const start = tokens.findIndex(({ text }, i) => text === 'module' && tokens[i + 1]?.text === tokens[from + 1].text);
  const end = tokens.findIndex(({ text }, i) => i > start && text === 'endmodule');
  if (start < 0 || end < 0 || !isName(tokens[from + 2]?.text)) return;
  editor.insert(end, textOf(tokens.slice(from + 2, to)));
  editor.replace(from, to, '');
}
