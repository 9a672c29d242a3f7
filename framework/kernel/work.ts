import { Diagnostic } from '../../bridges/host/diagnostic.ts';

/** A call of a generator function runs none of its code, so work that is written as one would pass unseen. */
export function refuseGenerator(caller: string, work: unknown): void {
  if (/GeneratorFunction/.test(Object.prototype.toString.call(work)))
    throw new Diagnostic(`${caller} takes an async function, and would never run a generator`, undefined, [
      'to run a sequence, give it to a driver, as in source.run(sequence)',
    ]);
}
