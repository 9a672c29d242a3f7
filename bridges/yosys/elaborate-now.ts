/** Yosys for a caller that cannot wait. It loads only asynchronously, so it runs in a process of its own. */
import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { extname } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { Diagnostic } from '../host/diagnostic.ts';
import type { Location } from '../host/location.ts';
import type { Sources } from '../sources.ts';
import type { Elaborated } from './elaborate.ts';

export type Reply =
  | { readonly elaborated: Omit<Elaborated, 'locate'>; readonly places: Record<string, Location | undefined> }
  | Pick<Diagnostic, 'problem' | 'location' | 'notes'>;

export function elaborateNow(sources: Sources, at: Location | undefined): Elaborated {
  const extension = extname(import.meta.url);
  const script = fileURLToPath(new URL(`elaborate-process${extension}`, import.meta.url));
  const loader =
    extension === '.ts' ? ['--import', pathToFileURL(createRequire(import.meta.url).resolve('tsx')).href] : [];
  const { stdout, status, error } = spawnSync(process.execPath, [...loader, script], {
    input: JSON.stringify({ sources, at }),
    stdio: ['pipe', 'pipe', 'inherit'],
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  if (status !== 0)
    throw new Diagnostic(`Yosys stopped while reading ${sources.top}${error ? `: ${error.message}` : ''}`, at);
  const reply = JSON.parse(stdout) as Reply;
  if ('problem' in reply) throw new Diagnostic(reply.problem, reply.location, reply.notes);
  return { ...reply.elaborated, locate: (src) => reply.places[src ?? ''] };
}
