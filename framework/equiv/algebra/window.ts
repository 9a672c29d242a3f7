import { Aig } from '../../logic/aig.ts';
import type { Literal } from '../../logic/blast.ts';

/** A graph into which gates are copied on demand, down to the cut, whose nodes become free inputs. */
export function windowOf(
  source: Aig,
  isCut: (node: number) => boolean,
): { aig: Aig; copy: (literal: Literal) => Literal } {
  const aig = new Aig();
  const copies = new Map([[0, 0]]);
  const read = (literal: Literal): Literal => copies.get(literal >>> 1)! ^ (literal & 1);
  const copy = (literal: Literal): Literal => {
    for (const stack = [literal >>> 1]; stack.length > 0;) {
      const node = stack.at(-1)!;
      if (copies.has(node)) stack.pop();
      else if (!source.isGate(node) || isCut(node)) copies.set(node, aig.leaf());
      else if (!copies.has(source.left(node) >>> 1)) stack.push(source.left(node) >>> 1);
      else if (!copies.has(source.right(node) >>> 1)) stack.push(source.right(node) >>> 1);
      else copies.set(node, aig.and(read(source.left(node)), read(source.right(node))));
    }
    return read(literal);
  };
  return { aig, copy };
}
