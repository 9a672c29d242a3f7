#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command, CommanderError } from 'commander';
import { Diagnostic, Failure } from '../../bridges/host/diagnostic.ts';
import { packageRoot } from '../../bridges/host/package-root.ts';
import { addCheck } from './check.ts';
import { addCtl } from './ctl.ts';
import { addDoctor } from './doctor.ts';
import { addReach } from './reach.ts';
import { addReduce } from './reduce.ts';
import { addRun } from './run.ts';
import { addSample } from './sample.ts';

const { version } = JSON.parse(readFileSync(join(packageRoot, 'package.json'), 'utf8')) as { version: string };
const program = new Command('seamark')
  .description('Testbenches in TypeScript, whose rules generate stimulus, check designs and close coverage.')
  .version(version)
  .addHelpText(
    'after',
    '\nExample:\n  seamark run testbenches --seed 7\n\nExit status: 0 done, 1 a check failed, 2 bad usage or bad input.',
  )
  .exitOverride();
addRun(program);
addReach(program);
addReduce(program);
addCtl(program);
addSample(program);
addCheck(program);
addDoctor(program);

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else if (error instanceof Diagnostic || error instanceof Failure) {
    process.stderr.write(`seamark: ${error.message}\n`);
    process.exitCode = error instanceof Diagnostic ? 2 : 1;
  } else {
    throw error;
  }
}
