import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { packageRoot } from '../../bridges/host/package-root.ts';

// Loading every command would double the time that `run` takes to reach its first cycle.
const commands: Record<string, () => Promise<(program: Command) => void>> = {
  init: async () => (await import('./init/index.ts')).addInit,
  types: async () => (await import('./types.ts')).addTypes,
  run: async () => (await import('./run.ts')).addRun,
  regress: async () => (await import('./regress.ts')).addRegress,
  merge: async () => (await import('./coverage.ts')).addMerge,
  report: async () => (await import('./coverage.ts')).addReport,
  reach: async () => (await import('./reach.ts')).addReach,
  reduce: async () => (await import('./reduce.ts')).addReduce,
  equiv: async () => (await import('./equiv.ts')).addEquiv,
  ctl: async () => (await import('./ctl.ts')).addCtl,
  sample: async () => (await import('./sample.ts')).addSample,
  check: async () => (await import('./check.ts')).addCheck,
  doctor: async () => (await import('./doctor.ts')).addDoctor,
};

/** The command line with only the command of this name, or with all of them if there is none such. */
export async function programFor(name = ''): Promise<Command> {
  const { version } = JSON.parse(readFileSync(join(packageRoot, 'package.json'), 'utf8')) as { version: string };
  const program = new Command('seamark')
    .description('Testbenches in TypeScript, whose rules generate stimulus, check designs and close coverage.')
    .version(version)
    .addHelpText(
      'after',
      '\nExample:\n  seamark run testbenches --seed 7\n\nExit status: 0 done, 1 a check failed, 2 bad usage or bad input.',
    )
    .exitOverride();
  for (const load of Object.hasOwn(commands, name) ? [commands[name]] : Object.values(commands))
    (await load())(program);
  return program;
}
