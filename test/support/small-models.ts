import { Aig } from '../../framework/logic/aig.ts';
import { dice } from './dice.ts';

/** A random model, small enough for explicit-state search. */
export function randomModel(seed, { inputs: inputCount = 2, latches: latchCount = 5, gates = 14 } = {}) {
  const d = dice(seed);
  const aig = new Aig();
  const inputs = Array.from({ length: inputCount }, () => aig.leaf());
  const leaves = Array.from({ length: latchCount }, () => aig.leaf());
  const pool = [...inputs, ...leaves];
  const any = () => d.pick(pool) ^ d.below(2);
  for (let i = 0; i < gates; i++) pool.push(d.below(4) ? aig.and(any(), any()) : aig.xor(any(), any()));
  return {
    aig,
    inputs,
    latches: leaves.map((leaf) => ({ leaf, next: any(), init: d.pick([0, 0, 0, 0, 1, undefined]) })),
    assumptions: Array.from({ length: d.below(3) }, () => aig.or(any(), any())),
    targets: [leaves.slice(0, 2 + d.below(3)).reduce((so, leaf) => aig.and(so, leaf ^ +(d.below(4) === 0)), 1)],
  };
}

/** The first cycle in which the target can be hit, or `undefined`, by breadth-first search over every state. */
export function shortestHit({ aig, inputs, latches, assumptions, targets: [target] }) {
  const states = [...Array(2 ** latches.length).keys()];
  let frontier = states.filter((state) =>
    latches.every(({ init }, i) => init === undefined || init === ((state >> i) & 1)),
  );
  const seen = new Set(frontier);
  for (let cycle = 0; frontier.length > 0; cycle++) {
    const next = [];
    for (const state of frontier) {
      for (let row = 0; row < 2 ** inputs.length; row++) {
        const values = [0];
        const value = (literal) => values[literal >> 1] ^ (literal & 1);
        inputs.forEach((leaf, i) => (values[leaf >> 1] = (row >> i) & 1));
        latches.forEach(({ leaf }, i) => (values[leaf >> 1] = (state >> i) & 1));
        for (let node = 1; node < aig.size; node++)
          if (aig.isGate(node)) values[node] = value(aig.left(node)) & value(aig.right(node));
        if (!assumptions.every(value)) continue;
        if (value(target)) return cycle;
        const successor = latches.reduce((so, latch, i) => so | (value(latch.next) << i), 0);
        if (!seen.has(successor)) next.push(successor);
        seen.add(successor);
      }
    }
    frontier = next;
  }
  return undefined;
}
