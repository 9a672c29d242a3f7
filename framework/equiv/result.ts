/** What a comparison gives. `seamark equiv --json` prints it as it is. */

/** A value of the reference, and the signal of the design that holds it after some clock edges. */
export interface ComparePoint {
  readonly name: string;
  readonly signal: string;
  readonly cycle: number;
}

export type Equivalence =
  | {
      readonly verdict: 'equivalent';
      /** What proved it, such as `rewriting`, `algebra` and `sat`. */
      readonly methods: string[];
      /** What the proof relies on. */
      readonly assumptions: string[];
      /** With `cycles`: the points that were proved, in the order in which the design computes them. */
      readonly points?: ComparePoint[];
    }
  | {
      readonly verdict: 'different';
      /** Where they first part. Port by port, `cycle` counts from power-up, and otherwise from the end of reset. */
      readonly point: ComparePoint;
      /** What the first and the second have there, in decimal. */
      readonly values: [string, string];
      /** The inputs of the first in that cycle, as unsigned decimals. */
      readonly inputs: Record<string, string>;
      /** A file with the inputs of the second in every cycle from power-up. */
      readonly witness: string;
      /** The simulator that showed it. */
      readonly simulator: string;
    }
  | { readonly verdict: 'unknown'; readonly reason: string };

export const SAME_UNKNOWNS = 'an X in one design has the value of its counterpart in the other';
export const SAME_STARTS = 'like-named registers and memories with no initial value start alike';

export function unknown(reason: string): Equivalence {
  return { verdict: 'unknown', reason };
}

export function outOfTime(names: readonly string[]): Equivalence {
  const more = names.length > 4 ? ` and ${names.length - 4} more` : '';
  return unknown(`the time ran out with no proof of ${names.slice(0, 4).join(', ')}${more}, and no difference`);
}

/** For a difference that goes away when all that has no value is 0. `obstacles` are what the models cannot follow. */
export function dependsOnUnknowns(obstacles: readonly string[]): Equivalence {
  return unknown(
    obstacles[0] ??
      'they differ only for some values of an X, or of a register that has no initial value and is not reset',
  );
}

export function notReplayed(simulator: string, obstacles: readonly string[]): Equivalence {
  return unknown(obstacles[0] ?? `the netlists differ, but ${simulator} does not show it with the same inputs`);
}

export function decimals(values: ReadonlyMap<string, bigint>): Record<string, string> {
  return Object.fromEntries([...values].map(([name, value]) => [name, String(value)]));
}
