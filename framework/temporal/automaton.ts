/** Sequences as nondeterministic automata in which each edge takes one cycle. */
import { all, FALSE } from '../logic/operators.ts';
import type { Conjunct, Sequence } from '../logic/property.ts';
import type { Term } from '../logic/term.ts';

/** The sequence has matched in the cycle of an edge that leads here. */
export const MATCH = -1;

export interface Edge {
  readonly guard: Term;
  /** The parts of `guard`. */
  readonly conjuncts: readonly Conjunct[];
  readonly to: number;
}

export interface Automaton {
  readonly start: number;
  /** The edges out of each state. */
  readonly states: readonly (readonly Edge[])[];
}

export class TooManyStates extends Error {}

export const MOST_STATES = 20_000;

function edge(conjuncts: readonly Conjunct[], to: number): Edge {
  return { guard: all(conjuncts.map(({ holds }) => holds)), conjuncts, to };
}

export function automatonOf(sequence: Sequence): Automaton {
  const states: Edge[][] = [];
  const state = (edges: Edge[]): number => {
    if (states.length >= MOST_STATES) throw new TooManyStates();
    return states.push(edges) - 1;
  };
  const pause = (then: Edge[]): Edge[] => [edge([], state(then))];

  /** The edges of the first cycle. `exits` are taken in the same cycle as the last of the sequence. */
  const build = (part: Sequence, exits: Edge[]): Edge[] => {
    if (part.kind === 'boolean') return exits.map((exit) => edge([...part.conjuncts, ...exit.conjuncts], exit.to));
    const { min, max } = part;
    if (part.kind === 'delay') {
      const second = build(part.second, exits);
      let waiting = max === Infinity ? loop((again) => [...second, ...again]) : second;
      for (let n = (max === Infinity ? min : max) - 1; n >= 0; n--)
        waiting = [...(n >= min ? second : []), ...pause(waiting)];
      return build(part.first, waiting);
    }
    let rest = max === Infinity ? loop((again) => build(part.body, [...exits, ...again])) : build(part.body, exits);
    for (let n = (max === Infinity ? min : max) - 1; n >= 1; n--)
      rest = build(part.body, [...(n >= min ? exits : []), ...pause(rest)]);
    return rest;
  };
  const loop = (body: (again: Edge[]) => Edge[]): Edge[] => {
    const self = state([]);
    return (states[self] = body([edge([], self)]));
  };

  const start = state(build(sequence, [edge([], MATCH)]));
  return { start, states: withoutDeadEdges(states) };
}

/** Drops the edges from which no match can follow, so that a failure shows as soon as it is certain. */
function withoutDeadEdges(states: Edge[][]): Edge[][] {
  const live = new Set([MATCH]);
  const useful = ({ guard, to }: Edge): boolean => guard !== FALSE && live.has(to);
  for (let size = 0; size < live.size;) {
    size = live.size;
    for (const [index, edges] of states.entries()) if (edges.some(useful)) live.add(index);
  }
  return states.map((edges) => edges.filter(useful));
}
