/** A Verilated model, loaded into this process. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Failure } from '../host/diagnostic.ts';
import { formatLocation, type Location } from '../host/location.ts';
import {
  joinPath,
  splitPath,
  WRITE_CAPACITY,
  type Declaration,
  type SignalDeclaration,
  type Simulation,
  type Slot,
} from '../simulation.ts';
import type { Sources } from '../sources.ts';
import { Staging } from '../staging.ts';
import { buildModel } from './build.ts';
import { readDeclarations } from './declarations.ts';

interface Library {
  open(): number;
  control(id: number): ArrayBuffer;
  memory(id: number): ArrayBuffer;
  precision(id: number): number;
  text(id: number): string;
  setClock(id: number, word: number, shift: number, highTicks: number): void;
  settle(id: number, from: number, to: number): number;
  cycle(id: number, to: number): number;
  final(id: number): number;
  close(id: number): void;
  readonly declarations: readonly Declaration[];
  /** Path to byte offset in the model's memory. */
  readonly offsets: ReadonlyMap<string, number>;
}

const libraries = new Map<string, Promise<Library>>();

export async function startVerilator(sources: Sources, at: Location | undefined): Promise<Simulation> {
  const staging = new Staging(sources);
  const folder = await buildModel(sources, staging, at);
  if (!libraries.has(folder)) libraries.set(folder, load(folder));
  return new VerilatorSimulation(await libraries.get(folder)!, staging);
}

async function load(folder: string): Promise<Library> {
  const { default: koffi } = await import('koffi');
  const so = koffi.load(join(folder, 'model.so'));
  const open = so.func('int seamark_open()');
  const close = so.func('void seamark_close(int)');
  const control = so.func('void *seamark_control(int)');
  const memory = so.func('void *seamark_memory(int)');
  const memoryBytes = so.func('int seamark_memory_bytes()')() as number;

  const probe = open() as number;
  const offsets = readOffsets(so.func('const char *seamark_symbols(int)')(probe) as string);
  close(probe);
  const declarations = readDeclarations(readFileSync(join(folder, 'model.xml'), 'utf8')).filter(
    (declaration) => declaration.kind !== 'signal' || offsets.has(declaration.path),
  );
  return {
    open,
    close,
    offsets,
    declarations,
    control: (id) => koffi.view(control(id), 8 + 4 * WRITE_CAPACITY),
    memory: (id) => koffi.view(memory(id), memoryBytes),
    precision: so.func('int seamark_precision(int)'),
    text: so.func('const char *seamark_text(int)'),
    setClock: so.func('void seamark_set_clock(int, int, int, double)'),
    settle: so.func('int seamark_settle(int, int, int)'),
    cycle: so.func('int seamark_cycle(int, int)'),
    final: so.func('int seamark_final(int)'),
    so,
  } as Library;
}

/** The scope TOP holds the real ports; the top module's own are copies of them. */
function readOffsets(symbols: string): Map<string, number> {
  const offsets = new Map<string, number>();
  for (const [scope, name, offset] of symbols
    .split('\n')
    .filter(Boolean)
    .map((line) => line.split('\t'))) {
    const decoded = scope
      .replaceAll('__BRA__', '[')
      .replaceAll('__KET__', ']')
      .replace(/__0([\da-f]{2})/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
    const path = joinPath([...splitPath(decoded).slice(1), name]);
    if (scope === 'TOP' || !offsets.has(path)) offsets.set(path, Number(offset));
  }
  return offsets;
}

class VerilatorSimulation implements Simulation {
  readonly declarations: readonly Declaration[];
  readonly precision: number;
  readonly memory: Int32Array;
  readonly writes: Int32Array;
  private readonly id: number;
  private readonly time: Float64Array;
  private stopped = false;

  constructor(
    private readonly library: Library,
    private readonly staging: Staging,
  ) {
    this.id = library.open();
    this.declarations = library.declarations;
    this.precision = library.precision(this.id);
    this.memory = new Int32Array(library.memory(this.id));
    const control = library.control(this.id);
    this.time = new Float64Array(control, 0, 1);
    this.writes = new Int32Array(control, 8);
  }

  locate({ path, width }: SignalDeclaration): Slot {
    const offset = this.library.offsets.get(path)!;
    return { word: offset >>> 2, shift: (offset & 3) * 8, width };
  }

  settle(time: number, from: number, to: number): void {
    this.time[0] = time;
    if (this.library.settle(this.id, from, to) !== 0) throw this.failure();
  }

  setClock({ word, shift }: Slot, highTicks: number): void {
    this.library.setClock(this.id, word, shift, highTicks);
  }

  cycle(time: number, to: number): void {
    this.time[0] = time;
    if (this.library.cycle(this.id, to) !== 0) throw this.failure();
  }

  close(): void {
    const failure = !this.stopped && this.library.final(this.id) !== 0 ? this.failure() : undefined;
    this.library.close(this.id);
    if (failure) throw failure;
  }

  private failure(): Failure {
    this.stopped = true;
    const [file, line, ...rest] = this.library.text(this.id).split('\n');
    const text = rest
      .join('\n')
      .trim()
      .replace(/^\[\d+\] %\w+: \S+ Assertion failed in \S+?:?(\s|$)/, '');
    const place = formatLocation(this.staging.locate(file, Number(line)));
    return new Failure(
      `the design stopped the simulation: ${this.staging.restore(text) || '$error'}    ${place}`.trimEnd(),
    );
  }
}
