import { readFileSync } from 'node:fs';
import { extname } from 'node:path';
import { readText } from '../../../bridges/host/text-file.ts';
import type { Model } from '../model.ts';
import { readAiger } from './read-aiger.ts';
import { readBench } from './read-bench.ts';
import { readBlif } from './read-blif.ts';

/** The model's targets are the file's outputs, and then its bad-state properties. */
export interface NetlistFile {
  readonly model: Model;
  readonly outputs: number;
  readonly inputNames: readonly (string | undefined)[];
  readonly targetNames: readonly (string | undefined)[];
}

export const netlistExtensions = ['.aig', '.aag', '.blif', '.bench'];

export function isNetlistFile(file: string): boolean {
  return netlistExtensions.includes(extname(file).toLowerCase());
}

export function readNetlistFile(file: string): NetlistFile {
  const extension = extname(file).toLowerCase();
  if (extension === '.blif') return readBlif(readText(file, { file }), file);
  if (extension === '.bench') return readBench(readText(file, { file }), file);
  return readAiger(binaryAiger(file) ?? Buffer.from(readText(file, { file })), file);
}

function binaryAiger(file: string): Buffer | undefined {
  try {
    const bytes = readFileSync(file);
    return bytes.toString('latin1', 0, 4) === 'aig ' ? bytes : undefined;
  } catch {
    // `readText` says why.
    return undefined;
  }
}
