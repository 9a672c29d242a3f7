/**
 * A netlist as a machine that takes one step for each rising edge of its first clock. A step's values are those just
 * before that edge, and so after the other edges since the last one. What does not fit that model is cut off and left free, with a reason.
 */
import { formatLocation } from '../../bridges/host/location.ts';
import * as t from '../logic/operators.ts';
import type { Memory, MemoryWrite, Register } from '../logic/system.ts';
import { fold, subterms, type Term } from '../logic/term.ts';
import type { Netlist, StorageCell } from './netlist.ts';
import { timetable, type ClockTiming } from './timetable.ts';

export interface SynchronousDesign {
  /** Every input but the clocks. */
  readonly inputs: readonly Term[];
  readonly registers: readonly Register[];
  readonly memories: readonly Memory[];
  readonly signals: ReadonlyMap<string, Term>;
  readonly unknowns: ReadonlySet<Term>;
  /** Variables that stand for what the model cannot follow, and what that is. */
  readonly opaque: ReadonlyMap<Term, string>;
  /** Whether an input that pulses between two edges can change the state. */
  readonly asynchronous: boolean;
  /** If a step has several edges: the same design, with every input free at each. */
  readonly relaxed: (() => SynchronousDesign) | undefined;
  /** With several clocks, the register that says which of their edges come in a step. */
  readonly timekeeper: Term | undefined;
}

/** The name under which `signals` has whether the process reaches a statement, with `holds` as its condition's value. */
export function effectSignal(index: number, holds: boolean): string {
  return `#statement ${index} ${holds ? 'holds' : 'fails'}`;
}

/** An input for which `isSteady` is false may have any value at the other edges. The rest change only just after the first clock rises. */
export function synchronous(
  netlist: Netlist,
  given: string | readonly ClockTiming[],
  isSteady: (input: Term) => boolean = () => true,
): SynchronousDesign {
  const timings = typeof given === 'string' ? [{ name: given, period: 2, phase: 0 }] : given;
  const clocks = timings.map(({ name }) => t.variable(name, 1));
  const used = new Set(
    [...netlist.storage, ...netlist.memories.flatMap(({ writes }) => writes)].map(({ clock }) => clock),
  );
  const whole = timetable(timings, used);
  const { moments, registers: counters } = whole ?? timetable(timings, new Set())!;
  const whyUntimed = (edge: Term): string | undefined => {
    if (moments[0].has(edge)) return undefined;
    if (clocks.includes(edge) || clocks.includes(t.not(edge)))
      return `is on a clock whose pattern against ${clocks[0].name} is too long`;
    return `is not clocked straight from ${clocks.map(({ name }) => name).join(' or ')}`;
  };
  const opaque = new Map(clocks.map((clock) => [clock, `the clock ${clock.name} is used as data`]));
  const cells = new Map(netlist.storage.map((cell) => [cell.current, cell]));

  const verdicts = new Map<StorageCell, string | undefined>();
  const whyOpaque = (cell: StorageCell): string | undefined => {
    if (verdicts.has(cell)) return verdicts.get(cell);
    verdicts.set(cell, 'has an asynchronous reset that depends on itself');
    const unsteady = (term: Term): boolean =>
      clocks.includes(term) ||
      term.op === 'read' ||
      netlist.unknowns.has(term) ||
      (cells.has(term) && !!whyOpaque(cells.get(term)!));
    let verdict: string | undefined;
    if (!cell.clock) verdict = 'is a latch';
    else if (whyUntimed(cell.clock)) verdict = whyUntimed(cell.clock);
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

  const memories = netlist.memories.filter(({ writes }) => writes.every((write) => !whyUntimed(write.clock)));
  const modelled = new Set(memories.map(({ name }) => name));
  // An asynchronous reset shows at the output at once, before any edge.
  const visible: (term: Term) => Term = t.rewriter((term) => {
    if (term.op === 'read' && !modelled.has(term.name)) {
      const free = t.variable(`?read ${opaque.size}`, term.width);
      opaque.set(
        free,
        `the memory ${term.name} is not written on an edge of ${clocks.map(({ name }) => name).join(' or ')}`,
      );
      return free;
    }
    const force = opaque.has(term) ? undefined : cells.get(term)?.force;
    return force && t.ite(visible(force.when), force.value, term);
  });

  const kept = netlist.storage.filter(({ current }) => !opaque.has(current));
  const inputs = netlist.inputs.filter((input) => !clocks.includes(input));
  const unknowns = new Set(netlist.unknowns);
  const writes = memories.map((): MemoryWrite[] => []);

  /** Each register just after a moment, from the state just before it. */
  const stepAt = (moment: ReadonlyMap<Term, Term>): Map<Term, Term> => {
    const clocked = new Map(
      kept.map(({ current, next, force, clock }) => {
        const taken = t.ite(moment.get(clock!)!, visible(next), current);
        return [current, force ? t.ite(visible(force.when), force.value, taken) : taken];
      }),
    );
    // Just after the edge the registers are new and the inputs still old, and that too can raise a reset.
    const afterEdge = t.substitution(clocked);
    return new Map(
      kept.map(({ current, force }) => {
        const late = force && afterEdge(visible(force.when));
        return [
          current,
          late && late !== visible(force.when)
            ? t.ite(late, force.value, clocked.get(current)!)
            : clocked.get(current)!,
        ];
      }),
    );
  };
  /** Reads terms in a later state, in which the memories have had the writes so far. */
  const viewOf = (values: ReadonlyMap<Term, Term>): ((term: Term) => Term) => {
    const [memo, earlier] = [new Map(values), new Map(memories.map(({ name }, i) => [name, [...writes[i]]]))];
    const written = (read: Term): Term =>
      earlier.get(read.name)!.reduce((word, { index, data, mask }) => {
        const width = Math.max(index.width, read.args[0].width);
        const isHere = t.eq(t.resize(index, width), t.resize(read.args[0], width));
        return t.ite(isHere, t.or(t.and(data, mask), t.and(word, t.not(mask))), word);
      }, read);
    if (moments.length === 1) return (term) => term;
    return (root) =>
      fold(root, memo, (term, args) => (term.op === 'read' ? written(t.rebuild(term, args)) : t.rebuild(term, args)));
  };

  let [state, view] = [new Map<Term, Term>(), (term: Term): Term => term];
  for (const [index, moment] of moments.entries()) {
    const restless =
      index < moments.length - 1 ? [...inputs.filter((input) => !isSteady(input)), ...netlist.unknowns] : [];
    const free = restless.map((input): [Term, Term] => [
      input,
      t.variable(`?${input.name} at edge ${index}`, input.width),
    ]);
    for (const [, variable] of free) unknowns.add(variable);
    view = viewOf(new Map([...state, ...free]));
    state = new Map([...stepAt(moment)].map(([current, next]) => [current, view(next)]));
    for (const [i, memory] of memories.entries()) {
      for (const { clock, ...write } of memory.writes.filter(({ clock }) => moment.get(clock) !== t.FALSE)) {
        const mask = t.ite(moment.get(clock)!, view(visible(write.mask)), t.constant(0, memory.width));
        writes[i].push({ index: view(visible(write.index)), data: view(visible(write.data)), mask });
      }
    }
  }

  let relaxed: SynchronousDesign | undefined;
  const statements = netlist.effects.flatMap(({ kind, when, holds }, index) =>
    kind === 'print'
      ? []
      : [true, false].map((value): [string, Term] => [
          effectSignal(index, value),
          t.and(when, value ? holds : t.not(holds)),
        ]),
  );
  return {
    inputs,
    registers: [
      ...kept.map(({ current, init, initMask }) => ({ current, init, initMask, next: state.get(current)! })),
      ...counters,
    ],
    memories: memories.map((memory, i) => ({ ...memory, writes: writes[i] })),
    signals: new Map([...netlist.signals, ...statements].map(([path, term]) => [path, view(visible(term))])),
    unknowns,
    opaque,
    asynchronous: kept.some(({ force }) => force) || moments.length > 1,
    relaxed: moments.length > 1 ? () => (relaxed ??= synchronous(netlist, given, () => false)) : undefined,
    timekeeper: clocks.length > 1 ? counters.at(0)?.current : undefined,
  };
}
