import { randomInt } from 'node:crypto';
import { Diagnostic, show } from '../../bridges/host/diagnostic.ts';

const processSeed = randomInt(1, 1_000_000);

/** The given seed, or else `SEAMARK_SEED`, or else the one that was picked for this process. */
export function chooseSeed(given: number | undefined): number {
  const { SEAMARK_SEED } = process.env;
  const seed = given ?? (SEAMARK_SEED ? Number(SEAMARK_SEED) : processSeed);
  if (Number.isSafeInteger(seed)) return seed;
  throw new Diagnostic(
    given === undefined
      ? `SEAMARK_SEED must be a whole number, not ${show(SEAMARK_SEED)}`
      : `the seed must be a whole number, not ${show(given)}`,
  );
}
