// Cycles a second on a 16 x 32-bit FIFO with random traffic, beside a hand-written C++ harness.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { design, type Testbench } from 'seamark';
import { stream } from '../../examples/fifo/stream.ts';
import { median, printTable } from '../measure.ts';

const CYCLES = 2_000_000;
const ROUNDS = 5;
const rtl = join(import.meta.dirname, '../../examples/fifo/fifo.sv');
const fifo = design({ sources: [rtl], top: 'fifo', clock: 'clk', reset: '!rst_n' });

async function declarative(tb: Testbench) {
  tb.play(stream.at(tb.dut, 'in_'), 'source');
  tb.play(stream.at(tb.dut, 'out_'), 'sink');
  await tb.cycles(CYCLES);
}

async function awaitEachCycle(tb: Testbench) {
  const { in_valid, in_ready, in_data, out_valid, out_ready, out_data } = tb.dut;
  const expected: number[] = [];
  let state = 1;
  const random = () => {
    state ^= state << 13;
    state ^= state >>> 17;
    return (state ^= state << 5) >>> 0;
  };
  for (let i = 0; i < CYCLES; i++) {
    await tb.clock.rise();
    if (in_valid.value && in_ready.value) expected.push(in_data.value);
    if (out_valid.value && out_ready.value) assert.equal(out_data.value, expected.shift());
    if (!in_valid.value || in_ready.value) {
      in_valid.value = random() & 1;
      in_data.value = random();
    }
    out_ready.value = random() & 1;
  }
}

const build = mkdtempSync(join(tmpdir(), 'seamark-bench-'));
execFileSync('verilator', [
  '--cc',
  '--exe',
  '--build',
  '-O3',
  '-j',
  '2',
  '-Wno-fatal',
  '-Wno-lint',
  '-Mdir',
  build,
  '-MAKEFLAGS',
  'OPT_FAST=-O2 OPT_GLOBAL=-O2',
  rtl,
  join(import.meta.dirname, 'harness.cpp'),
]);
const timed = (body: typeof declarative, simulator: 'verilator' | 'embedded') => () =>
  fifo.run(
    async (tb) => {
      const start = performance.now();
      await body(tb);
      return CYCLES / ((performance.now() - start) / 1000);
    },
    { simulator },
  );
const cases = Object.entries({
  'Hand-written C++ on Verilator, -O2': async () => Number(execFileSync(join(build, 'Vfifo'), [String(10 * CYCLES)])),
  'Two played contracts, Verilator': timed(declarative, 'verilator'),
  'One await a cycle, Verilator': timed(awaitEachCycle, 'verilator'),
  'Two played contracts, embedded': timed(declarative, 'embedded'),
  'One await a cycle, embedded': timed(awaitEachCycle, 'embedded'),
});

const rates = cases.map((): number[] => []);
for (let round = 0; round < ROUNDS; round++)
  for (const [i, [, measure]] of cases.entries()) rates[i].push(await measure());
rmSync(build, { recursive: true });
printTable([
  ['Testbench', 'Cycles a second', 'Share of C++'],
  ...cases.map(([name], i) => [
    name,
    Math.round(median(rates[i])).toLocaleString('en-US'),
    `${(100 * median(rates[i].map((rate, round) => rate / rates[0][round]))).toFixed(1)}%`,
  ]),
]);
