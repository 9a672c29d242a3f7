/**
 * Antecedent-conditioned slicing (Vasudevan, "High Level Static Analysis of System Descriptions for Taming Verification
 * Complexity", 2007). A failure of `a |=> b` needs `a` a cycle earlier, so the logic which `a` switches off in that
 * cycle cannot bear on it. Each of the last few cycles gets its own copy of the logic, simplified by what holds in it,
 * and the target checks that all of that did hold. Before that window the design runs as it is.
 */
import type { Literal } from '../../logic/blast.ts';
import { bmc } from '../engines/bmc.ts';
import type { Budget, Latch, Model, Reduction } from '../model.ts';
import { followedBy, gateCount, rebuild, unchanged } from '../rebuild.ts';
import { Unrolling } from '../unrolling.ts';
import { factsOf, windowOf, type Facts } from './antecedent.ts';
import { withoutDeadLogic } from './cone-of-influence.ts';

const MOST_CYCLES = 5;
const CONFLICTS = 50;
/** A slice that keeps more than this share of the gates is not worth its further latches. */
const WORTH = 0.8;

/** It leaves a model with several targets as it is. */
export function slice(model: Model, budget: Budget): Reduction {
  if (model.targets.length !== 1) return unchanged(model);
  let [best, least] = [unchanged(model), WORTH * gateCount(withoutDeadLogic(model).model)];
  for (const candidate of slicesOf(model, budget)) {
    const size = candidate.model.targets[0] === 0 ? -1 : gateCount(candidate.model);
    if (size < least) [best, least] = [candidate, size];
    if (size < 0 || performance.now() > budget.deadline) break;
  }
  return best;
}

/** The slice for each length of window, the shortest first. */
export function* slicesOf(original: Model, budget: Budget): Generator<Reduction> {
  const cycles = quietCycles(original, budget);
  const { model } = rebuild(original);
  const window = windowOf(model, cycles);
  let facts: Facts = [];
  for (let length = 1; length <= window.length; length++) {
    // Most antecedents lie within a cycle of the hit, and their facts come cheaply.
    if (length > facts.length) facts = factsOf(model, length === 1 ? window.slice(0, 2) : window, budget);
    const sliced = conditioned(model, window.slice(0, length), facts);
    const added: Reduction = {
      model: foldsAway(sliced, length - 1) ? { ...model, targets: [0] } : sliced,
      precision: 'exact',
      lift: ({ initial, inputs }) => ({ initial: initial.slice(0, model.latches.length), inputs }),
    };
    yield followedBy(added, withoutDeadLogic(added.model));
  }
}

/** How many cycles from power-up plainly hold no hit. A window must fit into them. */
function quietCycles(model: Model, budget: Budget): number {
  const unrolling = new Unrolling(model, (latch) => model.latches[latch].init);
  unrolling.cnf.dispose();
  let cycles = 0;
  while (cycles < MOST_CYCLES && unrolling.at(cycles, model.targets[0]) === 0) cycles++;
  if (cycles > 1) return cycles;
  const opening = bmc(model, { ...budget, depth: 2, conflicts: CONFLICTS });
  if (opening.verdict === 'reached') return opening.trace.inputs.length - 1;
  return opening.verdict === 'unknown' ? opening.cleared : 0;
}

/** The model with a target that reads the copies. It adds gates to the graph. */
function conditioned(model: Model, window: readonly (readonly number[])[], facts: Facts): Model {
  const { aig } = model;
  const nextOf = new Map(model.latches.map(({ leaf, next }) => [leaf >>> 1, next]));
  const copies = new Map<Literal, Latch>();
  const delayed = (next: Literal): Literal => {
    if (!copies.has(next)) copies.set(next, { leaf: aig.leaf(), next, init: 0 });
    return copies.get(next)!.leaf;
  };
  /** For each cycle, what each node computes from its operands as they are read. */
  const computed = window.map(() => new Map([[0, 0]]));
  const read = (ago: number, literal: Literal): Literal =>
    (facts[ago].get(literal >>> 1) ?? computed[ago].get(literal >>> 1)!) ^ (literal & 1);
  const last = window.length - 1;
  for (let ago = last; ago >= 0; ago--) {
    for (const node of window[ago]) {
      const next = ago < last ? nextOf.get(node) : undefined;
      let own = 2 * node;
      if (aig.isGate(node)) own = aig.and(read(ago, aig.left(node)), read(ago, aig.right(node)));
      else if (next !== undefined && read(ago + 1, next) < 2) own = read(ago + 1, next);
      else if (next !== undefined && read(ago + 1, next) !== next) own = delayed(read(ago + 1, next));
      computed[ago].set(node, own);
    }
  }

  // Each fact that the slice relies on is checked in its cycle.
  const checks = window.map(() => 1);
  const seen = window.map(() => new Set([0]));
  for (const stack = [[0, model.targets[0]]]; stack.length > 0;) {
    const [ago, literal] = stack.pop()!;
    const node = literal >>> 1;
    if (seen[ago].size === seen[ago].add(node).size) continue;
    if (facts[ago].has(node)) checks[ago] = aig.and(checks[ago], computed[ago].get(node)! ^ facts[ago].get(node)! ^ 1);
    if (ago < last && nextOf.has(node)) stack.push([ago + 1, nextOf.get(node)!]);
    const operands = aig.isGate(node) ? [aig.left(node), aig.right(node)] : [];
    const deciding = operands.find((operand) => read(ago, operand) === 0);
    for (const operand of deciding === undefined ? operands : [deciding]) stack.push([ago, operand]);
  }
  const held = checks.reduceRight((earlier, check) => aig.and(check, delayed(earlier)));
  return {
    ...model,
    latches: [...model.latches, ...copies.values()],
    targets: [aig.and(held, read(0, model.targets[0]))],
  };
}

/** Whether the target is 0 once its cycles lie side by side, as when the design and the property share a product. */
function foldsAway(model: Model, cycles: number): boolean {
  const unrolling = new Unrolling(model, () => undefined);
  unrolling.cnf.dispose();
  return unrolling.at(cycles, model.targets[0]) === 0;
}
