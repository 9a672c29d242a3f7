/** What the text says about time, for a tool that would pass over it in silence. */
import { exponentOf, tickName } from '../sources.ts';
import type { Token } from './tokens.ts';

const beforeDelay =
  /^([;=):]|<=|begin|end|else|fork|join\w*|always|initial|forever|assign|wire|tri|not|buf|n?and|n?or|xn?or|(buf|not)if[01]|\])$/;

export function firstDelay(tokens: readonly Token[]): Token | undefined {
  return tokens[delaysIn(tokens)[0]];
}

/** The index of each `#` that is a delay, and no list of parameters. */
export function delaysIn(tokens: readonly Token[]): number[] {
  let inHeader = false;
  return [...tokens.keys()].filter((i) => {
    const { text } = tokens[i];
    if (text === 'module' || text === 'interface') inHeader = true;
    else if (text === '(' || (text === ';' && tokens[i - 2]?.text !== '::')) inHeader = false;
    const afterLabel = tokens[i - 2]?.text === ':' && /^(begin|end)$/.test(tokens[i - 3]?.text);
    return (
      text === '#' && tokens[i + 1]?.text !== '#' && !inHeader && (beforeDelay.test(tokens[i - 1]?.text) || afterLabel)
    );
  });
}

/**
 * The default timescale for a simulator. It would count its default's precision even where every module has a
 * coarser one of its own.
 */
export function defaultTimescale(tokens: readonly Token[], timescale: string): string {
  const finest = finestPrecision(tokens, timescale);
  return finest > exponentOf(timescale.split('/')[1]) ? `${tickName(finest)}/${tickName(finest)}` : timescale;
}

/** The finest precision of any module, as a power of ten. `timescale` holds until the text gives another. */
export function finestPrecision(tokens: readonly Token[], timescale: string): number {
  const fallback = exponentOf(timescale.split('/')[1]);
  let present = fallback;
  let finest = Infinity;
  for (const [i, { text, line }] of tokens.entries()) {
    if (text === '`resetall') present = fallback;
    else if (text === 'module') finest = Math.min(finest, present);
    if (text !== '`timescale' && text !== 'timeprecision') continue;
    const rest = tokens.slice(i + 1, i + 7).filter((token) => token.line === line);
    const given = /^(?:[^/;]*\/)?(10*[munpf]?s)/.exec(rest.map((token) => token.text).join(''));
    if (given && text === '`timescale') present = exponentOf(given[1]);
    else if (given) finest = Math.min(finest, exponentOf(given[1]));
  }
  return Number.isFinite(finest) ? finest : fallback;
}
