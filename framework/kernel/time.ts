/** Simulated time is a whole number of ticks. A tick is 10 to the power `precision`, in seconds. */
import { Diagnostic, show } from '../../bridges/host/diagnostic.ts';
import type { Location } from '../../bridges/host/location.ts';
import { tickName } from '../../bridges/sources.ts';

export { tickName };

/** A span of simulated time, such as `'10ns'` or `'1.5 us'`. */
export type Duration = `${number}${'' | ' '}${'fs' | 'ps' | 'ns' | 'us' | 'ms' | 's'}`;

const units = ['s', 'ms', 'us', 'ns', 'ps', 'fs'];
let nanoseconds: Intl.NumberFormat | undefined;

export function toTicks(duration: string, precision: number, at?: Location): number {
  const match = typeof duration === 'string' ? /^(\d+)(?:\.(\d+))? ?([munpf]?s)$/.exec(duration) : null;
  if (!match)
    throw new Diagnostic(`expected a time such as '10ns', with a unit from fs to s, not ${show(duration)}`, at);
  const [, whole, fraction = '', unit] = match;
  const exponent = -3 * units.indexOf(unit) - fraction.length - precision;
  const scaled = BigInt(whole + fraction) * 10n ** BigInt(Math.max(exponent, 0));
  const divisor = 10n ** BigInt(Math.max(-exponent, 0));
  if (scaled % divisor !== 0n)
    throw new Diagnostic(`${duration} is finer than the design's precision of ${tickName(precision)}`, at);
  const ticks = Number(scaled / divisor);
  if (!Number.isSafeInteger(ticks))
    throw new Diagnostic(`${duration} is too long at a precision of ${tickName(precision)}`, at);
  return ticks;
}

export function toNanoseconds(ticks: number, precision: number): number {
  return precision >= -9 ? ticks * 10 ** (precision + 9) : ticks / 10 ** (-9 - precision);
}

/** Such as `12,040 ns`. */
export function formatTime(ticks: number, precision: number): string {
  nanoseconds ??= new Intl.NumberFormat('en-US', { maximumFractionDigits: 6 });
  return `${nanoseconds.format(toNanoseconds(ticks, precision))} ns`;
}
