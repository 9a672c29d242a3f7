import { extname } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Node's arguments to run a script of this package, named with no extension. Run from source, it needs a loader. */
export function ownScript(name: string, from: string): string[] {
  const extension = extname(from);
  const loader = extension === '.ts' ? ['--import', import.meta.resolve('tsx')] : [];
  return [...loader, fileURLToPath(new URL(name + extension, from))];
}
