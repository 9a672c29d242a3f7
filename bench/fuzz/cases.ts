// Runs one reader's cases from a number on, and says on descriptor 3 which one it is at.
import { writeSync } from 'node:fs';
import { inputOf, outcomeOf } from '../../test/fuzz/readers.ts';

const [name, first, scale, until] = process.argv.slice(2);
for (let number = Number(first); Date.now() < Number(until); number++) {
  const input = inputOf(name, number, Number(scale));
  writeSync(3, `${JSON.stringify({ number })}\n`);
  const start = performance.now();
  const news = await outcomeOf(name, input).then(
    (outcome) => ({ outcome }),
    (error) => ({ fault: String(error).slice(0, 200), place: /^ +at (.*\.ts.*)/m.exec(error.stack)?.[1] }),
  );
  writeSync(3, `${JSON.stringify({ number, seconds: (performance.now() - start) / 1000, ...news })}\n`);
  // Terms are held weakly, and so go only between two turns of the event loop.
  await new Promise(setImmediate);
}
