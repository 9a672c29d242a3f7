// Prints each command with its arguments, flags, choices and defaults. `command-line.txt` is what it printed last.
import { programFor } from '../framework/cli/program.ts';

for (const command of (await programFor()).commands) {
  console.log(`seamark ${command.name()} ${command.usage()}`);
  for (const { flags, mandatory, argChoices, defaultValue, defaultValueDescription } of command.options) {
    const usual = defaultValueDescription ?? JSON.stringify(defaultValue);
    const notes = [mandatory && 'needed', argChoices?.join('|'), usual && `default ${usual}`].filter(Boolean);
    console.log(`  ${[flags, ...notes].join('  ')}`);
  }
}
