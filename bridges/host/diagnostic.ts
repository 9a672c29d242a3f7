import { inspect } from 'node:util';
import { distance } from 'fastest-levenshtein';
import { CallSite, formatLocation, type Location } from './location.ts';

/** Bad input: the cause, the user's line, and notes that help to mend it. The command line exits with 2. */
export class Diagnostic extends Error {
  override name = 'SeamarkError';
  readonly location: Location | undefined;

  /** With no `location`, it points at the user's line that is calling. */
  constructor(
    readonly problem: string,
    location?: Location,
    readonly notes: readonly string[] = [],
  ) {
    const place = location ?? new CallSite().location;
    const head = place ? `${formatLocation(place)}: ${problem}` : problem;
    const lines = [...head.split('\n'), ...notes.flatMap((note) => note.split('\n')).map((note) => `  ${note}`)];
    super(lines.map(shortened).join('\n'));
    this.location = place;
    Object.defineProperties(this, { problem: hidden, notes: hidden, location: hidden, name: hidden });
  }
}

/** A check that did not hold, or rules that conflict. The command line exits with 1. */
export class Failure extends Error {
  override name = 'SeamarkFailure';
}

const hidden = { enumerable: false };
const LONGEST_LINE = 2000;

/** A message may quote a word or a line that goes on for megabytes. */
function shortened(line: string): string {
  return line.length > LONGEST_LINE ? `${line.slice(0, 300)} ... ${line.slice(-200)}` : line;
}

/** `; did you mean 'x'?` for the nearest candidate, or nothing when none is near. */
export function didYouMean(name: string, candidates: Iterable<string>): string {
  let best: string | undefined;
  let least = Math.max(2, name.length / 2) + 0.5;
  for (const candidate of candidates) {
    if (Math.abs(name.length - candidate.length) >= least || name.length > LONGEST_LINE) continue;
    const apart = distance(name.toLowerCase(), candidate.toLowerCase());
    if (apart < least) [best, least] = [candidate, apart];
  }
  return best === undefined ? '' : `; did you mean '${best}'?`;
}

/** A received value, for a message. */
export function show(value: unknown): string {
  return inspect(value, { depth: 0, maxArrayLength: 4, maxStringLength: 60, breakLength: Infinity });
}

/** Refuses an options object that has keys we would otherwise ignore. */
export function checkKeys(what: string, options: unknown, known: readonly string[]): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw new Diagnostic(`${what} takes an object, not ${show(options)}`);
  }
  for (const key of Object.keys(options)) {
    if (known.includes(key)) continue;
    throw new Diagnostic(`${what} has no option '${key}'${didYouMean(key, known)}`, undefined, [
      `its options are ${known.join(', ')}`,
    ]);
  }
}
