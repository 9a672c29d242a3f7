import { Diagnostic, didYouMean, show } from '../../bridges/host/diagnostic.ts';
import { variableOf } from '../logic/signal-variables.ts';
import type { Term } from '../logic/term.ts';
import type { BoundRole } from './monitor.ts';

/**
 * The chance that a bit is 1, where the rules leave a choice; 0.5 by default. A key is a signal,
 * which stands for each of its bits, or one bit, as in `'cmd[2]'`. A list gives each bit its own
 * chance, the lowest bit first.
 */
export type Bias = Readonly<Record<string, number | readonly number[]>>;

/** @internal */
export function resolveBias(bias: Bias, role: BoundRole): Map<Term, number[]> {
  const chances = new Map(
    [...role.drives.values()].map(({ path, width }) => [path, new Array<number>(width).fill(0.5)]),
  );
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
    const list: unknown[] = Array.isArray(value) ? value : new Array<unknown>(count).fill(value);
    if (list.length !== count || !list.every((chance) => typeof chance === 'number' && chance >= 0 && chance <= 1)) {
      throw new Diagnostic(
        `the bias of ${key} must be a number from 0 to 1${count > 1 ? `, or a list of ${count}` : ''}, not ${show(value)}`,
      );
    }
    for (const [i, chance] of list.entries()) chances.get(signal.path)![first + i] = chance as number;
  }
  return new Map(
    [...role.drives.values()]
      .map((signal): [Term, number[]] => [variableOf(signal), chances.get(signal.path)!])
      .filter(([, list]) => list.some((chance) => chance !== 0.5)),
  );
}
