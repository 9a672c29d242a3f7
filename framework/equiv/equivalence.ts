import { checkKeys, Diagnostic, show } from '../../bridges/host/diagnostic.ts';
import { CallSite } from '../../bridges/host/location.ts';
import { descriptions, type Design } from '../testbench/design.ts';
import { clocksAndResets } from '../testbench/setup.ts';
import { chooseSimulator } from '../testbench/simulators.ts';
import type { EquivalenceOptions, Reference } from './options.ts';
import type { Equivalence } from './result.ts';
import type { Party } from './subject.ts';

/**
 * Proves that two designs give the same outputs, or finds inputs for which they do not. With `cycles`, the first is an
 * untimed reference, in Verilog or from the typed builder, and the second takes that many cycles to compute it.
 * @example
 * assert.equal((await equivalence(shiftAndAdd, booth)).verdict, 'equivalent');
 *
 * const { verdict } = await equivalence(
 *   { inputs: { a: 16, b: 16 }, outputs: ({ a, b }) => ({ product: a.mul(b) }) },
 *   serialMultiplier,
 *   { cycles: 17, drive: { start: [1, 0] } },
 * );
 */
export async function equivalence<Input extends string>(
  first: Design | Reference<Input>,
  second: Design,
  options: EquivalenceOptions = {},
): Promise<Equivalence> {
  const { location } = new CallSite();
  checkKeys('equivalence', options, 'cycles drive points done time seed simulator out findReset'.split(' '));
  const {
    time = 120,
    seed = 1,
    simulator = 'embedded',
    out = '.seamark/equiv',
    findReset = true,
    ...schedule
  } = options;
  if (typeof time !== 'number' || !(time > 0 && time < Infinity))
    throw new Diagnostic(`time must be a number of seconds above 0, not ${show(time)}`);
  if (!Number.isSafeInteger(seed)) throw new Diagnostic(`the seed must be a whole number, not ${show(seed)}`);
  for (const key of ['drive', 'points'] as const) checkKeys(key, schedule[key] ?? {}, Object.keys(schedule[key] ?? {}));
  const partyOf = (given: object): Party => {
    const described = descriptions.get(given);
    if (!described) throw new Diagnostic(`expected what design(...) gives, not ${show(given)}`, location);
    return { files: described, ...clocksAndResets(described.clock, described.reset), at: location };
  };
  const settings = {
    deadline: performance.now() + 1000 * time,
    seed,
    simulator: chooseSimulator(simulator),
    out,
    findReset,
  };
  const isBuilt = typeof first === 'object' && first !== null && ('outputs' in first || 'inputs' in first);
  const parties = [isBuilt ? { reference: first as Reference } : partyOf(first), partyOf(second)] as const;
  // The engines are loaded on first use, so that a testbench that needs none starts no later.
  const { compare } = await import('./compare.ts');
  return compare(...parties, schedule, settings);
}
