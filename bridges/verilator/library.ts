/** A built model, loaded into this process. The functions are those of `shim.cpp`. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { deserialize } from 'node:v8';
import type koffi from 'koffi';
import { joinPath, splitPath, WRITE_CAPACITY } from '../simulation.ts';
import type { ModelFacts } from './build.ts';
import { decodeName } from './generated-code.ts';

/** `Control`, which comes before the memory. */
export const CONTROL_BYTES = 16 + 4 * WRITE_CAPACITY;

const signatures = {
  bytes: 'double seamark_bytes()',
  open: 'int seamark_open(void *, double, const char *, int, bool, const char *)',
  base: 'double seamark_base(int)',
  precision: 'int seamark_precision(int)',
  text: 'const char *seamark_text(int)',
  symbols: 'const char *seamark_symbols(int)',
  setClock: 'void seamark_set_clock(int, int, int, double, bool)',
  settle: 'int seamark_settle(int, int, int)',
  enter: 'void seamark_enter(int)',
  cycle: 'void seamark_cycle()',
  nextEvent: 'double seamark_next_event(int)',
  journal: 'void *seamark_journal(int)',
  link: 'void seamark_link(int, double, double, int, bool)',
  replay: 'int seamark_replay(int, void *, double)',
  writeCounts: 'void seamark_write_counts(int, const char *)',
  final: 'int seamark_final(int)',
  close: 'void seamark_close(int)',
};

interface Functions {
  bytes(): number;
  open(arena: Uint8Array, offset: number, plusargs: string, seed: number, keepJournal: boolean, fst: string): number;
  base(id: number): number;
  precision(id: number): number;
  text(id: number): string;
  symbols(id: number): string;
  setClock(id: number, word: number, shift: number, highTicks: number, plain: boolean): void;
  settle(id: number, from: number, to: number): number;
  enter(id: number): void;
  cycle(): void;
  nextEvent(id: number): number;
  journal(id: number): unknown;
  link(id: number, lean: number, own: number, bytes: number, isInput: boolean): void;
  replay(id: number, journal: unknown, spare: number): number;
  writeCounts(id: number, file: string): void;
  final(id: number): number;
  close(id: number): void;
}

export interface Library extends Functions, ModelFacts {
  /** Path to byte offset in the model's state. */
  readonly offsets: ReadonlyMap<string, number>;
  /** The paths of the ports. */
  readonly ports: readonly string[];
}

const libraries = new Map<string, Library>();

export function loadLibrary(ffi: typeof koffi, folder: string): Library {
  const known = libraries.get(folder);
  if (known) return known;
  const so = ffi.load(join(folder, 'model.so'));
  const entries = Object.entries(signatures).map(([name, signature]) => [name, so.func(signature)]);
  const functions = Object.fromEntries(entries) as Functions;
  const arena = new Uint8Array(CONTROL_BYTES + functions.bytes());
  const probe = functions.open(arena, 0, '', 1, false, '');
  const symbols = readSymbols(functions.symbols(probe));
  functions.close(probe);
  // The model lived in this array, which must not have been collected before now.
  arena[0] = 0;
  const facts = deserialize(readFileSync(join(folder, 'model.bin'))) as ModelFacts;
  const declarations = facts.declarations.filter(
    ({ kind, path }) => facts.lean || kind === 'constant' || kind === 'unsupported' || symbols.offsets.has(path),
  );
  const library = { ...functions, ...facts, ...symbols, declarations, so };
  libraries.set(folder, library);
  return library;
}

/** The scope TOP and the root's members hold the real ports; the top module's own are copies of them. */
function readSymbols(symbols: string): Pick<Library, 'offsets' | 'ports'> {
  const offsets = new Map<string, number>();
  const ports: string[] = [];
  for (const line of symbols.split('\n').filter(Boolean)) {
    const [scope, name, offset] = line.split('\t');
    const forces = scope === '' && name.includes('__Vforce');
    let path = joinPath([...splitPath(decodeName(scope)).slice(1), name]);
    if (forces) path = joinPath(splitPath(decodeName(name)).slice(name.includes('__DOT__') ? 1 : 0));
    else if (scope === '') ports.push((path = joinPath([decodeName(name)])));
    if (scope === 'TOP' || (scope === '' && !forces) || !offsets.has(path)) offsets.set(path, Number(offset));
  }
  return { offsets, ports };
}
