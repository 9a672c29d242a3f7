/** What must hold in the last few cycles before a hit: the antecedent of a property, and the choices that it settles. */
import type { Aig } from '../../logic/aig.ts';
import type { Literal } from '../../logic/blast.ts';
import { streamOf } from '../../random/stream.ts';
import type { Budget, Model } from '../model.ts';
import { Unrolling } from '../unrolling.ts';

/** For the cycle of the hit, and then for each before it: the value of some nodes. */
export type Facts = readonly ReadonlyMap<number, number>[];

/** Logic of more gates than this is data path. The solver is not shown it. */
const CONTROL_GATES = 200;
/** A node with so many readers may select or gate a word. */
const SELECT_READERS = 4;
const MOST = { work: 1e7, conflicts: 200, guesses: 6 };

/** For each cycle from that of the hit back: the nodes that the first target depends on. */
export function windowOf({ aig, latches, targets }: Model, cycles: number): number[][] {
  const nextOf = new Map(latches.map(({ leaf, next }) => [leaf >>> 1, next]));
  const layers = [aig.cone([targets[0]])];
  while (layers.length <= cycles) layers.push(aig.cone(layers.at(-1)!.flatMap((node) => nextOf.get(node) ?? [])));
  return layers;
}

/** They hold at every hit of the first target that has as many cycles before it as the window has. */
export function factsOf(model: Model, window: readonly (readonly number[])[], budget: Budget): Facts {
  const { aig } = model;
  const nextOf = new Map(model.latches.map(({ leaf, next }) => [leaf >>> 1, next]));
  const facts = window.map(() => new Map<number, number>());
  for (const stack = [[0, model.targets[0]]]; stack.length > 0;) {
    const [ago, literal] = stack.pop()!;
    const node = literal >>> 1;
    if (node === 0 || ago === facts.length || facts[ago].has(node)) continue;
    facts[ago].set(node, (literal & 1) ^ 1);
    if (nextOf.has(node)) stack.push([ago + 1, nextOf.get(node)! ^ (literal & 1)]);
    else if (aig.isGate(node) && literal % 2 === 0) stack.push([ago, aig.left(node)], [ago, aig.right(node)]);
  }
  addSettledSelects(model, window, facts, budget);
  return facts;
}

/** Asks SAT which selects the facts leave only one value, as `op < 4` does to `op == 7`. It adds leaves to the graph. */
function addSettledSelects(
  model: Model,
  window: readonly (readonly number[])[],
  facts: Map<number, number>[],
  { deadline }: Budget,
): void {
  const { aig } = model;
  const sizes = new Map<number, boolean>();
  const isControl = (node: number): boolean => sizes.get(node) ?? sizes.set(node, isSmall(aig, node)).get(node)!;
  const readers = new Uint32Array(aig.size);
  for (let node = 1; node < aig.size; node++)
    if (aig.isGate(node)) for (const operand of [aig.left(node), aig.right(node)]) readers[operand >>> 1]++;
  const latches = model.latches.map((latch) => (isControl(latch.next >>> 1) ? latch : { ...latch, next: aig.leaf() }));
  const assumptions = model.assumptions.filter((literal) => isControl(literal >>> 1));
  const unrolling = new Unrolling({ ...model, latches, assumptions }, () => undefined, true);
  const { cnf } = unrolling;
  const last = window.length - 1;
  const at = (ago: number, node: number): Literal => unrolling.at(last - ago, 2 * node);
  const [stream, limits] = [streamOf(0, 'slice'), { conflicts: MOST.conflicts, deadline }];
  try {
    cnf.require(unrolling.legalThrough(last));
    for (const [ago, known] of facts.entries())
      for (const [node, value] of known) if (isControl(node)) cnf.require(at(ago, node) ^ value ^ 1);
    const selects = window.flatMap((nodes, ago) =>
      nodes
        .filter((node) => readers[node] >= SELECT_READERS && !facts[ago].has(node) && isControl(node))
        .map((node) => ({ ago, node, literal: at(ago, node) })),
    );
    if (cnf.solve([], limits) !== 'satisfiable') return;
    const first = cnf.solution();
    let open = selects.map((select) => ({ ...select, value: first(select.literal) }));
    const dropVaried = (): void => {
      for (let i = 0; i < MOST.guesses; i++) {
        const valueOf = cnf.solution(() => stream.int32() & 1);
        open = open.filter(({ literal, value }) => valueOf(literal) === value);
      }
    };
    dropVaried();
    open.sort((a, b) => readers[b.node] - readers[a.node]);
    while (open.length > 0 && cnf.work < MOST.work && performance.now() < deadline) {
      const { ago, node, literal, value } = open.shift()!;
      const answer = cnf.solve([literal ^ value], limits);
      if (answer === 'unsatisfiable') facts[ago].set(node, value);
      else if (answer === 'satisfiable') dropVaried();
    }
  } finally {
    cnf.dispose();
  }
}

function isSmall(aig: Aig, root: number): boolean {
  const cone = new Set([root]);
  let gates = 0;
  for (const node of cone) {
    if (!aig.isGate(node)) continue;
    if (++gates > CONTROL_GATES) return false;
    cone.add(aig.left(node) >>> 1).add(aig.right(node) >>> 1);
  }
  return true;
}
