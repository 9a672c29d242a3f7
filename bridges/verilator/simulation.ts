/** A Verilated model, run in this process. `shim.cpp` tells how a lean model hands over to a full one. */
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { digest } from '../host/cache.ts';
import { Diagnostic, Failure } from '../host/diagnostic.ts';
import { runJob, runJobNow } from '../host/job.ts';
import type { Location } from '../host/location.ts';
import {
  sizeOf,
  stoppedBy,
  wordsOf,
  WRITE_CAPACITY,
  type ArrayDeclaration,
  type CodeCount,
  type Declaration,
  type Launch,
  type Override,
  type RealDeclaration,
  type SignalDeclaration,
  type Simulation,
  type Slot,
} from '../simulation.ts';
import { LARGE_ARRAY_WORDS, Snapshot } from '../snapshot.ts';
import type { Sources } from '../sources.ts';
import { Staging } from '../staging.ts';
import { driverNames, inoutPorts, isDriverName } from '../verilog/inout-drivers.ts';
import { buildModel } from './build.ts';
import { readCounts } from './coverage.ts';
import { CONTROL_BYTES, loadLibrary, type Library } from './library.ts';

interface Model {
  readonly library: Library;
  readonly id: number;
  /** The byte of the memory at which its state begins. */
  readonly base: number;
}

/** Any call but `cycle` may make another instance of a library its current one. */
const entered: { model: Model | undefined } = { model: undefined };
const building = new Map<string, Promise<string>>();

export async function startVerilator(sources: Sources, launch: Launch, at: Location | undefined): Promise<Simulation> {
  const variant = launch.fst ? 'fst' : launch.codeCoverage ? 'counting' : launch.showAll ? 'full' : 'lean';
  const key = digest([sources, variant]);
  if (!building.has(key))
    building.set(
      key,
      runJob(buildModel(sources, variant, at)).finally(() => building.delete(key)),
    );
  const [folder, { default: koffi }] = await Promise.all([building.get(key)!, import('koffi')]);
  const full = (): Library => loadLibrary(koffi, runJobNow(buildModel(sources, 'full', at)));
  return new VerilatorSimulation(loadLibrary(koffi, folder), full, sources, launch);
}

/** What Verilator stores a vector in. */
const bytesOf = (width: number): number => (width <= 8 ? 1 : width <= 16 ? 2 : 4 * wordsOf(width));
const slotAt = (byte: number, width: number): Slot => ({ word: Math.floor(byte / 4), shift: (byte % 4) * 8, width });

function storageOf(declaration: Declaration | undefined): number {
  if (declaration?.kind === 'array') return sizeOf(declaration.dimensions) * bytesOf(declaration.element.width);
  return declaration?.kind === 'signal' ? bytesOf(declaration.width) : 8;
}

class VerilatorSimulation implements Simulation {
  readonly declarations: readonly Declaration[];
  readonly precision: number;
  readonly memory: Int32Array;
  readonly writes: Int32Array;
  readonly nextEvent: ((limit: number) => number) | undefined;
  private readonly time: Float64Array;
  /** The length of the writes, and whether the cycle failed. */
  private readonly exchange: Int32Array;
  private readonly snapshot: Snapshot;
  /** The model that the run began on, which keeps the ports, and the one that is running. */
  private readonly first: Model;
  private model: Model;
  private callsSinceSnapshot = 0;
  private stopped = false;

  constructor(
    library: Library,
    private readonly loadFull: () => Library,
    private readonly sources: Sources,
    private readonly launch: Launch,
  ) {
    this.declarations = library.declarations;
    // The system backs only the pages that are touched, so the room for a full model can be generous.
    const room = library.lean ? this.declarations.reduce((sum, each) => sum + 2 * storageOf(each) + 256, 1 << 22) : 0;
    const arena = new ArrayBuffer(CONTROL_BYTES + 8 * Math.ceil((library.bytes() + room) / 8));
    this.time = new Float64Array(arena, 0, 1);
    this.writes = new Int32Array(arena, 16, WRITE_CAPACITY);
    this.exchange = new Int32Array(arena, 8, 2);
    this.memory = new Int32Array(arena, CONTROL_BYTES);
    this.snapshot = new Snapshot(this.memory);
    this.first = this.model = this.open(library, 0);
    this.precision = library.precision(this.model.id);
    if (library.hasDelays) {
      this.nextEvent = (limit) => {
        const { library: running, id } = this.leave();
        const next = running.nextEvent(id);
        return next < 0 ? limit : Math.min(next, limit);
      };
    }
  }

  locate(signal: SignalDeclaration | RealDeclaration): Slot {
    if (signal.kind === 'real') return slotAt(this.byteOf(signal.path), 64);
    const { path, width, word } = signal;
    const forced = `${path}__VforceRd`;
    const slot = word
      ? this.locateWord(word.array, word.index)
      : slotAt(this.byteOf(this.model.library.offsets.has(forced) ? forced : path), width);
    this.snapshot.note(signal, slot);
    return slot;
  }

  locateWord({ path, element: { width } }: ArrayDeclaration, index: number): Slot {
    return slotAt(this.byteOf(path) + index * bytesOf(width), width);
  }

  locateDriver({ path, width }: SignalDeclaration): Override {
    const { value, enable } = driverNames(inoutPorts(this.declarations).findIndex((port) => port.path === path));
    return { value: slotAt(this.byteOf(value), width), enable: slotAt(this.byteOf(enable), width) };
  }

  locateForce({ path, width, writable }: SignalDeclaration): Override | string {
    if (!this.model.library.offsets.has(`${path}__VforceEn`))
      return `Verilator must know that before it builds; add forceable: ['${path}'] to design(...)`;
    const [value, enable, own] = ['__VforceVal', '__VforceEn', ''].map((end) => slotAt(this.byteOf(path + end), width));
    return { value, enable, beneath: writable ? own : undefined };
  }

  remember(): Int32Array {
    this.callsSinceSnapshot = 0;
    return this.snapshot.take();
  }

  remembers(what: SignalDeclaration | ArrayDeclaration): boolean {
    if (what.kind === 'array') this.byteOf(what.path);
    return this.snapshot.holds(what);
  }

  settle(time: number, from: number, to: number): void {
    const { library, id } = this.leave();
    this.time[0] = time;
    this.callsSinceSnapshot++;
    if (library.settle(id, from, to) !== 0) throw this.failure();
  }

  setClock({ word, shift }: Slot, highTicks: number): void {
    const { library, id } = this.leave();
    library.setClock(id, word, shift, highTicks, library.plainClocks.includes(this.launch.clocks[0]));
  }

  cycle(time: number, to: number): void {
    const { model, exchange } = this;
    if (entered.model !== model) model.library.enter((entered.model = model).id);
    this.time[0] = time;
    exchange[0] = to;
    model.library.cycle();
    if (exchange[1] !== 0) throw this.failure();
  }

  codeCoverage(): CodeCount[] {
    if (!this.launch.codeCoverage || this.launch.fst) return [];
    const { library, id } = this.leave();
    const folder = mkdtempSync(join(tmpdir(), 'seamark-'));
    try {
      library.writeCounts(id, join(folder, 'counts'));
      return readCounts(readFileSync(join(folder, 'counts'), 'utf8'), new Staging(this.sources, 'when running'));
    } finally {
      rmSync(folder, { recursive: true });
    }
  }

  close(time: number): void {
    const { library, id } = this.leave();
    const failure = !this.stopped && library.final(id) !== 0 ? this.failure() : undefined;
    this.time[0] = time;
    library.close(id);
    if (failure) throw failure;
  }

  private leave(): Model {
    entered.model = undefined;
    return this.model;
  }

  private open(library: Library, offset: number): Model {
    this.leave();
    const { plusargs, seed, fst = '' } = this.launch;
    // Verilator takes a seed of 0 to mean a random one.
    const positive = (Math.abs(seed) % 0x7ffffffe) + 1;
    const id = library.open(
      new Uint8Array(this.memory.buffer),
      offset,
      plusargs.join('\n'),
      positive,
      library.lean,
      fst,
    );
    const base = library.base(id);
    const byteOf = (path: string): number | undefined => library.offsets.get(path);
    const large = this.declarations.flatMap((array) => {
      const start = byteOf(array.path);
      if (start === undefined || storageOf(array) <= 4 * LARGE_ARRAY_WORDS) return [];
      const [first, last] = [Math.ceil((base + start) / 4), Math.floor((base + start + storageOf(array)) / 4)];
      return { path: array.path, start: first, end: last };
    });
    // Most of the state of a lean model is out of the test's sight.
    const used = library.lean
      ? Math.max(0, ...this.portsOf(library).map(({ path, bytes }) => base + byteOf(path)! + bytes))
      : offset + library.bytes();
    this.snapshot.cover({ start: base / 4, end: Math.min(Math.ceil(used / 4), this.memory.length) }, large);
    return { library, id, base };
  }

  /** The ports, and the registers that drive the inout ones. */
  private portsOf(library: Library): { path: string; bytes: number; isInput: boolean }[] {
    const ports = this.declarations
      .filter(({ segments, path }) => segments.length === 1 && library.ports.includes(path))
      .map((port) => ({ path: port.path, bytes: storageOf(port), isInput: 'writable' in port && port.writable }));
    const drivers = inoutPorts(this.declarations).flatMap(({ width }, index) =>
      Object.values(driverNames(index)).map((path) => ({ path, bytes: bytesOf(width), isInput: true })),
    );
    return [...ports, ...drivers];
  }

  private byteOf(path: string): number {
    const { first } = this;
    const inFirst = !first.library.lean || isDriverName(path) || first.library.ports.includes(path);
    if (!inFirst && this.model === first) this.handOver(path);
    const { library, base } = inFirst ? first : this.model;
    const offset = library.offsets.get(path);
    if (offset === undefined) throw new Diagnostic(`Verilator has optimised ${path} away`);
    return base + offset;
  }

  /** Brings a full model to the present state, and lets it go on in place of the lean one. */
  private handOver(wanted: string): void {
    const { first, snapshot } = this;
    const refuse = (why: string): Diagnostic =>
      new Diagnostic(`cannot show ${wanted}, which is no port: ${why}`, undefined, [
        'run with waves, which shows all from the start',
      ]);
    const journal = first.library.journal(first.id);
    if (!journal) throw refuse('the record of this run was too long to keep, so name the signal sooner');
    const library = this.loadFull();
    const offset = first.library.bytes();
    if (offset + library.bytes() > this.memory.byteLength) throw refuse('the full model is larger than was foreseen');
    const full = (this.model = this.open(library, offset));

    const bytes = new Uint8Array(this.memory.buffer, CONTROL_BYTES);
    const ports = this.portsOf(first.library).map(({ path, bytes: length, isInput }) => {
      const at = first.base + first.library.offsets.get(path)!;
      library.link(full.id, at, full.base + library.offsets.get(path)!, length, isInput);
      const live = bytes.subarray(at, at + length);
      const known = live.slice();
      live.fill(0);
      return { path, live, known };
    });
    let stopped = library.replay(full.id, journal, this.callsSinceSnapshot) !== 0;
    snapshot.takeFrom(full.base / 4);
    stopped ||= library.replay(full.id, journal, 0) !== 0;
    first.library.close(first.id);
    if (stopped) throw this.failure();
    const odd = ports.find(({ live, known }) => Buffer.compare(live, known) !== 0);
    if (odd) throw new Failure(`the design has a race: two builds of it by Verilator disagree on ${odd.path}`);
  }

  private failure(): Failure {
    this.stopped = true;
    const staging = new Staging(this.sources, 'when running');
    const [file, line, ...rest] = this.model.library.text(this.model.id).split('\n');
    const text = rest
      .join('\n')
      .trim()
      .replace(/^\[\d+\] %\w+: \S+ Assertion failed in \S+?:?(\s|$)/, '');
    const place = staging.locate(file, Number(line));
    if (text.includes('did not converge'))
      return new Failure(`the design does not settle: it has a zero-delay loop (${text})`);
    return stoppedBy(`${staging.restore(text) || '$error'}${file && !place ? `: ${file}` : ''}`, place);
  }
}
