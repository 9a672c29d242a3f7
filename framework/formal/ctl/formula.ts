/** Formulas of computation tree logic, and their text. */
import { Diagnostic } from '../../../bridges/host/diagnostic.ts';
import type { Location } from '../../../bridges/host/location.ts';

/** Other operators are written with these. */
export type Ctl<Atom> =
  | { readonly op: 'true' }
  | { readonly op: 'atom'; readonly atom: Atom }
  | { readonly op: 'not' | 'EX' | 'EG'; readonly f: Ctl<Atom> }
  | { readonly op: 'and' | 'EU'; readonly f: Ctl<Atom>; readonly g: Ctl<Atom> };

const TEMPORAL = /\b[AE][XFG]\b|\b[AE]\s*\[.*\bU\b|->/s;
const LONGEST = 5000;

/** `atomOf` gets each largest part that has no temporal operator or, with `splitsAll`, each part that has no operator. */
export function parseCtl<Atom>(
  whole: string,
  atomOf: (text: string) => Atom,
  splitsAll: boolean,
  at: Location | undefined,
): Ctl<Atom> {
  type F = Ctl<Atom>;
  const not = (f: F): F => (f.op === 'not' ? f.f : { op: 'not', f });
  const and = (f: F, g: F): F => ({ op: 'and', f, g });
  const or = (f: F, g: F): F => not(and(not(f), not(g)));
  const eventually = (g: F): F => ({ op: 'EU', f: { op: 'true' }, g });
  const refuse = (problem: string): Diagnostic =>
    new Diagnostic(`${problem}, in the formula ${whole.slice(0, 200)}`, at);

  /** The places of `token` outside all brackets. */
  const outside = (text: string, token: RegExp): RegExpMatchArray | undefined => {
    let depth = 0;
    for (const match of text.matchAll(new RegExp(`[([{]|[)\\]}]|${token.source}`, 'g'))) {
      if ('([{'.includes(match[0])) depth++;
      else if (')]}'.includes(match[0])) depth--;
      else if (depth === 0) return match;
      if (depth < 0) return match;
    }
    if (depth !== 0) throw refuse('a bracket is not closed');
    return undefined;
  };
  const split = (text: string, token: RegExp): [F, F] | undefined => {
    const match = outside(text, token);
    if (match && !token.test(match[0])) throw refuse(`'${match[0]}' closes no bracket`);
    return match && [parse(text.slice(0, match.index)), parse(text.slice(match.index! + match[0].length))];
  };
  const parse = (raw: string): F => {
    const text = raw.trim();
    if (text === '') throw refuse('an operand is missing');
    if (!TEMPORAL.test(text) && !(splitsAll && /^[!(]|&&|\|\|/.test(text))) return { op: 'atom', atom: atomOf(text) };
    let pair: [F, F] | undefined;
    if ((pair = split(text, /\|?->/))) return or(not(pair[0]), pair[1]);
    if ((pair = split(text, /\|\|/))) return or(...pair);
    if ((pair = split(text, /&&/))) return and(...pair);
    if (text.startsWith('!')) return not(parse(text.slice(1)));
    const [, path, kind, rest] = /^([AE])([XFG])\b(.*)$/s.exec(text) ?? [];
    if (path) {
      const f = parse(rest);
      const some = { X: (g: F): F => ({ op: 'EX', f: g }), F: eventually, G: (g: F): F => ({ op: 'EG', f: g }) };
      return path === 'E'
        ? some[kind as 'X'](f)
        : not(some[({ X: 'X', F: 'G', G: 'F' } as const)[kind as 'X']](not(f)));
    }
    const until = /^([AE])\s*\[(.*)\]$/s.exec(text);
    if (until && (pair = split(until[2], /\bU\b/))) {
      const [f, g] = pair;
      return until[1] === 'E'
        ? { op: 'EU', f, g }
        : not(or({ op: 'EU', f: not(g), g: and(not(f), not(g)) }, { op: 'EG', f: not(g) }));
    }
    if (text.startsWith('(') && text.endsWith(')')) return parse(text.slice(1, -1));
    throw refuse(`a temporal operator cannot stand inside '${text.slice(0, 60)}'`);
  };
  if (whole.length > LONGEST) throw refuse(`it has more than ${LONGEST} characters`);
  return parse(whole);
}

/** Whether it speaks only of all paths, so that it stays true when paths are taken away. */
export function isUniversal<Atom>(formula: Ctl<Atom>, positive = true): boolean {
  if (formula.op === 'true' || formula.op === 'atom') return true;
  if (formula.op === 'not') return isUniversal(formula.f, !positive);
  return (
    (formula.op === 'and' || !positive) &&
    isUniversal(formula.f, positive) &&
    (!('g' in formula) || isUniversal(formula.g, positive))
  );
}
