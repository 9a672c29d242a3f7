import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Diagnostic } from '../../bridges/host/diagnostic.ts';
import { readSlot } from '../../bridges/simulation.ts';
import type { Session } from './session.ts';

/** Writes every input but the clock, from power-up to `lastCycle`, in format 1 (docs/director.md). Returns the path. */
export function writeWitness(
  { history, kernel, clock }: Session,
  folder: string,
  name: string,
  lastCycle: number,
): string {
  const inputs = kernel.simulation.declarations
    .filter((port) => port.kind === 'signal' && port.direction === 'input' && port.path !== clock!.path)
    .sort((a, b) => (a.path < b.path ? -1 : 1));
  const rows: string[] = [];
  history!.replay(1, lastCycle, (sample) => {
    rows.push(
      JSON.stringify(
        Object.fromEntries(inputs.map(({ path }) => [path, String(readSlot(sample, history!.slots.get(path)!))])),
      ),
    );
  });
  const path = join(folder, `${name.replace(/[^\w.#-]/g, (unsafe) => `%${unsafe.charCodeAt(0).toString(16)}`)}.json`);
  try {
    mkdirSync(folder, { recursive: true });
    writeFileSync(path, `{"format": 1, "cycles": [\n${rows.join(',\n')}\n]}\n`);
  } catch (error) {
    throw new Diagnostic(`cannot write the witness: ${(error as Error).message}`);
  }
  return path;
}
