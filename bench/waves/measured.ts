// One reader on one file, in a process of its own. It prints its CPU time and its peak memory.
import assert from 'node:assert/strict';
import { createReadStream } from 'node:fs';
import { createRequire } from 'node:module';
import { pipeline } from 'node:stream/promises';
import { readStatements } from '../../framework/sv/rule.ts';
import { checkWaves } from '../../framework/testbench/recorded/check-waves.ts';

const [reader, file, properties] = process.argv.slice(2);
const start = process.cpuUsage();
if (reader === 'seamark') {
  const { results } = await checkWaves(file, readStatements(properties), undefined);
  assert.ok(results.every(({ failures, exercised }) => exercised && failures.length === 0));
} else {
  const require = createRequire(import.meta.url);
  const parser = await require('vcd-stream/lib/web-vcd-parser.js')(await require('vcd-stream/out/vcd.js')());
  // Its chunks go on the WebAssembly stack, so they must be small.
  await pipeline(createReadStream(file, { highWaterMark: 1 << 15 }), parser);
}
const { user, system } = process.cpuUsage(start);
console.log(JSON.stringify({ seconds: (user + system) / 1e6, megabytes: process.resourceUsage().maxRSS / 1024 }));
