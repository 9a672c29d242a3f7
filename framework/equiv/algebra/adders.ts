/**
 * Finds full adders by their functions, whatever gates they are made of: each node's cuts of up to three nodes are
 * listed with their truth tables (Mahzoon, Grosse and Drechsler, "RevSCA: Using Reverse Engineering to Bring Light into
 * Backward Rewriting for Big and Dirty Multipliers", 2019).
 */
import type { Aig } from '../../logic/aig.ts';

export interface Cut {
  /** Nodes, lowest first. */
  readonly leaves: readonly number[];
  /** Bit `n` is the value when the leaves spell `n`, with the first leaf lowest. */
  readonly truth: number;
}

export interface Adders {
  /** The cuts on which a node is the XOR of two or three others, or its negation. */
  readonly xors: ReadonlyMap<number, readonly Cut[]>;
  /** Each carry, and each sum that has one, on the three inputs of its adder. A gate that is constant has no leaves. */
  readonly cells: ReadonlyMap<number, Cut>;
}

const MOST_CUTS = 14;
/** Three leaves, with `NONE` for those that are absent, and the truth table. */
const STRIDE = 4;
const NONE = 0x7fffffff;
const COLUMNS = [0xaa, 0xcc, 0xf0];
const XORS = new Set([0x66, 0x99, 0x96, 0x69]);
const MAJORITIES = new Set(
  Array.from({ length: 8 }, (_, negated) => {
    const [x, y, z] = COLUMNS.map((column, i) => column ^ (0xff * ((negated >>> i) & 1)));
    return (x & y) | (x & z) | (y & z);
  }),
);

/** For each set of places and each truth table, the table once its leaves have moved to those places. */
const SPREAD = Uint8Array.from({ length: 8 * 256 }, (_, entry) => {
  const places = [0, 1, 2].filter((place) => (entry >>> (8 + place)) & 1);
  let truth = 0;
  for (let row = 0; row < 8; row++)
    truth |= ((entry >>> places.reduce((from, place, i) => from | (((row >>> place) & 1) << i), 0)) & 1) << row;
  return truth;
});

/** Among the marked nodes. */
export function findAdders(aig: Aig, marks: Uint8Array): Adders {
  const cuts = new Int32Array(aig.size * MOST_CUTS * STRIDE);
  const counts = new Uint8Array(aig.size);
  const first = (node: number): number => node * MOST_CUTS * STRIDE;
  const end = (node: number): number => first(node) + STRIDE * counts[node];

  /** Adds the union of two cuts to the node's, unless it is too large or is there. */
  const join = (node: number, p: number, q: number): void => {
    const to = end(node);
    let [i, j, placesP, placesQ] = [0, 0, 0, 0];
    for (let place = 0; place < 3; place++) {
      const leaf = (cuts[to + place] = Math.min(cuts[p + i], cuts[q + j]));
      if (leaf === NONE) continue;
      if (cuts[p + i] === leaf) placesP |= 1 << place;
      if (cuts[q + j] === leaf) placesQ |= 1 << place;
      i += (placesP >>> place) & 1;
      j += (placesQ >>> place) & 1;
    }
    if ((i < 3 && cuts[p + i] !== NONE) || (j < 3 && cuts[q + j] !== NONE)) return;
    for (let at = first(node); at < to; at += STRIDE)
      if (cuts[at] === cuts[to] && cuts[at + 1] === cuts[to + 1] && cuts[at + 2] === cuts[to + 2]) return;
    cuts[to + 3] =
      (SPREAD[256 * placesP + cuts[p + 3]] ^ (0xff * (aig.left(node) & 1))) &
      (SPREAD[256 * placesQ + cuts[q + 3]] ^ (0xff * (aig.right(node) & 1)));
    counts[node]++;
  };

  const [xors, majorities] = [new Map<number, Cut[]>(), new Map<number, Cut[]>()];
  // Where an adder reads the sum and the carry of a half adder, it forms their product, which is 0.
  const constants = new Map<number, Cut>();
  for (let node = 1; node < aig.size; node++) {
    if (!marks[node]) continue;
    cuts.set([node, NONE, NONE, COLUMNS[0]], first(node));
    counts[node] = 1;
    if (!aig.isGate(node)) continue;
    const [a, b] = [aig.left(node) >>> 1, aig.right(node) >>> 1];
    for (let p = first(a); p < end(a); p += STRIDE)
      for (let q = first(b); q < end(b) && counts[node] < MOST_CUTS; q += STRIDE) join(node, p, q);
    for (let at = first(node); at < end(node); at += STRIDE) {
      const truth = cuts[at + 3];
      if (truth === 0 || truth === 0xff) constants.set(node, { leaves: [], truth });
      const kind = XORS.has(truth) ? xors : MAJORITIES.has(truth) ? majorities : undefined;
      if (!kind) continue;
      const size = truth === 0x66 || truth === 0x99 ? 2 : 3;
      kind.set(node, [...(kind.get(node) ?? []), { leaves: [...cuts.subarray(at, at + size)], truth }]);
    }
  }

  const keysOf = (found: Map<number, Cut[]>): Set<string> =>
    new Set([...found.values()].flatMap((some) => some.map(({ leaves }) => leaves.join())));
  const [summed, carried] = [keysOf(xors), keysOf(majorities)];
  const cells = new Map<number, Cut>();
  for (const [node, some] of majorities)
    cells.set(node, some.find(({ leaves }) => summed.has(leaves.join())) ?? some[0]);
  for (const [node, some] of xors) {
    const cut = some.find(({ leaves }) => carried.has(leaves.join()));
    if (cut) cells.set(node, cut);
  }
  for (const [node, cut] of constants) cells.set(node, cut);
  return { xors, cells };
}
