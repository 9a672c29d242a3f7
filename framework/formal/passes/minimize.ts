/**
 * Compositional minimization (Zaraket, Baumgartner and Aziz, "Scalable Compositional Minimization via Static Analysis",
 * 2005). A group of latches that the rest sees only through a few predicates needs one state for each value of those.
 * The paper filters the group's inputs down to such states and removes the redundancy; here the latches of the result,
 * one for each predicate, are built directly. SAT first shows that states with equal predicates stay so under each input.
 */
import { Words, type Literal } from '../../logic/blast.ts';
import { Cnf } from '../cnf.ts';
import type { Budget, Latch, Model, Reduction } from '../model.ts';
import { followedBy, rebuild } from '../rebuild.ts';
import { withoutDeadLogic } from './cone-of-influence.ts';

const MOST = { predicates: 5, controls: 3, latches: 4000 };

export function minimize(model: Model, budget: Budget): Reduction {
  for (let reduction = withoutDeadLogic(model); ;) {
    let smaller: Reduction | undefined;
    for (const group of groupsOf(reduction.model))
      if (performance.now() < budget.deadline) smaller ??= quotient(reduction.model, group, budget);
    if (!smaller) return reduction;
    reduction = followedBy(followedBy(reduction, smaller), withoutDeadLogic(smaller.model));
  }
}

/** Latches that gates join, and whose next values read the same shared signals, as the bits of one register do. */
function groupsOf({ aig, latches }: Model): Latch[][] {
  if (latches.length > MOST.latches) return [];
  const supports = latches.map(({ next }) => aig.cone([next]).filter((node) => !aig.isGate(node)));
  const readers = new Int32Array(aig.size);
  for (const node of supports.flat()) readers[node]++;
  const groupAt = new Map<number, { key: string; members: Latch[]; joined?: number }>();
  for (const [i, latch] of latches.entries())
    if (latch.init !== undefined)
      groupAt.set(latch.leaf >>> 1, {
        key: supports[i].filter((node) => readers[node] > 2 && 2 * node !== latch.leaf).join(),
        members: [latch],
      });
  const leaderOf = new Map([...groupAt.keys()].map((node) => [node, node]));
  const find = (node: number): number | undefined => {
    let leader = leaderOf.get(node);
    while (leader !== undefined && groupAt.get(leader)!.joined) leader = groupAt.get(leader)!.joined;
    return leader;
  };
  for (let node = 1; node < aig.size; node++) {
    if (!aig.isGate(node)) continue;
    const [a, b] = [find(aig.left(node) >>> 1), find(aig.right(node) >>> 1)];
    if (a === undefined || b === undefined || groupAt.get(a)!.key !== groupAt.get(b)!.key) continue;
    leaderOf.set(node, a);
    if (a === b) continue;
    groupAt.get(a)!.members.push(...groupAt.get(b)!.members);
    groupAt.get(b)!.joined = a;
  }
  return [...groupAt.values()]
    .filter(({ joined, members }) => !joined && members.length > 1)
    .map(({ members }) => members);
}

function quotient(original: Model, members: readonly Latch[], budget: Budget): Reduction | undefined {
  const places = members.map((member) => original.latches.indexOf(member));
  const { model } = rebuild(original);
  const { aig } = model;
  const words = new Words(aig);
  const group = places.map((place) => model.latches[place]);
  const others = model.latches.filter((_, i) => !places.includes(i));
  const [own, touched] = [0, 1].map(() => new Set(group.map(({ leaf }) => leaf >>> 1)));
  const operandsOf = (node: number): number[] =>
    aig.isGate(node) ? [aig.left(node) >>> 1, aig.right(node) >>> 1] : [];
  for (let node = 1; node < aig.size; node++) {
    if (aig.isGate(node) && operandsOf(node).every((operand) => own.has(operand))) own.add(node);
    if (operandsOf(node).some((operand) => touched.has(operand))) touched.add(node);
  }
  const roots = [...model.targets, ...model.assumptions, ...others.map(({ next }) => next)];
  const seen = [
    ...roots.map((root) => root >>> 1),
    ...aig
      .cone(roots)
      .filter((node) => !own.has(node))
      .flatMap(operandsOf),
  ];
  const predicates = [...new Set(seen.filter((node) => own.has(node)))].map((node) => 2 * node);
  if (predicates.length >= group.length || predicates.length > MOST.predicates) return undefined;

  const replaced = (literals: readonly Literal[], values: ReadonlyMap<number, Literal>): Literal[] => {
    const copies = new Map([[0, 0], ...values]);
    const copy = (literal: Literal): Literal => copies.get(literal >>> 1)! ^ (literal & 1);
    for (const node of aig.cone(literals))
      if (!copies.has(node))
        copies.set(node, aig.isGate(node) ? aig.and(copy(aig.left(node)), copy(aig.right(node))) : 2 * node);
    return literals.map(copy);
  };
  const stateIs = (bits: readonly Literal[]): Map<number, Literal> =>
    new Map(group.map(({ leaf }, i) => [leaf >>> 1, bits[i]]));
  const nexts = group.map(({ next }) => next);
  const uses = new Map<number, number>();
  for (const operand of aig.cone(nexts).flatMap(operandsOf))
    if (!touched.has(operand)) uses.set(operand, (uses.get(operand) ?? 0) + 1);
  const controls = [...uses]
    .filter(([, count]) => count >= group.length)
    .slice(-MOST.controls)
    .map(([node]) => node);
  // Splitting on the controls moves the predicates onto the data that is loaded, where the next round can find them.
  const after = (values: Map<number, Literal>, rest = controls): Literal[] => {
    if (rest.length === 0) return replaced(predicates, stateIs(replaced(nexts, values)));
    const [low, high] = [0, 1].map((bit) => after(new Map([...values, [rest[0], bit]]), rest.slice(1)));
    return words.choose(2 * rest[0], high, low);
  };

  const cnf = new Cnf(aig);
  const twin = stateIs(group.map(() => aig.leaf()));
  const codes = predicates.map(() => aig.leaf());
  let representative = group.map((): Literal => 0);
  try {
    const apart = [words.equal(predicates, replaced(predicates, twin)), words.equal(after(new Map()), after(twin)) ^ 1];
    if (cnf.solve(apart, budget) !== 'unsatisfiable') return undefined;
    for (let answer; (answer = cnf.solve([], budget)) !== 'unsatisfiable';) {
      if (answer === 'unknown') return undefined;
      const valueOf = cnf.solution();
      const [code, state] = [predicates.map(valueOf), group.map(({ leaf }) => valueOf(leaf))];
      representative = words.choose(words.equal(codes, code), state, representative);
      cnf.require(words.equal(predicates, code) ^ 1);
    }
  } finally {
    cnf.dispose();
  }

  const [starts, steps] = [
    replaced(predicates, stateIs(group.map(({ init }) => init!))),
    after(stateIs(representative)),
  ];
  const coded = new Map(predicates.map((predicate, i) => [predicate >>> 1, codes[i]]));
  const [targets, assumptions, kept] = [model.targets, model.assumptions, others.map(({ next }) => next)].map(
    (literals) => replaced(literals, coded),
  );
  const latches = [
    ...others.map((latch, i) => ({ ...latch, next: kept[i] })),
    ...codes.map((leaf, i): Latch => ({ leaf, next: steps[i], init: starts[i] as 0 | 1 })),
  ];
  return {
    precision: 'exact',
    model: { ...model, latches, targets, assumptions },
    lift({ initial, inputs }) {
      let taken = 0;
      return {
        initial: Uint8Array.from(original.latches, ({ init }, i) => (places.includes(i) ? init! : initial[taken++])),
        inputs,
      };
    },
  };
}
