/**
 * Bounded checking with no clauses (Williams, Andersen and Hulgaard, "Satisfiability Checking Using Boolean Expression
 * Diagrams", 2001). A formula is split on a variable, which is UP_ONE, until it is small enough to become a BDD, which is UP_ALL.
 */
import { Aig } from '../../logic/aig.ts';
import { Bdd } from '../../logic/bdd.ts';
import type { Literal } from '../../logic/blast.ts';
import type { Budget, Model, Outcome } from '../model.ts';
import { withBdds } from '../transition-bdds.ts';
import { Unrolling } from '../unrolling.ts';

const CUTOFF = 400;
const BDD_NODES = 200_000;

/** `leaves` has each leaf's node in the first formula. */
interface Branch {
  readonly aig: Aig;
  readonly root: Literal;
  readonly leaves: ReadonlyMap<number, number>;
  readonly ones: readonly number[];
  readonly share: number;
}

/** The leaves that are 1 in a solution; or, with no solution, the fraction of all assignments that was examined in time. */
export function bedSolve(
  aig: Aig,
  root: Literal,
  deadline: number,
  cutoff = CUTOFF,
): { ones: Set<number> } | { examined: number } {
  const leaves = new Map(aig.cone([root]).flatMap((node) => (aig.isGate(node) ? [] : [[node, node] as const])));
  let examined = 0;
  for (const stack: Branch[] = [{ aig, root, leaves, ones: [], share: 1 }]; stack.length > 0;) {
    if (performance.now() > deadline) return { examined: Math.min(examined, 1 - Number.EPSILON) };
    const branch = stack.pop()!;
    const nodes = branch.aig.cone([branch.root]);
    const order = depthFirst(branch);
    const rest = nodes.length < cutoff || branch.root < 2 ? withBdds(() => byBdd(branch, nodes, order)) : undefined;
    if (rest) return { ones: new Set([...branch.ones, ...rest]) };
    if (rest === null) examined += branch.share;
    else
      stack.push(
        ...[0, 1].map((value) => cofactor(branch, nodes, order[0], value)).sort((a, b) => b.aig.size - a.aig.size),
      );
  }
  return { examined: 1 };
}

export function bedsat(model: Model, budget: Budget): Outcome {
  const unrolling = new Unrolling(model, (latch) => model.latches[latch].init);
  const { aig } = unrolling;
  // Only its graph is used.
  unrolling.cnf.dispose();
  for (let cycle = budget.cleared ?? 0; cycle < budget.depth + (budget.cleared ?? 0); cycle++) {
    const answer = bedSolve(
      aig,
      aig.and(unrolling.at(cycle, model.targets[0]), unrolling.legalThrough(cycle)),
      budget.deadline,
    );
    if ('ones' in answer)
      return { verdict: 'reached', trace: unrolling.trace(cycle + 1, (leaf) => Number(answer.ones.has(leaf >>> 1))) };
    if (answer.examined < 1)
      return {
        verdict: 'unknown',
        reason: `bedsat examined ${Math.floor(100 * answer.examined)}% of cycle ${cycle}`,
        cleared: cycle,
      };
  }
  const cleared = budget.depth + (budget.cleared ?? 0);
  return { verdict: 'unknown', reason: `no hit within ${cleared} cycles`, cleared };
}

function depthFirst({ aig, root }: Branch): number[] {
  const [seen, leaves]: [Set<number>, number[]] = [new Set([0]), []];
  for (const stack = [root >>> 1]; stack.length > 0;) {
    const node = stack.pop()!;
    if (seen.size === seen.add(node).size) continue;
    if (aig.isGate(node)) stack.push(aig.right(node) >>> 1, aig.left(node) >>> 1);
    else leaves.push(node);
  }
  return leaves;
}

function cofactor(
  { aig: source, root, leaves, ones, share }: Branch,
  nodes: readonly number[],
  leaf: number,
  value: number,
): Branch {
  const aig = new Aig();
  const [copies, kept] = [
    new Map([
      [0, 0],
      [leaf, value],
    ]),
    new Map<number, number>(),
  ];
  const copy = (literal: Literal): Literal => copies.get(literal >>> 1)! ^ (literal & 1);
  for (const node of nodes.filter((each) => each !== leaf)) {
    copies.set(node, source.isGate(node) ? aig.and(copy(source.left(node)), copy(source.right(node))) : aig.leaf());
    if (!source.isGate(node)) kept.set(aig.size - 1, leaves.get(node)!);
  }
  return { aig, root: copy(root), leaves: kept, ones: value ? [...ones, leaves.get(leaf)!] : ones, share: share / 2 };
}

/** The leaves that are 1 in a solution, or `null` if there is none. */
function byBdd({ aig, root, leaves }: Branch, nodes: readonly number[], order: readonly number[]): number[] | null {
  const bdd = new Bdd(BDD_NODES);
  const values = new Map([[0, 0], ...order.map((leaf, level) => [leaf, bdd.variable(level)] as const)]);
  const valueOf = (literal: Literal): Literal => values.get(literal >>> 1)! ^ (literal & 1);
  for (const node of nodes)
    if (aig.isGate(node)) values.set(node, bdd.and(valueOf(aig.left(node)), valueOf(aig.right(node))));
  return valueOf(root) === 0 ? null : bdd.onesOfSolution(valueOf(root)).map((level) => leaves.get(order[level])!);
}
