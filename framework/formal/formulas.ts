/** Sets of states as formulas in a growing AIG, with what SAT-based fixpoints need of them. */
import { Aig } from '../logic/aig.ts';
import { Words, type Literal } from '../logic/blast.ts';
import { Cnf } from './cnf.ts';
import type { Budget } from './model.ts';
import { Sweeper } from './sweeper.ts';

export class OutOfBudget extends Error {}

const MOST_NODES = 4_000_000;
/** The walks of `exists` are recursive. */
const DEEPEST = 1500;
const LARGEST_SATURATED = 500;

export class Formulas {
  readonly words: Words;
  private readonly sweeper: Sweeper;

  constructor(
    readonly aig: Aig,
    private readonly budget: Budget,
  ) {
    this.words = new Words(aig);
    this.sweeper = new Sweeper(aig);
  }

  /** With the nodes that `values` has, which are leaves, replaced all at once. */
  substitute(f: Literal, values: ReadonlyMap<number, Literal>): Literal {
    const { aig } = this;
    if (aig.size > MOST_NODES || performance.now() > this.budget.deadline) throw new OutOfBudget();
    const copies = new Map([[0, 0]]);
    const copy = (literal: Literal): Literal => copies.get(literal >>> 1)! ^ (literal & 1);
    for (const node of aig.cone([f]))
      copies.set(
        node,
        aig.isGate(node) ? aig.and(copy(aig.left(node)), copy(aig.right(node))) : (values.get(node) ?? 2 * node),
      );
    return copy(f);
  }

  /**
   * Quantifies by inlining, then by scope reduction, and only then by expansion (Abdulla, Bjesse and Eén, "Symbolic
   * Reachability Analysis Based on SAT-Solvers", 2000). The result is reduced after each variable.
   */
  exists(formula: Literal, leaves: readonly Literal[]): Literal {
    const { aig, words } = this;
    return leaves.reduce((root, leaf) => {
      const x = leaf >>> 1;
      const reading = new Set([x]);
      for (const node of aig.cone([root]))
        if (aig.isGate(node) && (reading.has(aig.left(node) >>> 1) || reading.has(aig.right(node) >>> 1)))
          reading.add(node);
      const reads = (f: Literal): boolean => reading.has(f >>> 1);
      const at = (f: Literal, value: Literal): Literal => this.substitute(f, new Map([[x, value]]));
      const done = new Map<Literal, Literal>();
      const walk = (f: Literal, depth: number): Literal => {
        if (!reads(f) || f >>> 1 === x) return reads(f) ? 1 : f;
        if (done.has(f)) return done.get(f)!;
        let result: Literal;
        if (f & 1 && depth < DEEPEST && this.definition(f, x) === undefined) {
          result = aig.or(walk(aig.left(f >>> 1) ^ 1, depth + 1), walk(aig.right(f >>> 1) ^ 1, depth + 1));
        } else {
          const conjuncts = this.conjunctsOf(f, x);
          const [inner, outer] = [conjuncts.filter(reads), conjuncts.filter((each) => !reads(each))];
          const value = inner
            .map((each) => this.definition(each, x))
            .find((each) => each !== undefined && !reads(each));
          const body = words.every(inner);
          const isScoped = inner.length === 1 && body !== f && depth < DEEPEST;
          result = aig.and(
            words.every(outer),
            value !== undefined ? at(body, value) : isScoped ? walk(body, depth + 1) : aig.or(at(body, 0), at(body, 1)),
          );
        }
        return done.set(f, result).get(f)!;
      };
      return reads(root) ? this.reduce(this.saturate(walk(root, 0))) : root;
    }, formula);
  }

  /** Without it, the formulas of a fixpoint grow in every round, however few the states are. */
  reduce(formula: Literal): Literal {
    if (performance.now() > this.budget.deadline) throw new OutOfBudget();
    return this.sweeper.sweep(formula, this.budget.deadline);
  }

  /**
   * A smaller equal formula, by one round of Stålmarck's dilemma rule on the leaves (Bjesse, "Symbolic Model Checking with
   * Sets of States Represented as Formulas", 1999): subformulas that propagation makes equal in both branches are merged.
   */
  private saturate(formula: Literal): Literal {
    const { aig } = this;
    let root = formula;
    for (const leaf of aig.cone([formula]).filter((node) => !aig.isGate(node))) {
      const nodes = aig.cone([root]);
      if (nodes.length > LARGEST_SATURATED) break;
      if (performance.now() > this.budget.deadline) throw new OutOfBudget();
      const scratch = new Aig();
      const [low, high, merged] = [0, 1, 2].map(() => new Map([[0, 0]]));
      const seen = new Map([['0 0', 0]]);
      const read = (values: Map<number, Literal>, literal: Literal): Literal =>
        values.get(literal >>> 1)! ^ (literal & 1);
      for (const node of nodes) {
        const free = aig.isGate(node) || node === leaf ? undefined : scratch.leaf();
        const [a, b] = [low, high].map(
          (values, bit) =>
            free ?? (node === leaf ? bit : scratch.and(read(values, aig.left(node)), read(values, aig.right(node)))),
        );
        low.set(node, a);
        high.set(node, b);
        const key = `${a & ~1} ${b ^ (a & 1)}`;
        if (!seen.has(key))
          seen.set(
            key,
            (aig.isGate(node) ? aig.and(read(merged, aig.left(node)), read(merged, aig.right(node))) : 2 * node) ^
              (a & 1),
          );
        merged.set(node, seen.get(key)! ^ (a & 1));
      }
      root = read(merged, root);
    }
    return root;
  }

  isEmpty(f: Literal): boolean {
    if (f < 2) return f === 0;
    const cnf = new Cnf(this.aig, true);
    const answer = cnf.solve([f], { conflicts: 50 * this.budget.conflicts, deadline: this.budget.deadline });
    cnf.dispose();
    if (answer === 'unknown') throw new OutOfBudget();
    return answer === 'unsatisfiable';
  }

  private conjunctsOf(f: Literal, x: number): Literal[] {
    const { aig } = this;
    const isSplit = (g: Literal): boolean => g % 2 === 0 && aig.isGate(g >>> 1) && this.definition(g, x) === undefined;
    const parts = new Set([f]);
    for (const part of parts) if (isSplit(part)) parts.add(aig.left(part >>> 1)).add(aig.right(part >>> 1));
    return [...parts].filter((part) => !isSplit(part));
  }

  /** What the formula says that the leaf `x` equals, if that is all it says. */
  private definition(f: Literal, x: number): Literal | undefined {
    if (f >>> 1 === x) return (f & 1) ^ 1;
    const [condition, then, otherwise] = this.aig.choiceAt(f >>> 1) ?? [0, 0, 0];
    if (then !== (otherwise ^ 1)) return undefined;
    const [own, other] = condition >>> 1 === x ? [condition, then] : [then, condition];
    return own >>> 1 === x ? other ^ (own & 1) ^ (f & 1) : undefined;
  }
}

/** What the work gives, or nothing if its formulas outgrow their limit or their time. */
export function withFormulas<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof OutOfBudget) return undefined;
    throw error;
  }
}
