/** What a generator is asked, and what the samplers of its parts share. */
import type { Term } from '../logic/term.ts';
import type { Frame } from './frame.ts';
import type { Tally } from './sampling.ts';
import type { Stream } from './stream.ts';

/** The weights of a bit's two values. They read the state, and inputs of earlier stages. */
export interface Odds {
  readonly zero: Term;
  readonly one: Term;
  /** The bit is part of a priority code, which picks the item at its lowest 1. */
  readonly selects?: boolean;
}

/** A number is the chance of a 1. */
export type Chance = number | Odds;

/** The inputs of a stage are drawn together, each legal value of them by the product of its bits' chances. */
export interface Problem {
  readonly inputs: readonly Term[];
  /** Over the inputs and any other variables, which are the state. */
  readonly constraint: Term;
  /** For the inputs whose bits are not even, the chance of each bit before the constraint is taken into account. */
  readonly biases?: ReadonlyMap<Term, readonly Chance[]>;
  /** Each is kept in the states in which it agrees with the constraint and with those kept before it. */
  readonly softs?: readonly Term[];
  /** Groups of inputs to draw in turn, from the values that can be completed. The other inputs come last. */
  readonly stages?: readonly (readonly Term[])[];
}

/** A problem whose inputs cannot be drawn apart, and whose state is a list of variables. */
export interface Part extends Omit<Required<Problem>, 'constraint'> {
  readonly states: readonly Term[];
  readonly conjuncts: readonly Term[];
}

/** None but `synthesis` changes the distribution. */
export interface Techniques {
  readonly partition: boolean;
  /** Each form includes those before it. */
  readonly holds: 'none' | 'syntactic' | 'functional' | 'recursive';
  readonly sifting: boolean;
  readonly tree: boolean;
  readonly synthesis: boolean;
  /** The nodes that a BDD may take before other methods are tried, and those it may take when they do badly. */
  readonly nodes: readonly [first: number, last: number];
}

export const defaultTechniques: Techniques = {
  partition: true,
  holds: 'recursive',
  sifting: true,
  tree: false,
  synthesis: false,
  nodes: [120_000, 1_000_000],
};

/** Draws into a frame. It returns false when the state in the frame allows no input. */
export interface Sampler {
  draw(): boolean;
}

/** Draws some inputs into a frame. Among the draws that it does not refuse, all values that keep the rules are equally likely. */
export interface Proposer {
  readonly members: readonly Term[];
  /** Conjuncts that need no check afterwards. */
  readonly kept?: ReadonlySet<Term>;
  /** The rules allow no value. */
  readonly isDead?: boolean;
  propose(): boolean;
}

export interface Context {
  readonly stream: Stream;
  readonly techniques: Techniques;
  readonly tally: Tally;
  /** For each input that cycles through its values, which has a stage to itself, those that it has had. */
  readonly cycles: ReadonlyMap<Term, Set<bigint>>;
  /** Compiles a smaller problem whose variables are all in the frame. */
  nested(problem: Problem, frame: Frame): Sampler;
}

export function oddsTerms(chances: readonly Chance[] = []): Term[] {
  return chances.flatMap((chance) => (typeof chance === 'number' ? [] : [chance.zero, chance.one]));
}

/** The biases of these inputs, with their terms rewritten. */
export function mapBiases(
  biases: Part['biases'],
  inputs: readonly Term[],
  rewrite: (term: Term) => Term,
): Map<Term, Chance[]> {
  const mapped = (chance: Chance): Chance =>
    typeof chance === 'number' ? chance : { ...chance, zero: rewrite(chance.zero), one: rewrite(chance.one) };
  return new Map(inputs.filter((input) => biases.has(input)).map((input) => [input, biases.get(input)!.map(mapped)]));
}

/** The stages, with only these inputs left in them. */
export function stagesAmong(stages: Part['stages'], inputs: readonly Term[]): Term[][] {
  const kept = new Set(inputs);
  return stages.map((stage) => stage.filter((input) => kept.has(input))).filter((stage) => stage.length > 0);
}

/** The stages of a part, the last included. */
export function allStages({ stages, inputs }: Part): (readonly Term[])[] {
  const staged = new Set(stages.flat());
  return [...stages, inputs.filter((input) => !staged.has(input))].filter((stage) => stage.length > 0);
}
