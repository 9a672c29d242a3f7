/**
 * A netlist as a machine that takes one step for each rising edge of one clock. A step's values are
 * those just before the edge. What does not fit that model is cut off and left free, with a reason.
 */
import { formatLocation } from '../../bridges/host/location.ts';
import * as t from '../logic/operators.ts';
import type { Memory, Register } from '../logic/system.ts';
import { subterms, type Term } from '../logic/term.ts';
import type { Netlist, StorageCell } from './netlist.ts';

export interface SynchronousDesign {
  /** Every input but the clock. */
  readonly inputs: readonly Term[];
  readonly registers: readonly Register[];
  readonly memories: readonly Memory[];
  readonly signals: ReadonlyMap<string, Term>;
  readonly unknowns: ReadonlySet<Term>;
  /** Variables that stand for what the model cannot follow, and what that is. */
  readonly opaque: ReadonlyMap<Term, string>;
  /** Whether an input that pulses between two edges can change the state. */
  readonly asynchronous: boolean;
}

export function synchronous(netlist: Netlist, clockName: string): SynchronousDesign {
  const clock = t.variable(clockName, 1);
  const opaque = new Map([[clock, `the clock ${clockName} is used as data`]]);
  const cells = new Map(netlist.storage.map((cell) => [cell.current, cell]));

  const verdicts = new Map<StorageCell, string | undefined>();
  const whyOpaque = (cell: StorageCell): string | undefined => {
    if (verdicts.has(cell)) return verdicts.get(cell);
    verdicts.set(cell, 'has an asynchronous reset that depends on itself');
    const unsteady = (term: Term): boolean =>
      term === clock ||
      term.op === 'read' ||
      netlist.unknowns.has(term) ||
      (cells.has(term) && !!whyOpaque(cells.get(term)!));
    let verdict: string | undefined;
    if (!cell.clock) verdict = 'is a latch';
    else if (cell.clock !== clock) verdict = `is not clocked by the rising edge of ${clockName}`;
    else if (cell.force && cell.force.value.op !== 'const')
      verdict = 'has an asynchronous load, or both a set and a reset';
    else if (cell.force && [...subterms([cell.force.when])].some(unsteady))
      verdict = 'has an asynchronous reset that can change between edges';
    verdicts.set(cell, verdict);
    return verdict;
  };
  for (const cell of netlist.storage) {
    const why = whyOpaque(cell);
    if (why) opaque.set(cell.current, `${cell.name} ${why} (${formatLocation(cell.location)})`);
  }

  const memories = netlist.memories.filter(({ writes }) => writes.every((write) => write.clock === clock));
  const modelled = new Set(memories.map(({ name }) => name));
  // An asynchronous reset shows at the output at once, before any edge.
  const visible: (term: Term) => Term = t.rewriter((term) => {
    if (term.op === 'read' && !modelled.has(term.name)) {
      const free = t.variable(`?read ${opaque.size}`, term.width);
      opaque.set(free, `the memory ${term.name} is not written on the rising edge of ${clockName}`);
      return free;
    }
    const force = opaque.has(term) ? undefined : cells.get(term)?.force;
    return force && t.ite(visible(force.when), force.value, term);
  });

  const kept = netlist.storage.filter(({ current }) => !opaque.has(current));
  const clocked = new Map(
    kept.map(({ current, next, force }) => [
      current,
      force ? t.ite(visible(force.when), force.value, visible(next)) : visible(next),
    ]),
  );
  // Just after the edge the registers are new and the inputs still old, and that too can raise a reset.
  const afterEdge = t.rewriter((term) => clocked.get(term));
  return {
    inputs: netlist.inputs.filter((input) => input !== clock),
    registers: kept.map(({ current, init, initMask, force }) => {
      const next = clocked.get(current)!;
      const late = force && afterEdge(visible(force.when));
      return {
        current,
        init,
        initMask,
        next: late && late !== visible(force.when) ? t.ite(late, force.value, next) : next,
      };
    }),
    memories: memories.map((memory) => ({
      ...memory,
      writes: memory.writes.map(({ index, data, mask }) => ({
        index: visible(index),
        data: visible(data),
        mask: visible(mask),
      })),
    })),
    signals: new Map([...netlist.signals].map(([path, term]) => [path, visible(term)])),
    unknowns: netlist.unknowns,
    opaque,
    asynchronous: kept.some(({ force }) => force),
  };
}
