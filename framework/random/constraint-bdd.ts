/** The BDD of one partition, over its input bits and the bits of the state expressions that it reads. */
import { Bdd } from '../logic/bdd.ts';
import { blaster, type Literal } from '../logic/blast.ts';
import * as t from '../logic/operators.ts';
import { postorder, support, type Term } from '../logic/term.ts';
import type { Partition } from './partition.ts';

export const MOST_NODES = 4_000_000;

export interface ConstraintBdd {
  readonly bdd: Bdd;
  readonly root: Literal;
  /** The variable at each level: a bit of an input or of one of `states`. Every input bit has a level. */
  readonly levels: readonly { readonly word: Term; readonly bit: number }[];
  /** The largest subterms that depend on no input. JavaScript computes them, so they add no nodes. */
  readonly states: readonly Term[];
}

/** Throws `BddOverflow` above `MOST_NODES`. */
export function constraintBdd({ inputs, clauses }: Partition, usesInput: (term: Term) => boolean): ConstraintBdd {
  const roots = clauses.flatMap(({ when, holds }) => [when, holds]);
  const standIns = new Map<Term, Term>();
  const abstracted = new Map<Term, Term>();
  const abstract = (term: Term): Term => {
    if (usesInput(term)) return abstracted.get(term)!;
    if (term.op === 'const') return term;
    // These keep what the BDD can use: that a term and its negation are one, and that padding is constant.
    if (term.op === 'not' || term.op === 'concat' || term.op === 'sext')
      return t.rebuild(term, term.args.map(abstract));
    if (!standIns.has(term)) standIns.set(term, t.variable(`state ${standIns.size}`, term.width));
    return standIns.get(term)!;
  };
  postorder(
    roots,
    (term) => !usesInput(term) || abstracted.has(term),
    (term) => {
      abstracted.set(term, t.rebuild(term, term.args.map(abstract)));
    },
  );
  const conjuncts = clauses.map(({ when, holds }) => t.implies(abstract(when), abstract(holds)));

  const meaning = new Map([...standIns].map(([state, standIn]) => [standIn, state]));
  const order = interleaved([...new Set([...support(conjuncts), ...inputs])], conjuncts);
  const bdd = new Bdd(MOST_NODES);
  const literals = new Map<Term, Literal[]>(order.map(({ word }) => [word, []]));
  for (const [level, { word, bit }] of order.entries()) literals.get(word)![bit] = bdd.variable(level);
  const blast = blaster(bdd, { variable: (word) => literals.get(word)! });
  return {
    bdd,
    root: conjuncts.reduce((so, conjunct) => bdd.and(so, blast(conjunct)[0]), 1),
    levels: order.map(({ word, bit }) => ({ word: meaning.get(word) ?? word, bit })),
    states: [...standIns.keys()],
  };
}

/**
 * Words that meet in a comparison or in arithmetic have their bits interleaved, the highest first,
 * since apart they take exponential room. Groups of narrow words go first: they are usually control.
 */
function interleaved(words: readonly Term[], conjuncts: readonly Term[]): { word: Term; bit: number }[] {
  const groups = new Map(words.map((word) => [word, [word]]));
  const seen = new Set<Term>();
  postorder(
    conjuncts,
    (term) => seen.has(term),
    (term) => {
      seen.add(term);
      if (term.op !== 'eq' && term.op !== 'ult' && term.op !== 'parity' && !(term.op === 'extract' && term.width === 1))
        return;
      const merged = [...new Set(support(term.args).flatMap((word) => groups.get(word)!))];
      for (const word of merged) groups.set(word, merged);
    },
  );
  const widest = (group: readonly Term[]): number => Math.max(...group.map(({ width }) => width));
  return [...new Set(groups.values())]
    .sort((a, b) => widest(a) - widest(b))
    .flatMap((group) =>
      group
        .flatMap((word) => Array.from({ length: word.width }, (_, bit) => ({ word, bit })))
        .sort((a, b) => rank(b, widest(group)) - rank(a, widest(group))),
    );
}

/** A word much narrower than its group selects or shifts more often than it adds, so it goes on top. */
function rank({ word, bit }: { word: Term; bit: number }, widest: number): number {
  return word.width <= 6 && 2 * word.width < widest ? widest + bit : bit;
}
