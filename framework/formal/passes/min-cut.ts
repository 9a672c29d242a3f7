import type { Aig } from '../../logic/aig.ts';

/** The fewest of the nodes, which are a cone with its leaves, that every path from a leaf to one of `sinks` must pass. */
export function minCut(aig: Aig, nodes: readonly number[], sinks: ReadonlySet<number>): number[] {
  const readers = new Map(nodes.map((node): [number, number[]] => [node, []]));
  for (const node of nodes)
    if (aig.isGate(node))
      for (const operand of [aig.left(node), aig.right(node)]) readers.get(operand >>> 1)!.push(node);
  const SOURCE = -1;
  /** For each node that carries a path, the node before it on that path. */
  const feeder = new Map<number, number>();
  // Place `2 * node` is the way into a node, and `2 * node + 1` the way out. One path fits between them.
  for (;;) {
    const from = new Map(nodes.filter((node) => !aig.isGate(node)).map((leaf) => [2 * leaf, SOURCE]));
    let end: number | undefined;
    for (const place of from.keys()) {
      const node = place >>> 1;
      if (place & 1 && sinks.has(node)) {
        end = place;
        break;
      }
      const fed = feeder.get(node);
      const onward =
        place & 1
          ? [...readers.get(node)!.map((reader) => 2 * reader), ...(fed === undefined ? [] : [place - 1])]
          : fed === undefined
            ? [place + 1]
            : fed === SOURCE
              ? []
              : [2 * fed + 1];
      for (const next of onward) if (!from.has(next)) from.set(next, place);
    }
    if (end === undefined) return nodes.filter((node) => from.has(2 * node) && !from.has(2 * node + 1));
    for (let place = end; place !== SOURCE; place = from.get(place)!) {
      const before = from.get(place)!;
      if (place & 1) continue;
      if (before === place + 1) feeder.delete(place >>> 1);
      else feeder.set(place >>> 1, before === SOURCE ? SOURCE : before >>> 1);
    }
  }
}
