// `npm run bench -- fuzz [READERS] [--seconds N] [--from N] [--scale N]` feeds damaged files to each reader.
// The cases run in a child process, so that a hang or a lack of memory is a finding like any other.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { parseArgs } from 'node:util';
import { writeWhole } from '../../bridges/host/write-whole.ts';
import { inputOf, readers } from '../../test/fuzz/readers.ts';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    seconds: { type: 'string', default: '30' },
    from: { type: 'string', default: '0' },
    scale: { type: 'string', default: '100000' },
    patience: { type: 'string', default: '60' },
  },
});
const unknown = positionals.find((name) => !Object.hasOwn(readers, name));
if (unknown) throw new Error(`no reader is called ${unknown}; choose from ${Object.keys(readers).join(', ')}`);

for (const name of positionals.length > 0 ? positionals : Object.keys(readers)) {
  const until = Date.now() + 1000 * Number(values.seconds);
  const counts = { read: 0, refused: 0, faults: 0 };
  const kinds = new Set();
  let slowest = { seconds: 0, number: 0 };
  let present = Number(values.from) - 1;
  const report = (fault, place = `case ${present}`) => {
    counts.faults++;
    process.exitCode = 1;
    if (kinds.size === kinds.add(place).size) return;
    const file = `.seamark/fuzz/${name}-${present}.${readers[name].extension}`;
    writeWhole(file, inputOf(name, present, Number(values.scale)));
    console.log(`${file}: ${fault}\n  at ${place}`);
  };
  while (Date.now() < until) {
    const script = join(import.meta.dirname, 'cases.ts');
    const args = ['--import=tsx', '--max-old-space-size=2048', script, name, present + 1, values.scale, until];
    const child = spawn(process.execPath, args.map(String), { stdio: ['ignore', 'ignore', 'inherit', 'pipe'] });
    const closed = once(child, 'close');
    let watchdog;
    for await (const line of createInterface(child.stdio[3])) {
      const { number, outcome, fault, place, seconds } = JSON.parse(line);
      if (seconds > slowest.seconds) slowest = { seconds, number };
      present = number;
      clearTimeout(watchdog);
      watchdog = setTimeout(() => child.kill('SIGKILL'), 1000 * Number(values.patience));
      if (outcome) counts[outcome]++;
      if (fault) report(fault, place);
    }
    const [status, signal] = await closed;
    clearTimeout(watchdog);
    if (!watchdog && status !== 0) throw new Error('the cases could not start');
    if (status !== 0) report(signal === 'SIGKILL' ? 'it hangs' : `its process ended with ${signal ?? status}`);
  }
  console.log(
    `${name}: ${counts.read} read, ${counts.refused} refused, ${counts.faults} faults, up to case ${present}; ` +
      `case ${slowest.number} was the slowest, at ${slowest.seconds.toFixed(1)} s`,
  );
}
