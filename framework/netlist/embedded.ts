/**
 * The embedded simulator: a netlist compiled to JavaScript. It has two states and no delays.
 * Settling repeats "clock edges, then latches and asynchronous resets" until nothing more fires, so
 * a clock that a register makes fires after that register has changed, as it does in Verilog.
 */
import { Diagnostic, Failure } from '../../bridges/host/diagnostic.ts';
import {
  WRITE_CAPACITY,
  type Declaration,
  type SignalDeclaration,
  type Simulation,
  type Slot,
} from '../../bridges/simulation.ts';
import * as t from '../logic/operators.ts';
import type { Term } from '../logic/term.ts';
import type { Netlist } from './netlist.ts';
import { StateLayout } from './state-layout.ts';

const MOST_ROUNDS = 10_000;
const PICOSECONDS = -12;

type Routine = (memory: Int32Array) => number;

interface Compiled {
  readonly slots: ReadonlyMap<string, Slot>;
  readonly powerUp: Int32Array;
  /** Notes which clocks have risen, and returns whether any has. */
  readonly findEdges: Routine;
  readonly clock: Routine;
  /** Applies latches and asynchronous controls, and returns whether anything changed. */
  readonly force: Routine;
  readonly showSignals: Routine;
}

const compiledNetlists = new WeakMap<Netlist, Compiled>();

export function startEmbedded(netlist: Netlist): Simulation {
  const [effect] = netlist.effects;
  if (effect)
    throw new Diagnostic(`the embedded simulator does not support ${effect.what}; use Verilator`, effect.location);
  if (!compiledNetlists.has(netlist)) compiledNetlists.set(netlist, compile(netlist));
  return new EmbeddedSimulation(netlist.declarations, compiledNetlists.get(netlist)!);
}

function compile(netlist: Netlist): Compiled {
  const { storage, memories } = netlist;
  const layout = new StateLayout(storage, memories);
  const defined = t.rewriter((term) => (netlist.unknowns.has(term) ? t.constant(0, term.width) : undefined));
  const clocks = [
    ...new Set([...storage, ...memories.flatMap(({ writes }) => writes)].flatMap(({ clock }) => clock ?? [])),
  ];
  const level = (clock: Term): Term => t.variable(`level ${clocks.indexOf(clock)}`, 1);
  const edge = (clock: Term): Term => t.variable(`edge ${clocks.indexOf(clock)}`, 1);
  const fired = (clock: Term): Term => (clocks.length === 1 ? t.TRUE : edge(clock));

  /** Stores the values, and returns `result` as it was before. */
  const routine = (assignments: (readonly [Term, Term])[], result: Term = t.FALSE): Routine => {
    const program = layout.program();
    const [returned] = program.value(defined(result));
    program.store(
      'm',
      assignments.map(([target, value]) => [layout.slotOf(target), defined(value)]),
    );
    program.statement(`return ${returned};`);
    return program.compile('m');
  };

  const rises = clocks.map((clock) => t.and(clock, t.not(level(clock))));
  const findEdges = routine(
    clocks.flatMap(
      (clock, i) =>
        [
          [level(clock), clock],
          [edge(clock), rises[i]],
        ] as const,
    ),
    t.any(rises),
  );
  const forced = storage.flatMap(({ current, force }) =>
    force ? [[current, t.ite(force.when, force.value, current)] as const] : [],
  );
  const force = routine(forced, t.any(forced.map(([current, value]) => t.not(t.eq(current, value)))));
  const shown = [...new Set(netlist.signals.values())].filter((term) => term.op !== 'var');
  const showSignals = routine(shown.map((term) => [term, term]));

  const step = layout.program();
  layout.emitStep(
    step,
    storage
      .filter(({ clock }) => clock)
      .map((cell) => {
        const next = cell.force ? t.ite(cell.force.when, cell.force.value, cell.next) : cell.next;
        return { ...cell, next: defined(t.ite(fired(cell.clock!), next, cell.current)) };
      }),
    memories.map((memory) => ({
      ...memory,
      writes: memory.writes.map(({ clock, index, data, mask }) => ({
        index: defined(index),
        data: defined(data),
        mask: defined(t.and(mask, t.resize(fired(clock), mask.width, true))),
      })),
    })),
  );
  const slots = new Map([...netlist.signals].map(([path, term]) => [path, layout.slotOf(term)]));
  const powerUp = layout.powerUp();
  // A clock that starts high has not risen.
  findEdges(powerUp);
  return { slots, powerUp, findEdges, clock: step.compile('m'), force, showSignals };
}

class EmbeddedSimulation implements Simulation {
  readonly precision = PICOSECONDS;
  readonly memory: Int32Array;
  readonly writes = new Int32Array(WRITE_CAPACITY);
  private clockWord = 0;

  constructor(
    readonly declarations: readonly Declaration[],
    private readonly compiled: Compiled,
  ) {
    this.memory = compiled.powerUp.slice();
  }

  locate({ path }: SignalDeclaration): Slot {
    return this.compiled.slots.get(path)!;
  }

  settle(_time: number, from: number, to: number): void {
    this.apply(from, to);
    this.compiled.showSignals(this.memory);
  }

  setClock({ word }: Slot): void {
    this.clockWord = word;
  }

  cycle(_time: number, to: number): void {
    this.memory[this.clockWord] = 1;
    this.apply(0, 0);
    if (to > 0) this.apply(0, to);
    this.memory[this.clockWord] = 0;
    this.settle(0, 0, 0);
  }

  close(): void {}

  private apply(from: number, to: number): void {
    const { memory, writes, compiled } = this;
    for (let i = from; i < to; i += 3) memory[writes[i]] = (memory[writes[i]] & ~writes[i + 1]) | writes[i + 2];
    for (let round = 0; round < MOST_ROUNDS; round++) {
      const clocked = compiled.findEdges(memory);
      if (clocked) compiled.clock(memory);
      if (!compiled.force(memory) && !clocked) return;
    }
    throw new Failure(`the design does not settle: it still changes after ${MOST_ROUNDS} rounds with no time passing`);
  }
}
