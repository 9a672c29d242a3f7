import { Aig } from '../../framework/logic/aig.ts';
import { constantBits, Words } from '../../framework/logic/blast.ts';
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

export const budget = { depth: 40, conflicts: 100_000, deadline: Infinity };

/** A model from a description in words. `register(width, next, init)` gives its bits, and `next` gets them and is called last. */
export function circuit(describe) {
  const aig = new Aig();
  const words = new Words(aig);
  const [inputs, registers] = [[], []];
  const fit = (value, width) =>
    typeof value === 'number'
      ? constantBits(BigInt(value), width)
      : Array.from({ length: width }, (_, i) => value[i] ?? 0);
  const leaves = (width) => Array.from({ length: width }, () => aig.leaf());
  const {
    target,
    targets = [target],
    assumptions = [],
    ...rest
  } = describe({
    aig,
    words,
    input: (width = 1) => inputs[inputs.push(leaves(width)) - 1],
    register: (width, next, init = 0) => registers[registers.push({ bits: leaves(width), next, init }) - 1].bits,
    add: (a, b) => words.add(a, fit(b, a.length)),
    equal: (a, b) => words.equal(a, fit(b, a.length)),
    choose: (condition, a, b) => words.choose(condition, fit(a, a.length ?? b.length), fit(b, a.length ?? b.length)),
  });
  const latches = registers.flatMap(({ bits, next, init }) => {
    const nexts = next(bits);
    return bits.map((leaf, i) => ({ leaf, next: nexts[i], init: init === 'free' ? undefined : (init >> i) & 1 }));
  });
  return { aig, inputs: inputs.flat(), latches, assumptions, targets, ...rest };
}

/** A random model with no loops but those of single latches and of small counters. */
export function layeredModel(seed) {
  const d = dice(seed);
  return circuit(({ input, register, aig, add, words }) => {
    const pool = [...input(2)];
    const any = () => (d.below(2) ? d.pick(pool.slice(-3)) : d.pick(pool)) ^ d.below(2);
    const gate = () => (d.below(2) ? any() : d.below(3) ? aig.and(any(), any()) : aig.xor(any(), any()));
    for (let load = gate(); pool.length < 8; load = d.below(3) ? load : gate()) {
      const [kind, data, when, last] = [d.below(7), gate(), load, pool.at(-1)];
      if (kind < 3) pool.push(...register(1, () => [data], d.below(2)));
      else if (kind < 6)
        pool.push(...register(1, ([own]) => [aig.ite(when, kind === 3 ? data : last, own)], d.below(2)));
      else pool.push(...register(2, (count) => add(count, [data])));
    }
    return { target: words.every(pool.filter(() => d.below(3)).map((bit) => bit ^ +(d.below(3) === 0))) };
  });
}
