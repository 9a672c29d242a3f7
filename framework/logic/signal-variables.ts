/** How terms name the signals of a design. */
import { variable } from './operators.ts';
import type { Term } from './term.ts';

const UNKNOWN = ' is X';

export function variableOf({ path, width }: { path: string; width: number }): Term {
  return variable(path, width);
}

/** 1 in each bit of the signal that is X or Z. */
export function unknownOf({ path, width }: { path: string; width: number }): Term {
  return variable(path + UNKNOWN, width);
}

/** The inverse of `variableOf` and `unknownOf`. */
export function signalOf({ name }: Term): { path: string; unknown: boolean } {
  const unknown = name.endsWith(UNKNOWN);
  return { path: unknown ? name.slice(0, -UNKNOWN.length) : name, unknown };
}
