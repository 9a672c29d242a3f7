/**
 * Ties inputs to constants (Gajavelly, Baumgartner, Ivrii, Kanzelman and Ghosh, "Input Elimination Transformations for
 * Scalable Verification and Trace Reconstruction", 2019): one that only ever helps a hit with one value, and one that a
 * cut can do without and still take every value. Each target's first hit is kept, but not what it does for a given input.
 */
import { Aig } from '../../logic/aig.ts';
import { Words, type Literal } from '../../logic/blast.ts';
import { Cnf } from '../cnf.ts';
import type { Budget, Model, Reduction } from '../model.ts';
import { applyPasses, rebuild } from '../rebuild.ts';
import { coneOfInfluence } from './cone-of-influence.ts';
import { minCut } from './min-cut.ts';

/** Every path from the inputs of the region passes the cut. */
interface Region {
  readonly cut: readonly number[];
  /** Lowest first, with the cut. */
  readonly nodes: readonly number[];
}

const MOST = { nodes: 400, rounds: 256, cone: 5000, dominators: 3 };

export function eliminateInputs(model: Model, budget: Budget): Reduction {
  const by = (find: (model: Model) => Region[]) => (each: Model) =>
    tie(each, rangePreserving(each, find(each), budget));
  return applyPasses(
    model,
    [coneOfInfluence, by(minCutRegions), by(dominatedRegions), (each) => tie(each, unate(each))],
    budget,
  );
}

function tie(model: Model, values: ReadonlyMap<number, 0 | 1>): Reduction {
  const { model: reduced, lift, precision } = coneOfInfluence(rebuild(model, (node) => values.get(node)).model);
  const tied = model.inputs.map((leaf) => values.get(leaf >>> 1));
  return {
    model: reduced,
    precision,
    lift: (trace) => {
      const { initial, inputs } = lift(trace);
      return { initial, inputs: inputs.map((row) => row.map((value, i) => tied[i] ?? value)) };
    },
  };
}

/** The inputs whose every path to a target or an assumption, through any latches, has the same parity of negations. */
function unate({ aig, inputs, latches, targets, assumptions }: Model): Map<number, 0 | 1> {
  const nextOf = new Map(latches.map(({ leaf, next }) => [leaf >>> 1, next]));
  const wanted = new Set([...targets, ...assumptions]);
  for (const literal of wanted) {
    const node = literal >>> 1;
    for (const operand of aig.isGate(node) ? [aig.left(node), aig.right(node)] : [nextOf.get(node) ?? 0])
      wanted.add(operand ^ (literal & 1));
  }
  return new Map(
    inputs
      .filter((leaf) => wanted.has(leaf) !== wanted.has(leaf ^ 1))
      .map((leaf) => [leaf >>> 1, wanted.has(leaf) ? 1 : 0]),
  );
}

function rootsOf({ targets, assumptions, latches }: Model): number[] {
  return [...targets, ...assumptions, ...latches.map(({ next }) => next)].map((literal) => literal >>> 1);
}

function dominatedRegions(model: Model): Region[] {
  const { aig } = model;
  const END = aig.size;
  const dominator = new Int32Array(END + 1);
  const reads = (reader: number, node: number): void => {
    let [a, b] = [dominator[node] || reader, reader];
    while (a !== b)
      if (a < b) a = dominator[a];
      else b = dominator[b];
    dominator[node] = a;
  };
  for (const root of rootsOf(model)) dominator[root] = END;
  for (let node = END - 1; node > 0; node--)
    if (aig.isGate(node)) for (const operand of [aig.left(node), aig.right(node)]) reads(node, operand >>> 1);

  const chosen = new Set<number>();
  for (const leaf of model.inputs)
    for (
      let [node, count] = [dominator[leaf >>> 1], 0];
      node > 0 && node < END && count++ < MOST.dominators;
      node = dominator[node]
    )
      chosen.add(node);
  const inputs = new Set(model.inputs.map((leaf) => leaf >>> 1));
  return [...chosen]
    .sort((a, b) => a - b)
    .map((top) => {
      const inside = new Set([top]);
      const isUnder = (node: number): boolean => {
        while (node > 0 && node < top) node = dominator[node];
        return node === top;
      };
      for (const node of inside) {
        if (!aig.isGate(node) || inside.size > MOST.nodes) continue;
        for (const operand of [aig.left(node) >>> 1, aig.right(node) >>> 1])
          if ((aig.isGate(operand) || inputs.has(operand)) && isUnder(operand)) inside.add(operand);
      }
      return { cut: [top], nodes: [...inside].sort((a, b) => a - b) };
    })
    .filter(({ nodes }) => nodes.length <= MOST.nodes);
}

/** The logic that reads only inputs, up to its narrowest cut, in parts that share no input. */
function minCutRegions(model: Model): Region[] {
  const { aig } = model;
  const pure = new Set(model.inputs.map((leaf) => leaf >>> 1));
  const sinks = new Set(rootsOf(model));
  for (let node = 1; node < aig.size; node++) {
    if (!aig.isGate(node)) continue;
    const operands = [aig.left(node) >>> 1, aig.right(node) >>> 1];
    if (operands.every((operand) => pure.has(operand))) pure.add(node);
    else for (const operand of operands) sinks.add(operand);
  }
  if (pure.size > MOST.cone) return [];
  let regions: { cut: number[]; nodes: Set<number> }[] = [];
  for (const node of minCut(aig, [...pure], sinks)) {
    const cone = aig.cone([2 * node]);
    const touched = regions.filter(({ nodes }) => cone.some((each) => nodes.has(each)));
    const joined = {
      cut: [node, ...touched.flatMap(({ cut }) => cut)],
      nodes: new Set([...cone, ...touched.flatMap(({ nodes }) => [...nodes])]),
    };
    regions = [...regions.filter((region) => !touched.includes(region)), joined];
  }
  return regions
    .filter(({ cut, nodes }) => nodes.size > cut.length && nodes.size <= MOST.nodes)
    .map(({ cut, nodes }) => ({ cut, nodes: [...nodes].sort((a, b) => a - b) }));
}

function rangePreserving(model: Model, regions: readonly Region[], budget: Budget): Map<number, 0 | 1> {
  const values = new Map<number, 0 | 1>();
  for (const region of regions) {
    for (const input of region.nodes.filter((node) => !model.aig.isGate(node) && !values.has(node))) {
      const value = ([0, 1] as const).find((each) => keepsRange(model.aig, region, values, input, each, budget));
      if (value !== undefined) values.set(input, value);
    }
  }
  return values;
}

/** The 2QBF question: whatever the cut's side inputs are, can each value that it takes be had with `input` at `value`? */
function keepsRange(
  source: Aig,
  { cut, nodes }: Region,
  tied: ReadonlyMap<number, number>,
  input: number,
  value: number,
  budget: Budget,
): boolean {
  if (performance.now() > budget.deadline) return false;
  const aig = new Aig();
  const [sides, shared] = [new Map<number, Literal>(), new Map<number, Literal>()];
  const leafFor = (leaves: Map<number, Literal>, node: number): Literal =>
    leaves.get(node) ?? leaves.set(node, aig.leaf()).get(node)!;
  const cutWith = (bit: number, inputs: Map<number, Literal>): Literal[] => {
    const copies = new Map<number, Literal>();
    const copy = (literal: Literal): Literal =>
      (copies.get(literal >>> 1) ?? leafFor(sides, literal >>> 1)) ^ (literal & 1);
    for (const node of nodes)
      copies.set(
        node,
        source.isGate(node)
          ? aig.and(copy(source.left(node)), copy(source.right(node)))
          : node === input
            ? bit
            : (tied.get(node) ?? leafFor(inputs, node)),
      );
    return cut.map((node) => copies.get(node)!);
  };
  const [lost, kept, other] = [cutWith(value ^ 1, shared), cutWith(value, shared), cutWith(value, new Map())];
  const words = new Words(aig);
  const cnf = new Cnf(aig, true);
  try {
    for (let [round, open] = [0, words.equal(lost, kept) ^ 1]; round < MOST.rounds; round++) {
      const answer = cnf.solve([open], budget);
      if (answer !== 'satisfiable') return answer === 'unsatisfiable';
      const valueOf = cnf.solution();
      const around = [...sides.values()].map((leaf) => leaf ^ valueOf(leaf) ^ 1);
      const range = lost.map(valueOf);
      if (cnf.solve([...around, words.equal(other, range)], budget) !== 'satisfiable') return false;
      open = aig.and(open, words.every([...around, words.equal(lost, range)]) ^ 1);
    }
    return false;
  } finally {
    cnf.dispose();
  }
}
