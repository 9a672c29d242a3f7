/** Replaces each latch that never leaves its initial value with a constant. Three-valued simulation finds them. */
import { Aig } from '../../logic/aig.ts';
import type { Literal } from '../../logic/blast.ts';
import type { Model, Reduction } from '../model.ts';
import { coneOfInfluence } from './cone-of-influence.ts';

const EITHER = 2;

export function stuckLatches(model: Model): Reduction {
  const { aig: source, latches } = model;
  const values = new Uint8Array(source.size).fill(EITHER, 1);
  const valueOf = (literal: Literal): number =>
    values[literal >>> 1] === EITHER ? EITHER : values[literal >>> 1] ^ (literal & 1);
  for (const { leaf, init } of latches) values[leaf >>> 1] = init ?? EITHER;
  for (let moved = true; moved;) {
    for (let node = 1; node < source.size; node++) {
      if (!source.isGate(node)) continue;
      const [a, b] = [valueOf(source.left(node)), valueOf(source.right(node))];
      values[node] = a === 0 || b === 0 ? 0 : Math.max(a, b);
    }
    const moving = latches.filter(({ leaf, next }) => valueOf(leaf) !== EITHER && valueOf(leaf) !== valueOf(next));
    for (const { leaf } of moving) values[leaf >>> 1] = EITHER;
    moved = moving.length > 0;
  }

  const aig = new Aig();
  const copies = new Int32Array(source.size);
  const copy = (literal: Literal): Literal =>
    valueOf(literal) === EITHER ? copies[literal >>> 1] ^ (literal & 1) : valueOf(literal);
  for (let node = 1; node < source.size; node++) {
    copies[node] = source.isGate(node) ? aig.and(copy(source.left(node)), copy(source.right(node))) : aig.leaf();
  }
  return coneOfInfluence({
    aig,
    inputs: model.inputs.map(copy),
    latches: latches.map(({ leaf, next, init }) => ({ leaf: copies[leaf >>> 1], next: copy(next), init })),
    assumptions: model.assumptions.map(copy),
    targets: model.targets.map(copy),
  });
}
