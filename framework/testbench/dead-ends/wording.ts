/** Puts a condition on a machine's registers back into the user's signals and cycles. */
import * as t from '../../logic/operators.ts';
import type { Op, Term } from '../../logic/term.ts';
import type { Case } from '../../temporal/avoidance.ts';
import type { Game } from '../../temporal/game.ts';
import type { BoundRule } from '../rule-compiler.ts';

const symbols: Partial<Record<Op, string>> = {
  and: '&',
  or: '|',
  xor: '^',
  add: '+',
  sub: '-',
  mul: '*',
  udiv: '/',
  urem: '%',
  shl: '<<',
  lshr: '>>',
  ashr: '>>>',
  eq: '==',
  ult: '<',
};
const MOST_PARTS = 40;

/** The property that rules the case out, such as `p |=> !q`. */
export function wordCase(bits: Case, { inputs, registers }: Game, rules: readonly BoundRule[]): string {
  const names = new Map(rules.flatMap(({ signals }) => [...signals].map(([name, { term }]) => [term, name] as const)));
  for (const { current, name } of registers) if (name && !names.has(current)) names.set(current, name);
  const nextOf = new Map(
    registers.filter(({ current }) => !names.has(current)).map(({ current, next }) => [current, next]),
  );
  let budget = 0;
  const spell = (term: Term): string => {
    if (names.has(term)) return names.get(term)!;
    if (term.op === 'const') return String(term.value);
    if (--budget < 0) return '...';
    if (term.op === 'var') return nextOf.has(term) ? `$past(${bare(spell(nextOf.get(term)!))})` : term.name;
    if (term.op === 'not' && term.args[0].op === 'eq') return `(${term.args[0].args.map(spell).join(' != ')})`;
    const [a, b, c] = term.args.map(spell);
    if (term.op === 'not') return `${term.width === 1 ? '!' : '~'}${a}`;
    if (term.op === 'extract') return `${a}[${term.width > 1 ? `${term.low + term.width - 1}:` : ''}${term.low}]`;
    if (term.op === 'ite') return `(${a} ? ${b} : ${c})`;
    if (term.op === 'concat')
      return term.args.length === 2 && t.isZero(term.args[1]) ? a : `{${term.args.map(spell).reverse().join(', ')}}`;
    const symbol = symbols[term.op];
    if (!symbol) return term.op === 'parity' ? `^${a}` : `$signed(${a})`;
    return `(${a} ${term.width === 1 && /[&|]/.test(symbol) ? symbol + symbol : symbol} ${b})`;
  };
  const all = (terms: readonly Term[]): string =>
    terms.map((term) => ((budget = MOST_PARTS), spell(term))).join(' && ');

  const literals = [...new Set(bits.map(({ word }) => word))].flatMap((word) => {
    const own = bits.filter((each) => each.word === word);
    const value = own.reduce((so, each) => so | (BigInt(each.value) << BigInt(each.bit)), 0n);
    const parts =
      own.length === word.width
        ? [t.eq(word, t.constant(value, word.width))]
        : own.map((each) => t.eq(t.extract(word, each.bit, 1), t.constant(each.value, 1)));
    return parts.map((term) => ({ term, chosen: inputs.includes(word) }));
  });
  // A flag that is set stands for what held a cycle before.
  const cycles: Term[][] = [];
  const pending = literals.filter(({ chosen }) => !chosen).map(({ term }): [Term, number] => [term, 0]);
  for (const [term, ago] of pending) {
    if (term.op === 'and') pending.push(...term.args.map((arg): [Term, number] => [arg, ago]));
    else if (nextOf.has(term) && ago <= registers.length) pending.push([nextOf.get(term)!, ago + 1]);
    else if (!(cycles[ago] ??= []).includes(term)) cycles[ago].push(term);
  }
  const chosen = literals.filter((each) => each.chosen).map(({ term }) => term);
  const consequent = chosen.length === 1 ? bare(all([t.not(chosen[0])])) : `!(${all(chosen) || 1})`;
  const agos = [...cycles.keys()].filter((ago) => cycles[ago]).reverse();
  const antecedent = agos.map(
    (ago, i) =>
      `${i > 0 ? `##${agos[i - 1] - ago} ` : ''}${cycles[ago].length > 1 ? all(cycles[ago]) : bare(all(cycles[ago]))}`,
  );
  const gap = agos.at(-1);
  return gap === undefined
    ? consequent
    : `${antecedent.join(' ')} ${gap === 0 ? '|->' : gap === 1 ? '|=>' : `|-> ##${gap}`} ${consequent}`;
}

function bare(text: string): string {
  return text.startsWith('(') && text.endsWith(')') ? text.slice(1, -1) : text;
}
