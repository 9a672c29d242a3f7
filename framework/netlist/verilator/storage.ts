/** The flip-flops and latches that a process makes. */
import type { Element } from '../../../bridges/verilator/declarations.ts';
import * as t from '../../logic/operators.ts';
import { subterms, type Term } from '../../logic/term.ts';
import { overlaid, type Piece } from './frame.ts';
import type { Process } from './process.ts';
import type { Hierarchy, Net, Scope } from './scopes.ts';

/** Bits of a net that keep their value. */
export interface Cell {
  readonly net: Net;
  readonly low: number;
  readonly next: Term;
  readonly clock: Term | undefined;
  readonly force: { readonly when: Term; readonly value: Term } | undefined;
}

/** A clocked process's edges. Each term is 1 just after its edge. */
export interface Timing {
  readonly clock: Term;
  readonly resets: readonly Term[];
}

export function edgesOf(hierarchy: Hierarchy, always: Element): Element[] {
  const items = always.children.find(({ tag }) => tag === 'sentree')?.children ?? [];
  const edges = items.filter(({ attributes }) => /^(POS|NEG)$/.test(attributes.edgeType!));
  if (
    items.some(({ attributes }) => attributes.edgeType === 'BOTH') ||
    (edges.length > 0 && edges.length < items.length)
  )
    throw hierarchy.refusal(always, 'a process must wait for edges of one direction each, or for none');
  return edges;
}

/** The clock is the one edge whose signal the process does not test. `results` are all that it computes. */
export function timingOf(
  hierarchy: Hierarchy,
  edges: readonly Element[],
  process: Process,
  scope: Scope,
  results: readonly Term[],
): Timing {
  const levels = edges.map(({ attributes, children }) => {
    const signal = t.extract(process.value(children[0], scope), 0, 1);
    return attributes.edgeType === 'POS' ? signal : t.not(signal);
  });
  const read = new Set(levels.length > 1 ? subterms(results) : []);
  const resets = levels.filter((level) => read.has(level.op === 'not' ? level.args[0] : level));
  const clocks = levels.filter((level) => !resets.includes(level));
  if (clocks.length > 1 && results.length === 0) return { clock: clocks[0], resets };
  if (clocks.length !== 1) throw hierarchy.refusal(edges[0], 'this process has no single clock');
  return { clock: clocks[0], resets };
}

/** Rewrites terms for when each of these levels is `value`. */
export function given(levels: readonly Term[], value: Term): (term: Term) => Term {
  const values = new Map(levels.map((level) => (level.op === 'not' ? [level.args[0], t.not(value)] : [level, value])));
  return levels.length === 0 ? (term) => term : t.rewriter((term) => values.get(term));
}

/** All that a process has assigned by its end. */
export function piecesOf({ frame }: Process): [Net, Piece[]][] {
  return [...new Set([...frame.now.keys(), ...frame.later.keys()])].map((net) => {
    const [now, later] = [frame.now.get(net), frame.later.get(net)];
    return [net, (now && later ? overlaid(later, now) : (now ?? later)!).filter(({ when }) => when !== t.FALSE)];
  });
}

export function flipFlops(assigned: readonly [Net, Piece[]][], { clock, resets }: Timing): Cell[] {
  const [running, inReset] = [given(resets, t.FALSE), resets.map((reset) => given([reset], t.TRUE))];
  const cells: Cell[] = [];
  for (const [net, pieces] of assigned) {
    for (const { low, value, when } of pieces) {
      const forced = t.any(resets.map((reset, i) => t.and(reset, inReset[i](when))));
      const force =
        forced === t.FALSE ? undefined : { when: forced, value: resets.length === 1 ? inReset[0](value) : value };
      const either = t.ite(when, value, t.extract(net.stand, low, value.width));
      const next = force && forced === t.any(resets) ? running(either) : either;
      const last = cells.at(-1);
      if (last?.net !== net || last.low + last.next.width !== low || last.force?.when !== force?.when) {
        cells.push({ net, low, next, clock, force });
        continue;
      }
      const joined = force && { when: forced, value: t.concat([last.force!.value, force.value]) };
      cells[cells.length - 1] = { ...last, next: t.concat([last.next, next]), force: joined };
    }
  }
  return cells;
}
