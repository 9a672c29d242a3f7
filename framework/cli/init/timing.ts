/** Guesses a design's clocks and resets: from its netlist where it has one, and else from its text and its names. */
import { MEMBER_MARK, type SignalDeclaration } from '../../../bridges/simulation.ts';
import { withoutComments, type Sources } from '../../../bridges/sources.ts';
import * as t from '../../logic/operators.ts';
import { support, type Term } from '../../logic/term.ts';
import type { Netlist } from '../../netlist/netlist.ts';

export interface Guess {
  /** As `design` takes it. */
  readonly name: string;
  readonly why: string;
}

/** `rdClk_i` is `rd`, `clk` and `i`. */
export function wordsOf(name: string): string[] {
  return name
    .replace(/([a-z])([A-Z])/g, '$1_$2')
    .toLowerCase()
    .split(/[_$]+/);
}

const isQualified = (name: string): boolean =>
  wordsOf(name).some((word) => /^(en|enable|ena|sel|div|req|ack|done|busy|valid|gate)$/.test(word));
const soundsLikeClock = (name: string): boolean =>
  !isQualified(name) && wordsOf(name).some((word) => /(clk|clock)\d*$|^ck$/.test(word));
const soundsLikeReset = (name: string): boolean =>
  !isQualified(name) &&
  wordsOf(name).some((word) => /^\w{0,4}(rst|reset)[nblx]?\d*$|^res[nb]?$/.test(word) && !/(bu|fi|wo)rst/.test(word));
const soundsLow = (name: string): boolean =>
  wordsOf(name).some((word) => /^(n|ni|b|bi|l|x|neg|low)$|^n\w?(rst|reset)|(rst|res|reset)[nblx]\d*$/.test(word));

const shown = (path: string): string => path.replaceAll(MEMBER_MARK, '.');

export function guessClocks(
  bits: readonly SignalDeclaration[],
  sources: Sources,
  netlist: Netlist | undefined,
): Guess[] {
  const names = bits.map(({ path }) => path);
  if (!netlist) {
    const text = codeOf(sources);
    const isEdge = (name: string): boolean =>
      new RegExp(`(posedge\\s+|rising_edge\\s*\\(\\s*)${escaped(name)}\\b|\\b${escaped(name)}'event`, 'i').test(text);
    const named = names.filter(soundsLikeClock).map((name) => ({ name: shown(name), why: 'by its name' }));
    const edges = names.filter((name) => isEdge(name) && !soundsLikeReset(name));
    return named.length > 0 ? named : edges.map((name) => ({ name: shown(name), why: 'processes wait for its edge' }));
  }
  const counts = new Map<string, number>();
  const clocks = [...netlist.storage, ...netlist.memories.flatMap(({ writes }) => writes)].flatMap(
    ({ clock }) => clock ?? [],
  );
  for (const clock of clocks) {
    const inputs = support([clock]).filter(({ name }) => names.includes(name));
    // Behind a gate, the enable is an input too.
    for (const { name } of inputs.filter((input) => inputs.length === 1 || soundsLikeClock(input.name)))
      counts.set(name, (counts.get(name) ?? 0) + 1);
  }
  const used = [...counts].sort(([, a], [, b]) => b - a);
  if (used.length > 0)
    return used.map(([name, count]) => ({ name: shown(name), why: `it clocks ${registers(count)}` }));
  return names.filter(soundsLikeClock).map((name) => ({ name: shown(name), why: 'by its name' }));
}

/** `bits` are the 1-bit inputs that are no clocks. */
export function guessResets(
  bits: readonly SignalDeclaration[],
  sources: Sources,
  netlist: Netlist | undefined,
): Guess[] {
  const flops = netlist?.storage.filter(({ clock }) => clock) ?? [];
  const candidates = bits.map(({ path }) => {
    const [low, high] = [t.FALSE, t.TRUE].map((level) => {
      const fixed = t.substitution(new Map<Term, Term>([[t.variable(path, 1), level]]));
      const forced = flops.filter(({ force }) => force && fixed(force.when) === t.TRUE).length;
      return {
        forced,
        all:
          forced +
          flops.filter(({ next, force }) => !force && next.op !== 'const' && fixed(next).op === 'const').length,
      };
    });
    const isLow = low.all === high.all ? isTestedLow(path, sources) : low.all > high.all;
    const { forced, all } = isLow ? low : high;
    const why =
      low.all === high.all ? 'by its name and how it is tested' : `it sets ${registers(all)} of ${flops.length}`;
    const guess = { name: (isLow ? '!' : '') + shown(path), why: `active ${isLow ? 'low' : 'high'}; ${why}` };
    return { guess, all, isSure: forced > 0 || soundsLikeReset(path), mayBe: !isQualified(path) };
  });
  const sure = candidates.filter(({ isSure }) => isSure).sort((a, b) => b.all - a.all);
  if (sure.length > 0) return sure.map(({ guess }) => guess);
  const [best] = candidates.filter(({ all, mayBe }) => mayBe && 2 * all > flops.length).sort((a, b) => b.all - a.all);
  return best ? [best.guess] : [];
}

function isTestedLow(name: string, sources: Sources): boolean {
  const signal = `(?:\\w+\\.)?${escaped(name.split(MEMBER_MARK).at(-1)!)}\\b`;
  const count = (pattern: string): number => codeOf(sources).match(new RegExp(pattern, 'gi'))?.length ?? 0;
  const test = `(?<!els)if\\b[\\s(]*`;
  const low = count(`negedge\\s+${signal}|${test}(?:[!~]\\s*${signal}|${signal}\\s*==?\\s*(?:1'b|')?0)`);
  const high = count(`posedge\\s+${signal}|${test}${signal}\\s*(?:\\)|==?\\s*(?:1'b|')?1(?!'b0))`);
  return soundsLow(name) ? high <= low || low > 0 : low > high;
}

const escaped = (name: string): string => name.replace(/\W/g, '\\$&');
const registers = (count: number): string => `${count} register${count === 1 ? '' : 's'}`;

function codeOf({ files, language }: Sources): string {
  return files.map(({ text }) => (language === 'vhdl' ? text.replace(/--.*/g, '') : withoutComments(text))).join('\n');
}
