/** Witness files, in format 1 (docs/director.md). */
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Diagnostic, show } from '../../bridges/host/diagnostic.ts';
import { readJson } from '../../bridges/host/json-file.ts';
import { readSlot, type SignalDeclaration } from '../../bridges/simulation.ts';
import type { Signal } from '../kernel/signal.ts';
import type { Session } from './session.ts';

const MOST_DIGITS = 1_000_000;

/** The value of every input but the clock, by path. */
export type Cycle = ReadonlyMap<string, bigint>;

/** A witness holds unsigned values, whatever the signal is. */
export function drive(signal: Signal, value: bigint): void {
  signal.value = signal.signed && value >> BigInt(signal.width) === 0n ? BigInt.asIntN(signal.width, value) : value;
}

/** With a `run`, it is a recording. */
export function witnessText(cycles: readonly Cycle[], run?: object): string {
  const rows = cycles.map((cycle) =>
    JSON.stringify(Object.fromEntries([...cycle.keys()].sort().map((path) => [path, String(cycle.get(path))]))),
  );
  return `{"format": 1, ${run ? `"run": ${JSON.stringify(run)}, ` : ''}"cycles": [\n${rows.join(',\n')}\n]}\n`;
}

export function readWitness(file: string): { cycles: Cycle[]; run: unknown } {
  const parsed = readJson(file, 'witness', 1);
  const refuse = (problem: string): Diagnostic => new Diagnostic(`this is no witness: ${problem}`, { file });
  if (!Array.isArray(parsed.cycles)) throw refuse('it has no list of cycles');
  const cycles = parsed.cycles.map((row: unknown, index) => {
    if (typeof row !== 'object' || row === null || Array.isArray(row)) throw refuse(`cycle ${index} is ${show(row)}`);
    return new Map(
      Object.entries(row).map(([path, value]) => {
        const isWhole = typeof value === 'string' ? /^-?\d+$/.test(value) : Number.isSafeInteger(value);
        if (!isWhole) throw refuse(`${path} is ${show(value)} in cycle ${index}`);
        if (String(value).length > MOST_DIGITS)
          throw refuse(`${path} has more than ${MOST_DIGITS} digits in cycle ${index}`);
        return [path, BigInt(value as string)];
      }),
    );
  });
  return { cycles, run: parsed.run };
}

/** Writes a file that is named after a target, but unlike any in `taken`, and returns its path. */
export function saveFile(folder: string, name: string, extension: string, text: string, taken: Set<string>): string {
  const stem = name
    .replace(/[^\w.#-]+/g, '_')
    .replace(/^\.+/, '_')
    .slice(0, 100);
  let file = stem + extension;
  for (let count = 2; taken.has(file.toLowerCase()); count++) file = `${stem}-${count}${extension}`;
  taken.add(file.toLowerCase());
  try {
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, file), text);
  } catch (error) {
    throw new Diagnostic(`cannot write ${join(folder, file)}: ${(error as Error).message}`);
  }
  return join(folder, file);
}

export function inputsOf({ kernel, clocks }: Session): SignalDeclaration[] {
  return kernel.simulation.declarations.filter(
    (port): port is SignalDeclaration =>
      port.kind === 'signal' && port.direction === 'input' && clocks.every(({ name }) => name !== port.path),
  );
}

export function inputsUpTo(session: Session, lastCycle: number): Cycle[] {
  const [{ history }, inputs] = [session, inputsOf(session)];
  const cycles: Cycle[] = [];
  history!.replay(1, lastCycle, (sample) =>
    cycles.push(new Map(inputs.map(({ path }) => [path, readSlot(sample, history!.slots.get(path)!)]))),
  );
  return cycles;
}
