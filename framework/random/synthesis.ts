/**
 * Solves a constraint into a cascade of functions (Yuan, Albin, Aziz and Pixley, "Constraint Synthesis
 * for Environment Modeling in Functional Verification", 2003). In a legal state it maps any input to a
 * legal one, and a legal one to itself. It is not uniform.
 */
import { Diagnostic } from '../../bridges/host/diagnostic.ts';
import type { Literal } from '../logic/blast.ts';
import * as t from '../logic/operators.ts';
import type { Term } from '../logic/term.ts';
import { constraintBdd, sifted, termOfBdd, unlessOverflow, type ConstraintBdd } from './constraint-bdd.ts';
import { partsOf } from './parts.ts';
import type { Context, Part, Problem } from './problem.ts';

export interface Circuit {
  /** 1 in the states that allow some input. */
  readonly legal: Term;
  /** Each input's legal value, in terms of the state and of a proposed value for each input. */
  readonly values: ReadonlyMap<Term, Term>;
}

type Setting = Pick<Context, 'techniques' | 'tally' | 'cycles'>;

/** Variable removal looks at each pair of bits, so it is for parts with no more than this many. */
const MOST_BITS_TO_REORDER = 32;

export function synthesize(part: Part, { techniques, tally }: Setting): Circuit {
  const whole = { ...part, stages: [] };
  const built = constraintBdd(whole, techniques.nodes[0]) ?? constraintBdd(whole, techniques.nodes[1], 2);
  const compact = built && techniques.sifting ? sifted(built) : built;
  const solved = compact && unlessOverflow(() => cascade(part, compact));
  if (!solved) {
    throw new Diagnostic(
      `the rules of ${tally.subject} need too large a BDD for synthesis; the default method has no such limit`,
    );
  }
  tally.use('synthesis');
  tally.nodes += solved.nodes;
  return solved;
}

/** The circuit of a whole problem. Its proposed values are the variables that `proposalOf` gives. */
export function synthesizeAll(problem: Problem, setting: Setting, proposalOf: (input: Term) => Term): Circuit {
  const { legalState, parts, values, slices } = partsOf(problem, setting);
  const proposals = new Map(problem.inputs.map((input) => [input, proposalOf(input)]));
  for (const [input, whole] of slices) {
    let start = 0;
    for (const piece of whole.args)
      proposals.set(piece, t.extract(proposalOf(input), (start += piece.width) - piece.width, piece.width));
  }
  const solved = new Map(proposals);
  const conditions = [legalState];
  for (const { part, meanings } of parts.filter((each) => each.part.conjuncts.length > 0)) {
    const circuit = synthesize(part, setting);
    const concrete = t.substitution(new Map([...proposals, ...meanings]));
    conditions.push(concrete(circuit.legal));
    for (const [input, value] of circuit.values) solved.set(input, concrete(value));
  }
  const final = t.substitution(solved);
  return { legal: t.all(conditions), values: new Map(problem.inputs.map((x) => [x, final(values.get(x) ?? x)])) };
}

function cascade(part: Part, { bdd, levels, roots }: ConstraintBdd): Circuit & { nodes: number } {
  const inputs = new Set(part.inputs);
  const cofactors = (f: Literal, level: number): Literal[] =>
    [1, 0].map((flip) => bdd.restrict(f, bdd.variable(level) ^ flip));
  const without = (f: Literal, level: number): Literal => bdd.exists(f, (other) => other === level);
  // A bit that the others decide needs no proposal.
  const decided = (f: Literal, among: readonly number[]): number[] =>
    among.filter((level) => cofactors(f, level).reduce((a, b) => bdd.and(a, b)) === 0);

  let left = [...levels.keys()].filter((level) => inputs.has(levels[level].word));
  let [f] = roots;
  let removable = left.length <= MOST_BITS_TO_REORDER ? decided(f, left) : [];
  const steps: [level: number, solution: Literal][] = [];
  while (left.length > 0) {
    const options = removable.map((level) => ({ level, next: decided(without(f, level), removable) }));
    const best = options.sort((a, b) => b.next.length - a.next.length)[0] ?? { level: left.at(-1)!, next: [] };
    const [zero, one] = cofactors(f, best.level);
    const solution = options.length > 0 ? zero ^ 1 : bdd.ite(bdd.variable(best.level), one, zero ^ 1);
    f = bdd.ite(one, 1, zero);
    steps.unshift([best.level, bdd.restrict(solution, f)]);
    [left, removable] = [left.filter((level) => level !== best.level), best.next];
  }

  // Each solution reads the outputs of those before it, and its own bit's proposal.
  const bits = levels.map(({ word, bit }) => t.extract(word, bit, 1));
  const legal = termOfBdd(bdd, f, (level) => bits[level]);
  const words = new Map(part.inputs.map((input): [Term, Term[]] => [input, []]));
  for (const [level, solution] of steps)
    words.get(levels[level].word)![levels[level].bit] = bits[level] = termOfBdd(bdd, solution, (at) => bits[at]);
  const nodes = new Set([f, ...steps.map(([, solution]) => solution)].flatMap((root) => [...bdd.cone(root)])).size;
  return { legal, nodes, values: new Map([...words].map(([input, list]) => [input, t.concat(list)])) };
}
