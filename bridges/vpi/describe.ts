import { execFile } from 'node:child_process';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from '../host/job.ts';
import { readListing, type Listing } from './listing.ts';

/** Starts a simulator only for the plug-in to list the design. With no listing, the output tells why. */
export async function describe(
  { program, args }: Command,
  env: NodeJS.ProcessEnv,
  folder: string,
): Promise<{ listing: Listing | undefined; output: string }> {
  const file = join(folder, 'listing');
  rmSync(file, { force: true });
  const { ok, output } = await new Promise<{ ok: boolean; output: string }>((resolve) =>
    execFile(program, args, { env: { ...env, SEAMARK_LISTING: file }, maxBuffer: Infinity }, (error, stdout, stderr) =>
      resolve({ ok: !error, output: stderr + stdout }),
    ),
  );
  return { listing: ok && existsSync(file) ? readListing(readFileSync(file, 'utf8')) : undefined, output };
}
