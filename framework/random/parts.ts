/** Takes a problem apart: slices, holds, and then parts that share no input. */
import * as t from '../logic/operators.ts';
import type { Term } from '../logic/term.ts';
import { extractHolds } from './holds.ts';
import { conjunctsOf, dependence, partition, termOf, type Partition } from './partition.ts';
import { mapBiases, oddsTerms, type Context, type Part, type Problem } from './problem.ts';
import { StandIns } from './stand-ins.ts';
import { simplifier, sliced } from './word-level.ts';

export interface Parts {
  /** 0 in the states that allow no input, whatever the parts do. */
  readonly legalState: Term;
  /** `meanings` has the term that each of the part's state variables stands for. */
  readonly parts: readonly { readonly part: Part; readonly meanings: ReadonlyMap<Term, Term> }[];
  /** The problem's inputs in terms of the state and the parts' inputs, where they are not those themselves. */
  readonly values: ReadonlyMap<Term, Term>;
  /** Each input that was cut, as the concatenation of its pieces. */
  readonly slices: ReadonlyMap<Term, Term>;
}

interface Member {
  readonly kind: 'hard' | 'soft' | 'odds';
  readonly terms: readonly Term[];
}

export function partsOf(given: Problem, { techniques, cycles }: Pick<Context, 'techniques' | 'cycles'>): Parts {
  const simplify = simplifier();
  const { problem, values: slices } = sliced(
    {
      inputs: given.inputs,
      constraint: simplify(given.constraint),
      softs: (given.softs ?? []).map(simplify),
      stages: given.stages ?? [],
      biases: given.biases ?? new Map(),
    },
    (input) => !techniques.partition || cycles.has(input) || oddsTerms(given.biases?.get(input)).length > 0,
  );
  const { inputs } = problem;
  const usesInput = dependence(inputs);
  const { clauses, values: held } = extractHolds(problem.constraint, inputs, (x) => !cycles.has(x), techniques.holds);
  const withHolds = t.substitution(held);
  const biases = mapBiases(problem.biases, inputs, withHolds);
  const members: Member[] = [
    ...clauses.map((clause): Member => ({ kind: 'hard', terms: [termOf(clause)] })),
    ...problem.softs.map((soft): Member => ({ kind: 'soft', terms: [withHolds(soft)] })),
    ...[...biases].map(([input, chances]): Member => ({ kind: 'odds', terms: [input, ...oddsTerms(chances)] })),
  ];
  const termsOf = (list: readonly Member[], kind: Member['kind']): Term[] =>
    list.flatMap((member) => (member.kind === kind ? member.terms : []));

  let groups = partition(members, inputs, ({ terms }) => terms);
  const legalState = t.all(groups[0]?.inputs.length === 0 ? termsOf(groups.shift()!.members, 'hard') : []);
  if (!techniques.partition) groups = [{ inputs: [...inputs], members: groups.flatMap((group) => group.members) }];
  const stageOf = new Map(problem.stages.flatMap((stage, index) => stage.map((input) => [input, index])));
  const partOf = (group: Partition<Member>): Parts['parts'][number] => {
    const abstraction = (keepLogic: boolean): { standIns: StandIns; hard: Term[]; softs: Term[]; bits: number } => {
      const standIns = new StandIns(usesInput, keepLogic);
      const [hard, softs] = (['hard', 'soft'] as const).map((kind) =>
        termsOf(group.members, kind).map((term) => standIns.abstract(term)),
      );
      return { standIns, hard, softs, bits: [...standIns.meanings.keys()].reduce((sum, { width }) => sum + width, 0) };
    };
    // A BDD takes conditions as unrelated, so where many are made of the same few flags it does better with the flags.
    const opaque = abstraction(false);
    const open = opaque.standIns.meanings.size > 2 ? abstraction(true) : opaque;
    const { standIns, hard, softs } = open.bits < opaque.bits ? open : opaque;
    const stages: Term[][] = [];
    for (const input of group.inputs) if (stageOf.has(input)) (stages[stageOf.get(input)!] ??= []).push(input);
    const part = {
      inputs: group.inputs,
      conjuncts: conjunctsOf(t.all(hard)),
      softs,
      stages: Object.values(stages),
      biases: mapBiases(biases, group.inputs, (term) => standIns.whole(term)),
    };
    return { part: { ...part, states: [...standIns.meanings.keys()] }, meanings: standIns.meanings };
  };
  const values = new Map([...held, ...[...slices].map(([input, value]) => [input, withHolds(value)] as const)]);
  return { legalState, parts: groups.map(partOf), values, slices };
}
