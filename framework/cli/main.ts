#!/usr/bin/env node
import { CommanderError } from 'commander';
import { Diagnostic, Failure } from '../../bridges/host/diagnostic.ts';
import { programFor } from './program.ts';

try {
  await (await programFor(process.argv[2])).parseAsync();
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
