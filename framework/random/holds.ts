/**
 * Hold-constraint extraction (Yuan, Albin, Aziz and Pixley, "Simplifying Boolean Constraint Solving
 * for Random Simulation-Vector Generation", 2002). A hold says that in some states an input has one
 * value. It becomes a multiplexer after the draw, and is substituted into the other clauses, which
 * then often fall apart. In those states the drawn value is ignored, so the distribution is unchanged.
 */
import * as t from '../logic/operators.ts';
import { fold, support, type Term } from '../logic/term.ts';
import { constraintBdd, plainPart, termOfBdd, unlessOverflow, type ConstraintBdd } from './constraint-bdd.ts';
import { clausesOf, dependence, partition, termOf, type Clause } from './partition.ts';
import type { Techniques } from './problem.ts';
import { StandIns } from './stand-ins.ts';

/** Clauses over the inputs as they are drawn, and the final value of each input that is held. */
export interface Extraction {
  readonly clauses: readonly Clause[];
  readonly values: ReadonlyMap<Term, Term>;
}

interface Hold {
  readonly when: Term;
  readonly value: Term;
}

const MOST_ROUNDS = 6;
/** A clause is split into cases for at most this many conditions; further holds go in as multiplexers. */
const MOST_SPLITS = 2;
const MOST_CONDITIONS = 8;
const MOST_NODES = 5000;
const MOST_INPUT_BITS = 48;
const MOST_CLAUSES = 500;

export function extractHolds(
  constraint: Term,
  inputs: readonly Term[],
  mayHold: (input: Term) => boolean,
  form: Techniques['holds'],
): Extraction {
  const extractor = new Extractor(inputs, mayHold);
  let result: Extraction = { clauses: clausesOf(constraint, extractor.usesInput), values: new Map() };
  if (form === 'none') return result;
  result = extractor.syntactic(result);
  if (form === 'syntactic') return result;

  // A multiplexer for each bit costs more than a small BDD, so a part keeps them only if it gets smaller.
  const clauses: Clause[] = [];
  const values = new Map<Term, Term>();
  for (const { members, inputs: words } of partition(result.clauses, inputs, ({ holds }) => [holds])) {
    const whole: Extraction = { clauses: members, values: new Map() };
    let best = whole;
    const isStateful =
      words.length > 0 && members.length <= MOST_CLAUSES && support(members.map(termOf)).length > words.length;
    for (
      let round = 0, useful = 0, next = whole;
      isStateful && round < (form === 'recursive' ? MOST_ROUNDS : 1) && round < useful + 2;
      round++
    ) {
      const before = next;
      if ((next = extractor.functional(before)) === before) break;
      if (largestPart(next, words) < largestPart(best, words)) [best, useful] = [next, round + 1];
    }
    for (const clause of best.clauses) clauses.push(clause);
    for (const [input, value] of best.values) values.set(input, value);
  }
  return { clauses, values: composed(result.values, values) };
}

function largestPart({ clauses }: Extraction, inputs: readonly Term[]): number {
  return partition(clauses, inputs, ({ holds }) => [holds])
    .filter(({ members }) => members.length > 0)
    .reduce((most, part) => Math.max(most, bitsIn(part.inputs)), 0);
}

function bitsIn(words: readonly Term[]): number {
  return words.reduce((sum, { width }) => sum + width, 0);
}

/** The values of `outer`, where the inputs that they read have the values of `inner`. */
function composed(outer: ReadonlyMap<Term, Term>, inner: ReadonlyMap<Term, Term>): Map<Term, Term> {
  const rewrite = t.substitution(inner);
  return new Map([...inner, ...[...outer].map(([input, value]) => [input, rewrite(value)] as const)]);
}

class Extractor {
  readonly usesInput: (term: Term) => boolean;
  private readonly inputs: ReadonlySet<Term>;

  constructor(
    inputs: readonly Term[],
    private readonly mayHold: (input: Term) => boolean,
  ) {
    this.inputs = new Set(inputs);
    this.usesInput = dependence(inputs);
  }

  /** Takes the clauses that are written as holds. */
  syntactic({ clauses, values }: Extraction): Extraction {
    const found = new Map<Term, Hold[]>();
    const others = clauses.filter(({ when, holds }) => {
      const [input, value] = this.equation(holds) ?? [];
      if (input) found.set(input, [...(found.get(input) ?? []), { when, value: value! }]);
      return !input;
    });
    if (found.size === 0) return { clauses, values };
    const merged = new Map<Term, Hold>();
    const agreements: Term[] = [];
    for (const [input, list] of found) {
      const value = list.reduce((rest, hold) => t.ite(hold.when, hold.value, rest), list[0].value);
      merged.set(input, { when: t.any(list.map(({ when }) => when)), value });
      agreements.push(...list.map((hold) => t.implies(hold.when, t.eq(hold.value, value))));
    }
    const terms = others.flatMap((clause) => this.cases(clause, merged, 0)).map(termOf);
    return {
      clauses: clausesOf(t.all([...agreements, ...terms]), this.usesInput),
      values: composed(
        values,
        new Map([...merged].map(([input, { when, value }]) => [input, t.ite(when, value, input)])),
      ),
    };
  }

  /** Finds, in the BDD of each clause, every state in which a bit has only one legal value. */
  functional(extraction: Extraction): Extraction {
    const found = new Map<Term, Term[]>();
    for (const clause of extraction.clauses) {
      this.inspect(termOf(clause), ({ bdd, levels, roots: [root] }, asTerm) => {
        const isInput = (level: number): boolean => this.inputs.has(levels[level].word);
        for (const [level, { word, bit }] of levels.entries()) {
          if (!isInput(level) || !this.mayHold(word)) continue;
          const alone = bdd.exists(root, (other) => other !== level && isInput(other));
          const [one, zero] = [0, 1].map((negated) => bdd.restrict(alone, bdd.variable(level) ^ negated));
          const bound = bdd.xor(one, zero);
          if (bound === 0) continue;
          if (!found.has(word))
            found.set(
              word,
              Array.from({ length: word.width }, (_, i) => t.extract(word, i, 1)),
            );
          const bits = found.get(word)!;
          bits[bit] = t.ite(asTerm(bound), asTerm(bdd.restrict(one, bound)), bits[bit]);
        }
      });
    }
    if (found.size === 0) return extraction;
    const values = new Map([...found].map(([word, bits]) => [word, t.concat(bits)]));
    const rewrite = t.substitution(values);
    const terms = extraction.clauses.map((clause) => this.pruned(rewrite(termOf(clause))));
    return { clauses: clausesOf(t.all(terms), this.usesInput), values: composed(extraction.values, values) };
  }

  private equation(holds: Term): [input: Term, value: Term] | undefined {
    const isHoldable = (term: Term): boolean => this.inputs.has(term) && this.mayHold(term);
    if (isHoldable(holds)) return [holds, t.TRUE];
    if (isHoldable(t.not(holds))) return [t.not(holds), t.FALSE];
    const equation = holds.op === 'eq' || holds.op === 'xor' ? holds : t.not(holds).op === 'xor' && t.not(holds);
    if (!equation) return undefined;
    const [input, value] = isHoldable(equation.args[0]) ? equation.args : equation.args.toReversed();
    if (!isHoldable(input) || this.usesInput(value)) return undefined;
    return [input, holds.op === 'xor' ? t.not(value) : value];
  }

  /** The clause with the holds substituted: once for the states in which they apply, and once for the rest. */
  private cases(clause: Clause, holds: ReadonlyMap<Term, Hold>, splits: number): Clause[] {
    const used = support([clause.holds]).flatMap((input) =>
      holds.has(input) ? [[input, holds.get(input)!] as const] : [],
    );
    if (used.length === 0) return [clause];
    const withValues = (values: (readonly [Term, Term])[]): Term => t.substitution(new Map(values))(clause.holds);
    const casesOf = (when: Term): Clause[] => {
      const held = withValues(
        used.filter(([, hold]) => hold.when === when).map(([input, { value }]) => [input, value]),
      );
      return [
        { when: t.and(clause.when, when), holds: held },
        { when: t.and(clause.when, t.not(when)), holds: clause.holds },
      ].filter((each) => this.inspect(each.when, ({ roots }) => roots[0]) !== 0);
    };
    // A hold that the clause's own condition settles costs no split.
    const conditions = [...new Set(used.map(([, { when }]) => when))];
    const settled = conditions.slice(0, MOST_CONDITIONS).find((when) => casesOf(when).length < 2);
    if (!settled && splits === MOST_SPLITS)
      return [
        { ...clause, holds: withValues(used.map(([input, { when, value }]) => [input, t.ite(when, value, input)])) },
      ];
    const chosen = settled ?? conditions[0];
    const rest = new Map(used.filter(([, hold]) => hold.when !== chosen));
    return casesOf(chosen).flatMap((each) =>
      this.cases(settled ? { ...each, when: clause.when } : each, rest, splits + +!settled),
    );
  }

  /** The term without the inputs that its value does not depend on. */
  private pruned(term: Term): Term {
    const unread = this.inspect(term, ({ bdd, levels, roots }) => {
      const read = new Set([...bdd.cone(roots[0])].map((f) => levels[bdd.level(f)].word));
      return levels.map(({ word }) => word).filter((word) => this.inputs.has(word) && !read.has(word));
    });
    const zeros = new Map((unread ?? []).map((word) => [word, t.constant(0, word.width)]));
    return fold(term, zeros, t.rebuild);
  }

  /** Looks at the BDD of a small term. The state keeps its Boolean structure, so that conditions can be related. */
  private inspect<Result>(
    term: Term,
    look: (built: ConstraintBdd, asTerm: (f: number) => Term) => Result,
  ): Result | undefined {
    const standIns = new StandIns(this.usesInput, true);
    const part = plainPart([standIns.abstract(term)], (variable) => this.inputs.has(variable));
    const built = bitsIn(part.inputs) <= MOST_INPUT_BITS ? constraintBdd(part, MOST_NODES, 1) : undefined;
    if (!built) return undefined;
    const bitAt = (level: number): Term =>
      t.extract(standIns.meanings.get(built.levels[level].word)!, built.levels[level].bit, 1);
    return unlessOverflow(() => look(built, (f) => termOfBdd(built.bdd, f, bitAt)));
  }
}
