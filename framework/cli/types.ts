import { subscribe } from 'node:diagnostics_channel';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Command } from 'commander';
import { Diagnostic, Failure } from '../../bridges/host/diagnostic.ts';
import { shortPath } from '../../bridges/host/location.ts';
import { progress } from '../../bridges/host/progress.ts';
import { readText } from '../../bridges/host/text-file.ts';
import { loadTests } from '../regress/load-tests.ts';
import { DESIGN_CHANNEL, type Described } from '../testbench/design.ts';
import { staleness, TYPES_HEADER, typesPath, typesText } from '../testbench/port-types.ts';
import { probe } from './probe.ts';
import { findSpecs } from './specs.ts';

interface Options {
  readonly sim?: string;
  readonly check?: boolean;
}

export function addTypes(program: Command): void {
  program
    .command('types')
    .description('write the port types of the designs that testbenches describe')
    .argument('[specs...]', 'testbench files or folders (default: as for run)')
    .option('--sim <simulator>', 'the simulator that reads the design (default: as for run)')
    .option('--check', 'write nothing, and exit with 1 if any types are stale')
    .addHelpText('after', '\nExample:\n  seamark types fifo.tb.ts')
    .action(types);
}

async function types(specs: string[], { sim, check }: Options): Promise<void> {
  const designs: Described[] = [];
  subscribe(DESIGN_CHANNEL, (design) => designs.push(design as Described));
  await loadTests(findSpecs(specs), undefined).catch((error: Error) => {
    throw new Diagnostic(error.message);
  });
  if (designs.length === 0)
    throw new Diagnostic('the testbenches describe no design when they are loaded', undefined, [
      'call design(...) outside the tests',
    ]);
  const typed = designs.filter(({ options }) => options.types !== undefined);
  const done = new Set<string>();
  const stale: string[] = [];
  for (const { options, location } of typed.length > 0 ? typed : designs) {
    const file = typesPath(options.types ?? join(dirname(location?.file ?? '.'), `${options.top}.ports.ts`));
    if (done.has(file)) continue;
    done.add(file);
    if (existsSync(file) && !readText(file, 'a design file').startsWith(TYPES_HEADER))
      throw new Diagnostic(`${shortPath(file)} was not written by seamark types, so it is not replaced`, location);
    const { declarations } = await probe(options, sim, location);
    if (check) {
      stale.push(...[staleness(file, declarations) ?? []].flat());
      continue;
    }
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, typesText(options.top, declarations));
    console.log(`wrote ${shortPath(file)}`);
    if (typed.length === 0) progress(`import its Ports, and write design<Ports>({ ..., types: '${shortPath(file)}' })`);
  }
  if (stale.length > 0) throw new Failure(stale.join('\n'));
}
