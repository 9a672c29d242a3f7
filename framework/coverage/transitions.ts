/** Transition bins as automata over samples. A match may start at any sample, and matches may overlap. */
import type { Step } from './bin-text.ts';
import type { ValueSet } from './value-set.ts';

/** A place is reached by a sample that is in `values`, or with `outside` not in them, after one of the places `after`. */
export interface Place {
  readonly values: ValueSet;
  readonly outside: boolean;
  /** `START` stands for any moment. */
  readonly after: number[];
}

export const START = -1;

/** Adds the places of a transition, and returns those at which it is complete. */
export function addTransition(places: Place[], steps: readonly Step[]): number[] {
  const add = (values: ValueSet, outside: boolean, after: readonly number[]): number =>
    places.push({ values, outside, after: [...after] }) - 1;
  const wait = (values: ValueSet, after: readonly number[]): number => add(values, true, [...after, places.length]);
  return steps.reduce(
    (before, { values, least, most, gaps }) => {
      const ends: number[] = [];
      for (let [count, last] = [1, before]; count <= most; count++) {
        last = [add(values, false, gaps ? [...last, wait(values, last)] : last)];
        if (count >= least) ends.push(...last, ...(gaps === 'around' ? [wait(values, last)] : []));
      }
      return ends;
    },
    [START],
  );
}
