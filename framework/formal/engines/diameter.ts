/**
 * Bounded checking to a bound on the diameter, which the structure gives (Baumgartner, Kuehlmann and Abraham, "Property
 * Checking via Structural Analysis", 2002). Latches are general, cells of a memory or a queue, or stages of a pipeline.
 *
 * The paper's bound is too low where a stage feeds a queue beside a signal that bypasses it, so here all that feeds a cell
 * is general. Then a run keeps its end if only each row's last load is kept, with no general state twice between two such loads.
 */
import type { Budget, Model, Outcome } from '../model.ts';
import { coneOfInfluence } from '../passes/cone-of-influence.ts';
import { bmc } from './bmc.ts';

const LARGEST_BOUND = 2000;
const MOST_LATCHES = 3000;

export function diameter(model: Model, budget: Budget): Outcome {
  const bound = diameterBound(model);
  if (bound > LARGEST_BOUND)
    return { verdict: 'unknown', reason: 'the structure gives no small bound on the depth', cleared: 0 };
  const outcome = bound <= (budget.cleared ?? 0) ? undefined : bmc(model, { ...budget, depth: bound });
  const isClear = !outcome || (outcome.verdict === 'unknown' && outcome.cleared >= bound);
  return isClear ? { verdict: 'unreachable', used: [...model.assumptions.keys()] } : outcome;
}

/** If the first target can be hit, it can be in fewer cycles than this. */
export function diameterBound(whole: Model): number {
  const { aig, latches, assumptions } = coneOfInfluence({ ...whole, targets: whole.targets.slice(0, 1) }).model;
  if (latches.length > MOST_LATCHES) return Infinity;
  const nextOf = new Map(latches.map(({ leaf, next }) => [leaf >>> 1, next]));
  const readBy = (literal: number): number[] => aig.cone([literal]).filter((node) => nextOf.has(node));
  const sources = new Map([...nextOf].map(([node, next]) => [node, readBy(next)]));
  const moving = [...nextOf.keys()].filter((node) => nextOf.get(node) !== 2 * node);
  /** For a latch that holds or loads: when it loads, and what. */
  const cellOf = (node: number): { load: number; data: number } | undefined => {
    const next = nextOf.get(node)!;
    const [condition, then, otherwise] = (aig.choiceAt(next >>> 1) ?? [0, 0, 0]).map((literal, i) =>
      i > 0 ? literal ^ (next & 1) : literal,
    );
    const cell =
      otherwise === 2 * node
        ? { load: condition, data: then }
        : then === 2 * node
          ? { load: condition ^ 1, data: otherwise }
          : undefined;
    return cell && ![cell.load, cell.data].flatMap(readBy).includes(node) ? cell : undefined;
  };
  const cells = new Map(moving.flatMap((node) => (cellOf(node) ? [[node, cellOf(node)!] as const] : [])));
  const rowBefore = (node: number): number | undefined => {
    const { load, data } = cells.get(node)!;
    return cells.get(data >>> 1)?.load === load ? data >>> 1 : undefined;
  };

  // A latch that gets no depth lies on a loop, or after one.
  const depths = new Map<number, number>();
  const settle = (nodes: readonly number[], before: (node: number) => readonly number[]): number[] => {
    for (let open = nodes; ;) {
      const ready = open.filter((node) => before(node).every((source) => depths.has(source)));
      if (ready.length === 0) return [...open];
      for (const node of ready) depths.set(node, 1 + Math.max(0, ...before(node).map((source) => depths.get(source)!)));
      open = open.filter((node) => !depths.has(node));
    }
  };
  const rest = new Set(moving.filter((node) => !cells.has(node)));
  const looped = settle([...rest], (node) => sources.get(node)!.filter((source) => rest.has(source)));
  const general = new Set([
    ...settle([...cells.keys()], (node) => [rowBefore(node) ?? []].flat()),
    ...looped,
    ...assumptions.flatMap(readBy),
    ...[...cells].flatMap(([node, { load, data }]) =>
      [load, ...(rowBefore(node) === undefined ? [data] : [])].flatMap(readBy),
    ),
  ]);
  for (const node of general) for (const source of sources.get(node)!) general.add(source);

  const rowsByLoad = new Map<number, number>();
  for (const [node, { load }] of cells)
    if (!general.has(node)) rowsByLoad.set(load, Math.max(rowsByLoad.get(load) ?? 0, depths.get(node)!));
  const rows = [...rowsByLoad.values()].reduce((sum, each) => sum + each, 0);
  const delay = Math.max(0, ...[...rest].filter((node) => !general.has(node)).map((node) => depths.get(node)!));
  return 2 ** moving.filter((node) => general.has(node)).length * (rows + 1) + delay;
}
