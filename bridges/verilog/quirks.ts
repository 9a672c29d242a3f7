/** Finds what a simulator runs in one way, while synthesis reads it in another and says nothing. */
import type { Location } from '../host/location.ts';
import { exponentOf, type Sources } from '../sources.ts';
import { assignmentsIn } from './assignments.ts';
import { Modules } from './modules.ts';
import { afterStatement } from './statements.ts';
import { delaysIn } from './timing.ts';
import { afterGroup, isName, itemsOf, textOf, type Token } from './tokens.ts';

export interface Quirks {
  /** The first construct that no netlist follows. */
  readonly first: { readonly what: string; readonly at: Location } | undefined;
  /** The longest delay of an assignment or a gate. A netlist is right if the logic settles in time. */
  readonly lag: { readonly seconds: number; readonly at: Location } | undefined;
}

const impure = /^\$(s?time|realtime|u?random\w*|dist_\w+|(test|value)\$plusargs|f(get[cs]|scanf|read|eof|open))$/;
const printing = /^\$(f?(display|write|strobe|monitor)[boh]?|error|warning|info|fatal)$/;
const beforeLag = /^(<=|assign|wire|tri|not|buf|n?and|n?or|xn?or|(buf|not)if[01]|\])$/;

/** `isSignal` tells the names of nets and variables from those of constants. */
export function quirksOf(
  all: readonly Token[],
  { top, timescale }: Pick<Sources, 'top' | 'timescale'>,
  isSignal: (name: string) => boolean,
): Quirks {
  const tokens = withoutUnusedModules(all, top);
  const placeOf = (i: number): Location => ({ file: tokens[i].file, line: tokens[i].line });
  const unit = 10 ** coarsestUnit(all, timescale);
  let { first, lag }: Quirks = { first: undefined, lag: undefined };
  for (const i of delaysIn(tokens)) {
    const seconds = beforeLag.test(tokens[i - 1].text) ? secondsAfter(tokens, i, unit) : NaN;
    if (Number.isNaN(seconds)) first ??= { what: 'a # delay', at: placeOf(i) };
    else if (seconds > (lag?.seconds ?? 0)) lag = { seconds, at: placeOf(i) };
  }
  for (let i = 0; i < tokens.length && !first; i++) {
    const { text } = tokens[i];
    if (printing.test(text) && tokens[i + 1]?.text === '(') i = afterGroup(tokens, i + 1) - 1;
    const what = impure.test(text) ? text : /^always(_ff)?$/.test(text) && faultOfProcess(tokens, i, isSignal);
    if (what) first = { what, at: placeOf(i) };
  }
  return { first, lag };
}

function withoutUnusedModules(tokens: readonly Token[], top: string): Token[] {
  const { byName } = new Modules(tokens);
  const used = new Set([top, ...tokens.flatMap(({ text }, i) => (text === 'bind' ? tokens[i + 2]?.text : []))]);
  for (const name of used) {
    const { start = 0, end = 0 } = byName.get(name) ?? {};
    for (let i = start; i < end; i++) if (byName.has(tokens[i].text)) used.add(tokens[i].text);
  }
  const isUnused = new Uint8Array(tokens.length);
  for (const { name, start, end } of byName.values()) if (!used.has(name)) isUnused.fill(1, start, end);
  return tokens.filter((_, i) => !isUnused[i]);
}

function coarsestUnit(tokens: readonly Token[], timescale: string): number {
  const given = tokens.flatMap(({ text }, i) =>
    text === '`timescale' || text === 'timeunit'
      ? (/^10*[munpf]?s/.exec(`${tokens[i + 1]?.text}${tokens[i + 2]?.text}`) ?? [])
      : [],
  );
  return [timescale.split('/')[0], ...given].reduce((most, unit) => Math.max(most, exponentOf(unit)), -Infinity);
}

/** The delay at a `#`, if it is a number or a parameter that is only ever given numbers; else NaN. */
function secondsAfter(tokens: readonly Token[], hash: number, unit: number): number {
  const numberAt = (i: number): number => {
    const text = tokens.slice(i, i + (tokens[i + 1]?.text === '.' ? 3 : 1)).map((token) => token.text);
    const [, number, suffix] = /^(\d+(?:\.\d+)?)([munpf]?s)?$/.exec(text.join('')) ?? [];
    return Number(number) * (suffix ? 10 ** exponentOf(`1${suffix}`) : unit);
  };
  const isWhole = (i: number): boolean => /^[,;)]$/.test(tokens[i + (tokens[i + 1]?.text === '.' ? 3 : 1)]?.text);
  const at = hash + (tokens[hash + 1]?.text === '(' ? 2 : 1);
  const name = tokens[at]?.text;
  if (at > hash + 1 && !(isWhole(at) && afterGroup(tokens, hash + 1) <= at + 4)) return NaN;
  if (!isName(name)) return numberAt(at);
  const values = tokens.flatMap(({ text }, i) => {
    const isGiven = text === name && (tokens[i + 1]?.text === '=' || tokens[i - 1]?.text === '.');
    return !isGiven || tokens[i + 2]?.text === name ? [] : isWhole(i + 2) ? numberAt(i + 2) : NaN;
  });
  return values.length > 0 ? values.reduce((a, b) => Math.max(a, b)) : NaN;
}

function faultOfProcess(
  tokens: readonly Token[],
  start: number,
  isSignal: (name: string) => boolean,
): string | undefined {
  const hasList = tokens[start + 1]?.text === '@' && tokens[start + 2]?.text === '(';
  const [body, end] = [hasList ? afterGroup(tokens, start + 2) : start + 1, afterStatement(tokens, start + 1)];
  const assignments = assignmentsIn(tokens, body, Math.min(end, tokens.length));
  const deferred = new Set<string>();
  for (const { names, isBlocking } of assignments) {
    const both = isBlocking ? names.find((name) => deferred.has(name)) : undefined;
    if (both) return `a process that assigns ${both} with <= and then with =`;
    if (!isBlocking) for (const name of names) deferred.add(name);
  }

  const list = hasList ? itemsOf(tokens, start + 2).flat() : [];
  if (!hasList || list.some(({ text }) => /^(\*|posedge|negedge|edge)$/.test(text))) return undefined;
  const listed = new Set([...usesIn(list)].map(({ whole }) => whole));
  const code = tokens.slice(body, end);
  const counters = code.flatMap(({ text }, i) => (text === '=' && code[i - 2]?.text !== '.' ? code[i - 1].text : []));
  const own = new Set([...assignments.flatMap(({ names }) => names), ...counters]);
  const missing = [...usesIn(code)].find(
    ({ name, whole }) => isSignal(name) && !own.has(name) && !listed.has(name) && !listed.has(whole),
  );
  return missing && `a sensitivity list that lacks ${missing.name}`;
}

/** Each name, alone and with its first select. */
function* usesIn(tokens: readonly Token[]): Generator<{ name: string; whole: string }> {
  for (const [i, { text: name }] of tokens.entries()) {
    if (!isName(name) || tokens[i - 1]?.text === '.') continue;
    const end = tokens[i + 1]?.text === '[' ? afterGroup(tokens, i + 1) : i + 1;
    yield { name, whole: textOf(tokens.slice(i, end)).replaceAll(' ', '') };
  }
}
