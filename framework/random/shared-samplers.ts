/** Parts that differ only in the names of their inputs, as the elements of an array do, share one sampler. */
import * as t from '../logic/operators.ts';
import type { Term } from '../logic/term.ts';
import { Frame } from './frame.ts';
import { mapBiases, oddsTerms, type Context, type Part, type Sampler } from './problem.ts';
import { samplerFor } from './strategy.ts';

/** `part` has the inputs of the one that was asked for in the same order, but under other names. */
export interface Shared {
  readonly part: Part;
  readonly frame: Frame;
  readonly sampler: Sampler;
}

const MOST_CONJUNCTS = 200;

export function sharedSamplers(context: Context): (part: Part) => Shared {
  const known = new Map<string, Shared>();
  const make = (part: Part): Shared => {
    const frame = new Frame([...part.states, ...part.inputs]);
    return { part, frame, sampler: samplerFor(part, frame, context) };
  };
  return (given) => {
    if (given.conjuncts.length > MOST_CONJUNCTS || given.inputs.some((input) => context.cycles.has(input)))
      return make(given);
    const inputs = given.inputs.map(({ width }, i) => t.variable(`input ${i}`, width));
    const rename = t.substitution(new Map(given.inputs.map((input, i) => [input, inputs[i]])));
    const part: Part = {
      inputs,
      states: given.states,
      conjuncts: given.conjuncts.map(rename),
      softs: given.softs.map(rename),
      stages: given.stages.map((stage) => stage.map(rename)),
      biases: new Map(
        [...mapBiases(given.biases, given.inputs, rename)].map(([input, chances]) => [rename(input), chances]),
      ),
    };
    const ids = (terms: readonly Term[]): string => terms.map(({ id }) => id).join();
    const biases = [...part.biases].map(
      ([{ id }, chances]) =>
        `${id}:${chances.map((chance) => (typeof chance === 'number' ? chance : `(${ids(oddsTerms([chance]))})`)).join()}`,
    );
    const key = `${[inputs, part.states, part.conjuncts, part.softs, ...part.stages].map(ids).join(' ')};${biases.join(' ')}`;
    if (!known.has(key)) known.set(key, make(part));
    return known.get(key)!;
  };
}
