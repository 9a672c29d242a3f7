/** Latches as the director can follow them: clock gates become enables, and other latches become registers. */
import * as t from '../logic/operators.ts';
import { subterms, support, type Term } from '../logic/term.ts';
import type { Netlist, StorageCell } from './netlist.ts';

const latchesOf = ({ storage }: Netlist): Map<Term, StorageCell> =>
  new Map(storage.filter(({ clock, force }) => !clock && force).map((cell) => [cell.current, cell]));

/** `clk & held`, where `held` is a latch that is open while `clk` is low, rises with `clk` if the latch's input is 1. */
export function withoutClockGates(netlist: Netlist): Netlist {
  const latches = latchesOf(netlist);
  if (latches.size === 0) return netlist;
  const gateOf = (clock: Term): { source: Term; enable: Term } => {
    for (const [inner, held] of clock.op === 'and' ? [clock.args, clock.args.toReversed()] : []) {
      const force = latches.get(held)?.force;
      if (force?.when !== t.not(inner)) continue;
      const { source, enable } = gateOf(inner);
      return { source, enable: t.and(enable, t.substitution(new Map([[source, t.FALSE]]))(force.value)) };
    }
    return { source: clock, enable: t.TRUE };
  };
  return {
    ...netlist,
    storage: netlist.storage.map((cell) => {
      if (!cell.clock) return cell;
      const { source, enable } = gateOf(cell.clock);
      return { ...cell, clock: source, next: t.ite(enable, cell.next, cell.current) };
    }),
    memories: netlist.memories.map((memory) => ({
      ...memory,
      writes: memory.writes.map((write) => {
        const { source, enable } = gateOf(write.clock);
        return { ...write, clock: source, mask: t.ite(enable, write.mask, t.constant(0, memory.width)) };
      }),
    })),
  };
}

/**
 * An open latch shows its input. What a closed one holds depends on the order of events within a cycle, so it is the
 * last sample with an X over it: a search takes that sample, and a proof takes any value.
 * The result is the same object if it takes none.
 */
export function withSampledLatches(netlist: Netlist, clocks: readonly string[]): Netlist {
  const latches = latchesOf(netlist);
  const edges = clocks.map((name) => t.variable(name, 1));
  const flops = netlist.storage.filter(({ clock }) => clock === edges[0]);
  const registers = new Set(flops.map(({ current }) => current));
  const isOrderly = (when: Term): boolean =>
    [...subterms([when])].every((term) => term.op !== 'read' && (term.op !== 'var' || registers.has(term)));
  const [shown, unknowns, seen] = [new Map<Term, Term>(), new Set(netlist.unknowns), new Set<Term>()];
  const isInLoop = (current: Term): boolean => {
    const reached = new Set([current]);
    for (const each of reached) {
      const { when, value } = latches.get(each)!.force!;
      for (const other of support([when, value]).filter((variable) => latches.has(variable))) {
        if (other === current) return true;
        reached.add(other);
      }
    }
    return false;
  };
  const take = (current: Term): void => {
    const { when, value } = latches.get(current)!.force!;
    if (seen.has(current)) return;
    seen.add(current);
    const read = support([when, value]);
    if (edges.some((edge) => read.includes(edge)) || isInLoop(current)) return;
    const others = read.filter((variable) => latches.has(variable));
    others.forEach(take);
    const doubt = t.variable(`?latch ${unknowns.size}`, current.width);
    unknowns.add(doubt);
    const through = t.substitution(new Map(others.map((other) => [other, shown.get(other) ?? other])));
    shown.set(current, t.ite(through(when), through(value), t.xor(current, doubt)));
  };
  for (const current of latches.keys()) take(current);
  if (shown.size === 0) return netlist;

  const view = t.substitution(shown);
  // Just after the edge the registers are new and the inputs still old, and that too can open a latch.
  const afterEdge = t.substitution(new Map(flops.map(({ current, next }) => [current, view(next)])));
  const storage = netlist.storage.map((cell): StorageCell => {
    const { current, next, clock, force } = cell;
    const viewed = force && { when: view(force.when), value: view(force.value) };
    if (!shown.has(current)) return { ...cell, next: view(next), clock: clock && view(clock), force: viewed };
    const { when, value } = viewed!;
    const sample = isOrderly(when) ? view(current) : t.ite(afterEdge(when), afterEdge(value), view(current));
    return { ...cell, next: sample, clock: edges[0], force: undefined };
  });
  return {
    ...netlist,
    storage,
    unknowns,
    signals: new Map([...netlist.signals].map(([path, term]) => [path, view(term)])),
    memories: netlist.memories.map((memory) => ({
      ...memory,
      writes: memory.writes.map(({ index, data, mask, clock }) => ({
        index: view(index),
        data: view(data),
        mask: view(mask),
        clock: view(clock),
      })),
    })),
    effects: netlist.effects.map((effect) => ({ ...effect, when: view(effect.when), holds: view(effect.holds) })),
  };
}
