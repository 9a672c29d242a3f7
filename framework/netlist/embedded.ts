/**
 * The embedded simulator: a netlist compiled to JavaScript. It has two states and no delays.
 * Settling repeats "clock edges, then latches and asynchronous resets" until nothing more fires, so
 * a clock that a register makes fires after that register has changed, as it does in Verilog.
 */
import { Diagnostic, Failure } from '../../bridges/host/diagnostic.ts';
import { formatLocation } from '../../bridges/host/location.ts';
import { progress } from '../../bridges/host/progress.ts';
import {
  sizeOf,
  wordsOf,
  WRITE_CAPACITY,
  type ArrayDeclaration,
  type Declaration,
  type Override,
  type RealDeclaration,
  type SignalDeclaration,
  type Simulation,
  type Slot,
} from '../../bridges/simulation.ts';
import { LARGE_ARRAY_WORDS, Snapshot } from '../../bridges/snapshot.ts';
import * as t from '../logic/operators.ts';
import type { Term } from '../logic/term.ts';
import { EffectLog, emitEffects } from './effects.ts';
import type { Netlist } from './netlist.ts';
import { StateLayout } from './state-layout.ts';

const MOST_ROUNDS = 10_000;

type Routine = (memory: Int32Array, log?: EffectLog) => number;

interface Compiled {
  readonly layout: StateLayout;
  readonly powerUp: Int32Array;
  /** Notes which clocks have risen, and returns whether any has. */
  readonly findEdges: Routine;
  readonly clock: Routine;
  /** Applies latches and asynchronous controls, and returns whether anything changed. */
  readonly force: Routine;
  readonly showSignals: Routine;
  /** Runs the effects that have no clock, if there are any. */
  readonly react: Routine | undefined;
}

const compiledNetlists = new WeakMap<Netlist, Compiled>();

export function startEmbedded(netlist: Netlist): Simulation {
  if (netlist.delay)
    throw new Diagnostic(
      "the embedded simulator does not support # delays; use 'verilator' or 'icarus'",
      netlist.delay,
    );
  const { first } = netlist.quirks;
  if (first && !compiledNetlists.has(netlist))
    progress(
      `warning: ${formatLocation(first.at)}: the embedded simulator runs a netlist, which does not follow ${first.what}`,
    );
  if (!compiledNetlists.has(netlist)) compiledNetlists.set(netlist, compile(netlist));
  return new EmbeddedSimulation(netlist, compiledNetlists.get(netlist)!);
}

function compile(netlist: Netlist): Compiled {
  const { storage, memories, effects } = netlist;
  const layout = new StateLayout(storage, memories);
  const defined = t.rewriter((term) => (netlist.unknowns.has(term) ? t.constant(0, term.width) : undefined));
  const clocks = [
    ...new Set([
      ...[...storage, ...memories.flatMap(({ writes }) => writes)].flatMap(({ clock }) => clock ?? []),
      ...effects.flatMap(({ trigger }) => (typeof trigger === 'string' ? [] : trigger)),
    ]),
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
  const words = [...netlist.arrays.values()].flatMap((array) => ('paths' in array ? array.paths : []));
  const paths = [...netlist.declarations.map(({ path }) => path), ...words];
  const terms = new Set(paths.flatMap((path) => netlist.signals.get(path) ?? []));
  const shown = [...terms].filter((term) => term.op !== 'var');
  const showSignals = routine(shown.map((term) => [term, term]));

  const react = layout.program();
  emitEffects(react, effects, defined, (trigger) => (typeof trigger === 'string' ? t.TRUE : undefined));
  const step = layout.program();
  emitEffects(step, effects, defined, (trigger) =>
    typeof trigger === 'string' ? undefined : t.any(trigger.map(fired)),
  );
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
  for (const term of [...terms, ...[...netlist.forces.values()].flatMap(({ value, enable }) => [value, enable])])
    layout.slotOf(term);
  const powerUp = layout.powerUp();
  // A clock that starts high has not risen.
  findEdges(powerUp);
  const reacts = effects.some(({ trigger }) => typeof trigger === 'string');
  const clock: Routine = step.compile('m', 'log');
  return {
    layout,
    powerUp,
    findEdges,
    clock,
    force,
    showSignals,
    react: reacts ? react.compile('m', 'log') : undefined,
  };
}

class EmbeddedSimulation implements Simulation {
  readonly declarations: readonly Declaration[];
  readonly precision: number;
  readonly memory: Int32Array;
  readonly writes = new Int32Array(WRITE_CAPACITY);
  readonly writeLimit = 'the design drives it, or Yosys has not made it one register; force it instead';
  private readonly snapshot: Snapshot;
  private readonly log: EffectLog;
  private clockWord = 0;

  constructor(
    private readonly netlist: Netlist,
    private readonly compiled: Compiled,
  ) {
    ({ declarations: this.declarations, precision: this.precision } = netlist);
    this.memory = compiled.powerUp.slice();
    this.log = new EffectLog(netlist.effects);
    this.snapshot = new Snapshot(this.memory);
    const large = this.declarations.flatMap((array) => {
      const words = array.kind === 'array' ? sizeOf(array.dimensions) * wordsOf(array.element.width) : 0;
      const place = netlist.arrays.get(array.path)!;
      if (words <= LARGE_ARRAY_WORDS || 'paths' in place) return [];
      const start = compiled.layout.wordOf(place.memory, 0).word;
      return { path: array.path, start, end: start + words };
    });
    this.snapshot.cover({ start: 0, end: this.memory.length }, large);
  }

  locate(signal: SignalDeclaration | RealDeclaration): Slot {
    if (signal.kind === 'real' || !signal.word) return this.slotOf(signal.path);
    const slot = this.locateWord(signal.word.array, signal.word.index);
    this.snapshot.note(signal, slot);
    return slot;
  }

  locateWord({ path }: ArrayDeclaration, index: number): Slot {
    const place = this.netlist.arrays.get(path)!;
    if ('paths' in place) return this.slotOf(place.paths[index]);
    return this.compiled.layout.wordOf(place.memory, place.address(index));
  }

  locateDriver(): string {
    return 'the embedded simulator does not drive inout ports';
  }

  locateForce({ path, writable }: SignalDeclaration): Override | string {
    const force = this.netlist.forces.get(path);
    if (!force)
      return `the embedded simulator must know that before it builds; add forceable: ['${path}'] to design(...)`;
    const { layout } = this.compiled;
    const beneath = writable ? layout.slotOf(force.beneath) : undefined;
    return { value: layout.slotOf(force.value), enable: layout.slotOf(force.enable), beneath };
  }

  remember(): Int32Array {
    return this.snapshot.take();
  }

  remembers(what: SignalDeclaration | ArrayDeclaration): boolean {
    return this.snapshot.holds(what);
  }

  settle(time: number, from: number, to: number): void {
    this.log.time = time;
    this.apply(from, to);
    this.compiled.showSignals(this.memory);
  }

  setClock({ word }: Slot): void {
    this.clockWord = word;
  }

  cycle(time: number, to: number): void {
    this.log.time = time;
    this.memory[this.clockWord] = 1;
    this.apply(0, 0);
    if (to > 0) this.apply(0, to);
    this.memory[this.clockWord] = 0;
    this.settle(time, 0, 0);
  }

  close(): void {}

  private slotOf(path: string): Slot {
    return this.compiled.layout.slotOf(this.netlist.signals.get(path)!);
  }

  private apply(from: number, to: number): void {
    const { memory, writes, compiled } = this;
    for (let i = from; i < to; i += 3) memory[writes[i]] = (memory[writes[i]] & ~writes[i + 1]) | writes[i + 2];
    for (let round = 0; round < MOST_ROUNDS; round++) {
      const clocked = compiled.findEdges(memory);
      if (clocked) compiled.clock(memory, this.log);
      if (!compiled.force(memory) && !clocked) return void compiled.react?.(memory, this.log);
    }
    throw new Failure(`the design does not settle: it still changes after ${MOST_ROUNDS} rounds with no time passing`);
  }
}
