/**
 * DAG-aware rewriting (Bjesse and Borälv, "DAG-Aware Circuit Compression for Formal Verification", 2004). The two
 * levels under each gate are rebuilt in whichever way from a table adds the fewest gates that nothing else shares.
 */
import { Aig } from '../../logic/aig.ts';
import type { Literal } from '../../logic/blast.ts';
import type { Model, Reduction } from '../model.ts';
import { followedBy, gateCount, rebuild, unchanged } from '../rebuild.ts';
import { withoutDeadLogic } from './cone-of-influence.ts';

const ROUNDS = 4;
const VARIABLES = [0xaaaa, 0xcccc, 0xf0f0, 0xff00];
const FULL = 0xffff;

/** Every function of four leaves that three gates can make, and for its truth table the smallest ways to do so. */
interface Table {
  readonly aig: Aig;
  readonly ways: ReadonlyMap<number, readonly Literal[]>;
}
let table: Table | undefined;

export function rewrite(model: Model): Reduction {
  let [best, latest] = [unchanged(model), withoutDeadLogic(model)];
  for (let round = 0; round < ROUNDS; round++) {
    // A rewrite that gains nothing may open the way for one that does.
    latest = followedBy(latest, withoutDeadLogic(compress(latest.model, round % 2 === 1)));
    if (gateCount(latest.model) <= gateCount(best.model)) best = latest;
  }
  return best;
}

function compress(model: Model, takesTies: boolean): Model {
  const { aig: forms, ways } = (table ??= tabulate());
  const { aig: source } = model;
  const readers = new Int32Array(source.size);
  for (let node = 1; node < source.size; node++)
    if (source.isGate(node)) for (const operand of [source.left(node), source.right(node)]) readers[operand >>> 1]++;
  for (const root of [...model.targets, ...model.assumptions, ...model.latches.map(({ next }) => next)])
    readers[root >>> 1]++;

  const counts: number[] = [];
  return rebuild(model, (node, own, copy, aig) => {
    const refer = (literal: Literal, change: number): void => {
      for (const stack = [literal >>> 1, change]; stack.length > 0;) {
        const [by, each] = [stack.pop()!, stack.pop()!];
        while (counts.length <= each) counts.push(0);
        const wasLive = counts[each] > 0;
        if ((counts[each] += by) > 0 !== wasLive && aig.isGate(each))
          stack.push(aig.left(each) >>> 1, Math.sign(by), aig.right(each) >>> 1, Math.sign(by));
      }
    };
    if (!source.isGate(node)) return void refer(own, readers[node]);
    const top = own >>> 1;
    const below = (gate: number): number[] =>
      aig.isGate(gate) ? [aig.left(gate) >>> 1, aig.right(gate) >>> 1] : [gate];
    const leaves = aig.isGate(top) && !counts[top] ? [...new Set(below(top).flatMap(below))] : [];
    for (const leaf of leaves) refer(2 * leaf, 1);
    // With the old operands let go, a gate that is still live is one that something else shares.
    if (leaves.length === 0) refer(own, readers[node]);
    for (const operand of [source.left(node), source.right(node)]) refer(copy(operand), -1);
    if (leaves.length === 0) return own;

    const truthOf = (literal: Literal): number => {
      const index = leaves.indexOf(literal >>> 1);
      const plain =
        index >= 0 ? VARIABLES[index] : truthOf(aig.left(literal >>> 1)) & truthOf(aig.right(literal >>> 1));
      return literal & 1 ? plain ^ FULL : plain;
    };
    let cost = 0;
    const place = (form: Literal, builds: boolean): Literal | undefined => {
      const gate = form >>> 1;
      if (gate <= VARIABLES.length) return (gate === 0 ? 0 : 2 * (leaves[gate - 1] ?? 0)) ^ (form & 1);
      const [a, b] = [place(forms.left(gate), builds), place(forms.right(gate), builds)];
      const found = a === undefined || b === undefined ? undefined : builds ? aig.and(a, b) : aig.find(a, b);
      if (found === undefined || !counts[found >>> 1]) cost++;
      return found === undefined ? undefined : found ^ (form & 1);
    };
    let [least, choice]: [number, Literal?] = [
      1 + below(top).filter((gate) => !counts[gate]).length + (takesTies ? 0.5 : 0),
    ];
    for (const form of ways.get(truthOf(own)) ?? []) {
      cost = 0;
      if (place(form, false) !== own && cost < least) [least, choice] = [cost, form];
    }
    const result = choice === undefined ? own : place(choice, true)!;
    refer(result, readers[node]);
    for (const leaf of leaves) refer(2 * leaf, -1);
    return result;
  }).model;
}

function tabulate(): Table {
  const aig = new Aig();
  const truths = [0, ...VARIABLES];
  const ways = new Map<number, Literal[]>();
  const sizes = new Map<number, number>();
  const bySize: Literal[][] = [[], [], [], []];
  const truthOf = (literal: Literal): number => truths[literal >>> 1] ^ (literal & 1 ? FULL : 0);
  const note = (plain: Literal, size: number): void => {
    for (const literal of [plain, plain ^ 1]) {
      const truth = truthOf(literal);
      if ((sizes.get(truth) ?? size) !== size) continue;
      sizes.set(truth, size);
      ways.set(truth, [...(ways.get(truth) ?? []), literal]);
      if (plain > 1) bySize[size].push(literal);
    }
  };
  for (const plain of [0, ...VARIABLES.map(() => aig.leaf())]) note(plain, 0);
  for (const [left, right] of [
    [0, 0],
    [0, 1],
    [0, 2],
    [1, 1],
  ]) {
    for (const a of bySize[left]) {
      for (const b of bySize[right]) {
        if (aig.find(a, b) !== undefined) continue;
        truths.push(truthOf(a) & truthOf(b));
        note(aig.and(a, b), left + right + 1);
      }
    }
  }
  return { aig, ways };
}
