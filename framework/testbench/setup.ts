/** The options of `design` that are about clocks and resets, checked and with their defaults. */
import { checkKeys, Diagnostic, show } from '../../bridges/host/diagnostic.ts';
import type { Location } from '../../bridges/host/location.ts';
import { MEMBER_MARK } from '../../bridges/simulation.ts';
import type { Duration } from '../kernel/time.ts';
import { MOST_CLOCKS } from '../kernel/write-queue.ts';
import type { Prepared } from './rtl/prepare.ts';

/** A clock input. It starts low, and its nth rising edge comes at `phase + n * period`; 0 and 10 ns by default. */
export type ClockOption = string | { readonly name: string; readonly period?: Duration; readonly phase?: Duration };

/** A reset input, with `!` in front if it is active low. It lasts for 4 cycles of every clock by default. */
export type ResetOption = string | { readonly name: string; readonly cycles?: number };

/** @internal */
export interface Setup extends Prepared {
  readonly clocks: readonly { readonly name: string; readonly period: string; readonly phase: string }[];
  readonly resets: readonly { readonly name: string; readonly activeLow: boolean; readonly cycles: number }[];
  readonly location: Location | undefined;
}

function listOf<Full extends { name: string }>(what: string, given: unknown, keys: string[]): Full[] {
  return [given ?? []].flat().map((each: unknown) => {
    const full = (typeof each === 'string' ? { name: each } : each) as Full;
    checkKeys(what, full, keys);
    if (typeof full.name !== 'string') throw new Diagnostic(`the ${what} needs a name, not ${show(full.name)}`);
    return { ...full, name: full.name.replace(/^([!~]?\w+)\.(?=\w+$)/, (_, port: string) => port + MEMBER_MARK) };
  });
}

/** @internal */
export function clocksAndResets(clock: unknown, reset: unknown): Pick<Setup, 'clocks' | 'resets'> {
  const clocks = listOf<Exclude<ClockOption, string>>('clock', clock, ['name', 'period', 'phase']).map(
    ({ name, period = '10ns', phase = '0ns' }) => ({ name, period, phase }),
  );
  const resets = listOf<Exclude<ResetOption, string>>('reset', reset, ['name', 'cycles']).map(
    ({ name, cycles = 4 }) => {
      if (!Number.isSafeInteger(cycles) || cycles < 1)
        throw new Diagnostic(`reset must last 1 cycle or more, not ${show(cycles)}`);
      return { name: name.replace(/^[!~]/, ''), activeLow: /^[!~]/.test(name), cycles };
    },
  );
  const names = [...clocks, ...resets].map(({ name }) => name);
  const twice = names.find((name, index) => names.indexOf(name) < index);
  if (twice) throw new Diagnostic(`${twice} is named twice among the clocks and resets`);
  if (clocks.length > MOST_CLOCKS) throw new Diagnostic(`a design may have up to ${MOST_CLOCKS} clocks`);
  return { clocks, resets };
}
