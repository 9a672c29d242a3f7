import { Aig } from '../logic/aig.ts';
import type { Literal } from '../logic/blast.ts';
import type { Model } from './model.ts';

/**
 * The first target as a binary AIGER file in the plainest form: one output, no constraints, and every
 * latch starting at 0. A flag remembers a broken assumption, and an input gives each free initial value.
 */
export function plainAiger({ aig: source, inputs, latches, assumptions, targets }: Model): Uint8Array {
  const aig = new Aig();
  const copies = new Int32Array(source.size);
  const copy = (literal: Literal): Literal => copies[literal >>> 1] ^ (literal & 1);
  for (const input of inputs) copies[input >>> 1] = aig.leaf();
  const firstValues = latches.map(({ init }) => (init === undefined ? aig.leaf() : 0));
  const inputCount = aig.size - 1;
  const [started, broken, ...leaves] = Array.from({ length: latches.length + 2 }, () => aig.leaf());
  for (const [i, { leaf, init }] of latches.entries()) {
    copies[leaf >>> 1] = init === undefined ? aig.ite(started, leaves[i], firstValues[i]) : leaves[i] ^ init;
  }
  for (let node = 1; node < source.size; node++) {
    if (source.isGate(node)) copies[node] = aig.and(copy(source.left(node)), copy(source.right(node)));
  }
  const legal = assumptions.reduce((so, assumption) => aig.and(so, copy(assumption)), broken ^ 1);
  const lines = [
    1,
    legal ^ 1,
    ...latches.map(({ next, init }) => copy(next) ^ (init ?? 0)),
    aig.and(legal, copy(targets[0])),
  ];

  const firstGate = 1 + inputCount + latches.length + 2;
  const header = `aig ${aig.size - 1} ${inputCount} ${latches.length + 2} 1 ${aig.size - firstGate}\n${lines.join('\n')}\n`;
  const bytes: number[] = [];
  for (let node = firstGate; node < aig.size; node++) {
    for (let delta of [2 * node - aig.right(node), aig.right(node) - aig.left(node)]) {
      for (; delta >= 0x80; delta >>>= 7) bytes.push((delta & 0x7f) | 0x80);
      bytes.push(delta);
    }
  }
  return Buffer.concat([Buffer.from(header), Buffer.from(bytes)]);
}
