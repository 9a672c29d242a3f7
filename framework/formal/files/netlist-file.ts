import { extname } from 'node:path';
import { asText, readBytes } from '../../../bridges/host/text-file.ts';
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
  const bytes = readBytes(file, 'a netlist', { file });
  const text = (): string => asText(bytes, file, { file });
  if (extension === '.blif') return readBlif(text(), file);
  if (extension === '.bench') return readBench(text(), file);
  return readAiger(bytes.toString('latin1', 0, 4) === 'aig ' ? bytes : Buffer.from(text()), file);
}
