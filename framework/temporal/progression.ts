/**
 * One cycle of a property. What an attempt still owes is a conjunction of clauses, and a clause is a
 * choice of duties. The compiler and the run-time follower both take their meaning from here.
 */
import { isSequence } from '../logic/derived-operators.ts';
import { FALSE, TRUE } from '../logic/operators.ts';
import type { Conjunct, Property } from '../logic/property.ts';
import type { Term } from '../logic/term.ts';
import { advance, type Advanced, type Cycle } from './advance.ts';
import {
  covers,
  MOST_STATES,
  NO_LOCALS,
  Threads,
  TooManyStates,
  withoutCovered,
  type Locals,
  type Thread,
} from './automaton.ts';
import { and, not, or, type Guarded } from './guards.ts';

/** A property with its negations pushed inwards. */
type Formula = { readonly id: number } & (
  | { readonly kind: 'and' | 'or'; readonly left: Formula; readonly right: Formula }
  /** Some match of the sequence, or every one, is followed by `then`. Without it, some match comes, or none does. */
  | { readonly kind: 'some' | 'every'; readonly thread: Thread; readonly then?: Formula; readonly strong: boolean }
  /** `release` is the negation of `until`. */
  | { readonly kind: 'until' | 'release'; readonly left: Formula; readonly right: Formula; readonly strong: boolean }
);

/** A formula that is under way. */
export interface Duty {
  readonly key: string;
  readonly formula: Formula;
  /** What is left of the formula's sequence, once that has begun. */
  readonly thread: Thread | undefined;
  readonly locals: Locals;
}

/** What a clause asks of the present cycle: that `settled` is 1, or else one of the options in the next cycle. */
export interface Demand {
  readonly settled: Term;
  readonly options: readonly Guarded<Duty>[];
  /** 1 when it tests something that is X. Then it fails, unless it is settled. */
  readonly unknown: Term;
  readonly conjuncts: readonly Conjunct[];
}

/** A choice of duties, in a form in which equal ones have equal keys. */
export interface Clause {
  readonly key: string;
  readonly duties: readonly Duty[];
}

export function clauseOf(all: readonly Duty[]): Clause {
  const duties = withoutCovered(
    all,
    (a, b) =>
      a.key === b.key ||
      (a.formula === b.formula && a.formula.kind === 'some' && !!a.thread && !!b.thread && covers(a.thread, b.thread)),
  ).sort((a, b) => (a.key < b.key ? -1 : 1));
  return { key: duties.map(({ key }) => key).join(), duties };
}

/** Whether it fails if the run ends now. */
export function isStrong({ duties }: Clause): boolean {
  return duties.every(({ formula }) => 'strong' in formula && formula.strong);
}

/** 1 unless the demand fails in this cycle. */
export function isMet({ settled, options, unknown }: Demand): Term {
  const goesOn = options.reduce((so, { when }) => or(so, when), FALSE);
  return or(settled, and(goesOn, not(unknown)));
}

export class Progression {
  readonly threads: Threads;
  /** What a new attempt owes. */
  readonly start: Clause;
  private formulas = 0;
  private triggered = FALSE;

  /** `rewrite` is applied to each term of the property. */
  constructor(property: Property, rewrite: (term: Term) => Term) {
    this.threads = new Threads(rewrite);
    this.start = clauseOf([duty(this.formula(property, false), undefined, NO_LOCALS)]);
  }

  /** `triggered` is 1 when the antecedents have matched, and something is asked for in earnest. */
  step({ duties }: Clause, cycle: Cycle): { demands: Demand[]; triggered: Term } {
    this.triggered = FALSE;
    const demands = duties
      .map(({ formula, thread, locals }) => this.demands(formula, thread, cycle.recall(locals), cycle, TRUE))
      .reduce(either);
    return { demands, triggered: this.triggered };
  }

  private formula(property: Property, negated: boolean): Formula {
    const id = this.formulas++;
    const { threads } = this;
    const operands = ({ left, right }: { left: Property; right: Property }): { left: Formula; right: Formula } => ({
      left: this.formula(left, negated),
      right: this.formula(right, negated),
    });
    // Whether negated or not, a bare sequence that is under way when the run ends is no failure.
    if (isSequence(property)) return this.formula({ kind: 'strength', strong: negated, body: property }, negated);
    switch (property.kind) {
      case 'strength': {
        const { body, strong } = property;
        const thread = threads.of(body);
        // Apart, the operands of an `and` need the sum of their states and not the product.
        if (body.kind === 'both' && thread.kind === 'both' && !thread.left.nullable && !thread.right.nullable) {
          const [left, right] = [body.left, body.right].map((side) => ({ ...property, body: side }));
          return this.formula({ kind: 'and', left, right }, negated);
        }
        return { id, kind: negated ? 'every' : 'some', thread, strong: strong !== negated };
      }
      case 'implication': {
        const antecedent = threads.of(property.antecedent);
        const thread = property.delay === 1 ? threads.then(antecedent, threads.anyCycle) : antecedent;
        const then = this.formula(property.consequent, negated);
        return { id, kind: negated ? 'some' : 'every', thread, then, strong: negated };
      }
      case 'not':
        return this.formula(property.body, !negated);
      case 'and':
      case 'or':
        return { id, kind: (property.kind === 'and') !== negated ? 'and' : 'or', ...operands(property) };
      case 'until':
        threads.unbounded = true;
        return { id, kind: negated ? 'release' : 'until', strong: property.strong !== negated, ...operands(property) };
      case 'context':
        throw new Error('internal error: a context inside a property');
    }
  }

  /** `path` is 1 when the antecedents on the way here match. */
  private demands(formula: Formula, begun: Thread | undefined, locals: Locals, cycle: Cycle, path: Term): Demand[] {
    if ('left' in formula) {
      const [left, right] = [formula.left, formula.right].map((f) => this.demands(f, undefined, locals, cycle, path));
      if (formula.kind === 'and') return [...left, ...right];
      if (formula.kind === 'or') return either(left, right);
      const again = demand(FALSE, [{ when: TRUE, item: duty(formula, undefined, locals) }]);
      return formula.kind === 'until' ? either(right, [...left, ...again]) : [...right, ...either(left, again)];
    }
    const moves: Advanced = advance(this.threads, begun ?? formula.thread, locals, cycle);
    const { matches, unknown, conjuncts } = moves;
    const onward = moves.onward.map(({ when, item }) => ({ when, item: duty(formula, item, NO_LOCALS) }));
    const matched = matches.reduce((so, { when }) => or(so, when), FALSE);
    const { then } = formula;
    if (!then && !begun) this.triggered = or(this.triggered, path);
    const after = ({ when, item }: Guarded<Locals>): Demand[] =>
      either(demand(not(when)), this.demands(then!, undefined, item, cycle, and(path, when)));

    if (formula.kind === 'some') {
      if (!then) return demand(matched, onward, unknown, conjuncts);
      const now = matches.map((match) => [...demand(match.when), ...after(match)]);
      return now.reduce(either, demand(FALSE, onward, unknown));
    }
    return [
      ...demand(not(unknown), [], unknown, conjuncts),
      ...(then ? matches.flatMap(after) : demand(not(matched))),
      ...onward.flatMap(({ when, item }) => demand(not(when), [{ when: TRUE, item }])),
    ];
  }
}

function duty(formula: Formula, thread: Thread | undefined, locals: Locals): Duty {
  return { key: `${formula.id}/${thread?.id ?? locals.key}`, formula, thread, locals };
}

function demand(
  settled: Term,
  options: readonly Guarded<Duty>[] = [],
  unknown = FALSE,
  conjuncts: readonly Conjunct[] = [],
): Demand[] {
  return settled === TRUE ? [] : [{ settled, options, unknown, conjuncts }];
}

function either(left: readonly Demand[], right: readonly Demand[]): Demand[] {
  if (left.length * right.length > MOST_STATES) throw new TooManyStates({ text: 'or' });
  return left.flatMap((a) =>
    right.flatMap((b) =>
      demand(or(a.settled, b.settled), [...a.options, ...b.options], or(a.unknown, b.unknown), [
        ...a.conjuncts,
        ...b.conjuncts,
      ]),
    ),
  );
}
