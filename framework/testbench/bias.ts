import { checkKeys, Diagnostic, didYouMean, show } from '../../bridges/host/diagnostic.ts';
import * as t from '../logic/operators.ts';
import { variableOf } from '../logic/signal-variables.ts';
import type { Term } from '../logic/term.ts';
import type { Chance } from '../random/problem.ts';
import type { Rule } from '../sv/rule.ts';
import type { BoundRole } from './monitor.ts';

/** One chance for every bit, or a list with one for each, the lowest bit first. */
export type Chances = number | readonly number[];

/**
 * The chance that a bit is 1, where the rules leave a choice; 0.5 by default. A key is a signal,
 * which stands for each of its bits, or one bit, as in `'cmd[2]'`. Of a list of cases, the first
 * whose `when` holds in the cycle counts; one with no `when` always holds.
 * @example { valid: [{ when: sv`level > 400`, chance: 0.1 }, { chance: 0.9 }], 'cmd[2]': 0.25 }
 */
export type Bias = Readonly<Record<string, Chances | readonly { readonly when?: Rule; readonly chance: Chances }[]>>;

/** Weights are 32-bit numbers that add up to this. */
const WHOLE = 2 ** 31;

/** @internal `conditionOf` lowers the `when` of a case. */
export function resolveBias(
  bias: Bias,
  role: BoundRole,
  conditionOf: (key: string, when: Rule) => Term,
): Map<Term, Chance[]> {
  if (typeof bias !== 'object' || bias === null || Array.isArray(bias))
    throw new Diagnostic(`bias takes an object that names signals, not ${show(bias)}`);
  const chances = new Map<Term, Chance[]>();
  // A single bit overrides its signal, whichever is written first.
  for (const [key, value] of Object.entries(bias).sort(([a], [b]) => +a.endsWith(']') - +b.endsWith(']'))) {
    const [, name, index] = /^(.*?)(?:\[(-?\d+)\])?$/s.exec(key) as (string | undefined)[];
    const signal = role.drives.get(name!);
    if (!signal)
      throw new Diagnostic(
        `the bias names '${name}', which ${role.name} does not drive${didYouMean(name!, role.drives.keys())}`,
      );
    const { left, right } = signal.declaration;
    const first = index === undefined ? 0 : left >= right ? Number(index) - right : right - Number(index);
    const count = index === undefined ? signal.width : 1;
    if (first < 0 || first >= signal.width)
      throw new Diagnostic(`the bias names ${key}, outside the range [${left}:${right}]`);

    const hasCases = Array.isArray(value) && typeof value[0] === 'object';
    const cases = (hasCases ? value : [{ chance: value }]) as { when?: Rule; chance: unknown }[];
    const resolved = cases.map((each, i) => {
      checkKeys(`a case of the bias of ${key}`, each, ['when', 'chance']);
      if (each.when === undefined && i < cases.length - 1)
        throw new Diagnostic(`only the last case of the bias of ${key} may have no 'when'`);
      return {
        list: listOf(key, each.chance, count),
        when: each.when === undefined ? t.TRUE : conditionOf(key, each.when),
      };
    });
    const bits = chances.get(variableOf(signal)) ?? new Array<Chance>(signal.width).fill(0.5);
    for (let i = 0; i < count; i++) {
      const one = resolved.reduceRight((rest, { when, list }) => t.ite(when, weightOf(list[i]), rest), weightOf(0.5));
      bits[first + i] = resolved[0].when === t.TRUE ? resolved[0].list[i] : { zero: t.sub(weightOf(1), one), one };
    }
    chances.set(variableOf(signal), bits);
  }
  return new Map([...chances].filter(([, bits]) => bits.some((chance) => chance !== 0.5)));
}

function weightOf(chance: number): Term {
  return t.constant(Math.round(chance * WHOLE), 32);
}

function listOf(key: string, value: unknown, count: number): number[] {
  const list: unknown[] = Array.isArray(value) ? value : new Array<unknown>(count).fill(value);
  if (list.length === count && list.every((chance) => typeof chance === 'number' && chance >= 0 && chance <= 1))
    return list as number[];
  throw new Diagnostic(
    `the bias of ${key} must be a number from 0 to 1${count > 1 ? `, or a list of ${count}` : ''}, not ${show(value)}`,
  );
}
