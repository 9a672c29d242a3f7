// Checks generated VCD files of 100 MB and 1 GB, beside vcd-stream parsing them and doing nothing else.
// `npm run bench -- waves [MEGABYTES] [FOLDER]` takes another size, and a folder of VCD files with an expected.tsv to compare with.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { VcdHeader } from '../../bridges/vcd/header.ts';
import { readVcd } from '../../bridges/vcd/read.ts';
import { printTable } from '../measure.ts';

const [size = '1000', samples] = process.argv.slice(2);
const STREAMS = 16;
const CHECKED = 4;

/** Valid-ready streams with 32-bit data. The rules read a quarter of them. */
function generate(file: string, bytes: number): void {
  const code = (stream: number, signal: number) => String.fromCharCode(40 + stream, 40 + signal);
  const streams = Array.from({ length: STREAMS }, () => ({ valid: 0, ready: 0, waited: 0 }));
  const vars = streams.map(
    (_, i) =>
      `$var wire 1 ${code(i, 0)} valid${i} $end\n$var wire 1 ${code(i, 1)} ready${i} $end\n$var wire 32 ${code(i, 2)} data${i} [31:0] $end\n`,
  );
  const zeros = streams.map((_, i) => `0${code(i, 0)}\n0${code(i, 1)}\nb0 ${code(i, 2)}\n`);
  let text = `$timescale 1ns $end\n$scope module tb $end\n$var wire 1 ! clk $end\n${vars.join('')}$upscope $end\n$enddefinitions $end\n#0\n0!\n${zeros.join('')}`;
  let state = 1;
  const random = () => ((state ^= state << 13), (state ^= state >>> 17), (state ^= state << 5) >>> 0);
  const words = Array.from({ length: 4096 }, () => random().toString(2));
  const descriptor = openSync(file, 'w');
  for (let time = 10, written = 0; written < bytes; time += 10) {
    text += `#${time}\n1!\n`;
    for (const [i, stream] of streams.entries()) {
      const valid = stream.valid && !stream.ready ? 1 : random() & 1;
      if (valid && (!stream.valid || stream.ready)) text += `b${words[random() & 4095]} ${code(i, 2)}\n`;
      const ready = stream.waited >= 6 ? 1 : random() & 1;
      if (valid !== stream.valid) text += `${valid}${code(i, 0)}\n`;
      if (ready !== stream.ready) text += `${ready}${code(i, 1)}\n`;
      streams[i] = { valid, ready, waited: ready ? 0 : stream.waited + 1 };
    }
    text += `#${time + 5}\n0!\n`;
    if (text.length < 1 << 16) continue;
    written += writeSync(descriptor, text);
    text = '';
  }
  closeSync(descriptor);
}

async function compareSamples(folder: string): Promise<void> {
  const [, ...rows] = readFileSync(join(folder, 'expected.tsv'), 'utf8').trim().split('\n');
  for (const [name, , scale, declared, distinct, last] of rows.map((row) => row.split('\t'))) {
    let header!: VcdHeader;
    const { time } = await readVcd(join(folder, name), (read) => {
      header = read;
      return { memory: new Int32Array(0), watched: new Map(), step() {}, pause() {} };
    });
    const found = [
      header.timescale?.replace(' ', ''),
      header.variables.length,
      new Set(header.variables.map(({ code }) => code)).size,
      time,
    ];
    assert.deepEqual(found.map(String), [scale.replace(' ', ''), declared, distinct, last], name);
  }
  console.log(`${rows.length} files match expected.tsv\n`);
}

if (samples) await compareSamples(samples);
const folder = mkdtempSync(join(tmpdir(), 'seamark-bench-'));
try {
  const [file, properties] = [join(folder, 'wave.vcd'), join(folder, 'props.sv')];
  const statements = Array.from(
    { length: CHECKED },
    (_, i) =>
      `assert property (valid${i} && !ready${i} |=> valid${i} && $stable(data${i}));\nassert property (valid${i} |-> ##[0:8] ready${i});\n`,
  );
  writeFileSync(properties, `default clocking @(posedge clk); endclocking\n${statements.join('')}`);
  const rows = [['File', 'Checking, s', 'Peak memory, MB', 'vcd-stream parsing, s', 'Ratio']];
  for (const megabytes of [Number(size) / 10, Number(size)]) {
    generate(file, megabytes * 1e6);
    const [ours, theirs] = ['seamark', 'vcd-stream'].map((reader) =>
      JSON.parse(
        execFileSync(
          process.execPath,
          ['--import=tsx', join(import.meta.dirname, 'measured.ts'), reader, file, properties],
          { encoding: 'utf8' },
        ),
      ),
    );
    rows.push([
      `${megabytes} MB`,
      ours.seconds.toFixed(2),
      ours.megabytes.toFixed(0),
      theirs.seconds.toFixed(2),
      (ours.seconds / theirs.seconds).toFixed(2),
    ]);
  }
  printTable(rows);
} finally {
  rmSync(folder, { recursive: true });
}
