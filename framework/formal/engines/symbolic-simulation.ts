/**
 * Bounded simulation on BDDs (Paruthi, Jacobi and Weber, "Efficient Symbolic Simulation via Dynamic Scheduling, Don't
 * Caring, and Case Splitting", 2005). Gates are built depth first and breadth first in turn, under a growing size limit,
 * so that a constant found on one side spares the other. A case that outgrows its nodes is split in two.
 */
import type { Aig } from '../../logic/aig.ts';
import { Bdd, BddOverflow } from '../../logic/bdd.ts';
import type { Literal } from '../../logic/blast.ts';
import type { Budget, Model, Outcome } from '../model.ts';
import { nodeLimit, withBdds } from '../transition-bdds.ts';
import { Unrolling } from '../unrolling.ts';

const MOST_CASES = 256;
const MOST_VARIABLES = 1500;
const SMALLEST_CARED_FOR = 16;

/** `limit` is the number of BDD nodes for each case. */
export function symbolic(model: Model, budget: Budget, limit = Math.min(nodeLimit(budget), 300_000)): Outcome {
  const unrolling = new Unrolling(model, (latch) => model.latches[latch].init);
  // Only its graph is used.
  unrolling.cnf.dispose();
  let cases = [new Case(unrolling.aig, [], limit, budget.deadline)];
  for (let cycle = 0; cycle < budget.depth; cycle++) {
    const [legal, hit] = [unrolling.legalThrough(cycle), unrolling.at(cycle, model.targets[0])];
    const pending = cases;
    for (cases = []; pending.length > 0;) {
      const each = pending.pop()!;
      const ones = withBdds(() => each.solve(legal, hit));
      if (ones)
        return { verdict: 'reached', trace: unrolling.trace(cycle + 1, (leaf) => Number(ones.has(leaf >>> 1))) };
      if (ones === null && each.isAlive) cases.push(each);
      if (ones === null) continue;
      const node = each.splitNode();
      if (node === undefined || cases.length + pending.length >= MOST_CASES || performance.now() > budget.deadline)
        return { verdict: 'unknown', reason: 'the BDDs ran out of budget', cleared: cycle };
      pending.push(
        ...[0, 1].map((sign) => new Case(unrolling.aig, [...each.splits, 2 * node + sign], limit, budget.deadline)),
      );
    }
  }
  return { verdict: 'unknown', reason: `no hit within ${budget.depth} cycles`, cleared: budget.depth };
}

/** The runs in which each of `splits` holds. */
class Case {
  private readonly bdd: Bdd;
  /** Each is right wherever `care` is 1. */
  private readonly values = new Map([[0, { f: 0, size: 0 }]]);
  private readonly leaves: number[] = [];
  private care: Literal = 1;

  constructor(
    private readonly aig: Aig,
    readonly splits: readonly Literal[],
    limit: number,
    private readonly deadline: number,
  ) {
    this.bdd = new Bdd(limit);
    for (const split of splits)
      if (!aig.isGate(split >>> 1)) this.values.set(split >>> 1, { f: (split & 1) ^ 1, size: 0 });
  }

  get isAlive(): boolean {
    return this.care !== 0;
  }

  /** The leaves that are 1 in a legal run that hits, or `null` if there is none. */
  solve(legal: Literal, hit: Literal): Set<number> | null {
    const { bdd } = this;
    // The care set itself is never simplified, or it would cease to constrain.
    for (const condition of [...this.splits, legal]) {
      this.care = bdd.and(this.care, this.build(condition));
      this.values.set(condition >>> 1, { f: condition < 2 ? 0 : (condition & 1) ^ 1, size: 0 });
    }
    const hits = this.care && bdd.and(this.care, this.build(hit));
    if (hits === 0) return null;
    return new Set([
      ...bdd.onesOfSolution(hits).map((level) => this.leaves[level]),
      ...this.splits.filter((split) => split % 2 === 0).map((split) => split >>> 1),
    ]);
  }

  /** The variable that has the most BDD nodes or, every third time, a small gate that reads it. */
  splitNode(): number | undefined {
    const { bdd, aig } = this;
    const counts = this.leaves.map(() => 0);
    for (let node = 1; node < bdd.size; node++) counts[bdd.level(2 * node)]++;
    const fattest = this.leaves[counts.indexOf(Math.max(...counts))] as number | undefined;
    const reads = (node: number): boolean =>
      aig.isGate(node) && [aig.left(node) >>> 1, aig.right(node) >>> 1].includes(fattest!);
    const gate =
      this.splits.length % 3 === 2 && [...this.values].find(([node, { size }]) => size > 1 && size < 8 && reads(node));
    return gate ? gate[0] : fattest;
  }

  private build(root: Literal): Literal {
    const { aig, values } = this;
    for (let [round, limit] = [0, 50]; !values.has(root >>> 1); round++, limit *= 2) {
      const schedule: number[] = [];
      const seen = new Set<number>();
      for (const stack = [root >>> 1]; stack.length > 0;) {
        const node = stack.pop()!;
        if (node < 0) schedule.push(~node);
        if (node < 0 || values.has(node) || seen.size === seen.add(node).size) continue;
        stack.push(~node);
        const operands = aig.isGate(node) ? [aig.left(node), aig.right(node)] : [];
        if (!operands.some((operand) => this.valueOf(operand) === 0))
          stack.push(...operands.map((operand) => operand >>> 1));
      }
      if (round % 2 === 1) schedule.sort((a, b) => a - b);
      for (const node of schedule) this.attempt(node, limit);
    }
    return this.valueOf(root)!;
  }

  private valueOf(literal: Literal): Literal | undefined {
    const value = this.values.get(literal >>> 1);
    return value && value.f ^ (literal & 1);
  }

  private attempt(node: number, limit: number): void {
    const { aig, bdd, values } = this;
    if (performance.now() > this.deadline || this.leaves.length > MOST_VARIABLES) throw new BddOverflow();
    if (!aig.isGate(node)) return void values.set(node, { f: bdd.variable(this.leaves.push(node) - 1), size: 1 });
    const operands = [aig.left(node), aig.right(node)];
    const [a, b] = operands.map((operand) => this.valueOf(operand));
    if (a === 0 || b === 0) return void values.set(node, { f: 0, size: 0 });
    if (a === undefined || b === undefined || operands.some((operand) => values.get(operand >>> 1)!.size > limit))
      return;
    const sized = (f: Literal): { f: Literal; size: number } => ({ f, size: bdd.cone(f).length });
    const exact = sized(bdd.and(a, b));
    const relaxed = exact.size >= SMALLEST_CARED_FOR && this.care > 1 ? sized(bdd.restrict(exact.f, this.care)) : exact;
    values.set(node, relaxed.size < exact.size ? relaxed : exact);
  }
}
