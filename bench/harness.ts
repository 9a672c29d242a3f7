// What the benchmarks of simulation speed share: the hand-written limits, and rounds that are taken side by side.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Design, RunOptions, Testbench } from 'seamark';
import { median, printTable } from './measure.ts';

/** Gives cycles a second. */
export type Measure = () => Promise<number>;

const ROUNDS = 5;

export function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'seamark-bench-'));
  process.once('exit', () => rmSync(folder, { recursive: true }));
  return folder;
}

/** The harness takes a number of cycles, and prints its own rate. */
export function cppHarness(rtl: string, top: string, harness: string, cycles: number): Measure {
  const folder = temporaryFolder();
  const flags = `--cc --exe --build -O3 -j 2 -Wno-fatal -Wno-lint --prefix Vdut --top-module ${top}`.split(' ');
  execFileSync('verilator', [...flags, '-Mdir', folder, '-MAKEFLAGS', 'OPT_FAST=-O2 OPT_GLOBAL=-O2', rtl, harness]);
  return async () => Number(execFileSync(join(folder, 'Vdut'), [String(cycles)]));
}

/** The testbench takes `+cycles=N`. The time of a run with no cycles is taken off. */
export function verilogTestbench(files: string[], cycles: number): Measure {
  const model = join(temporaryFolder(), 'model.vvp');
  execFileSync('iverilog', ['-g2012', '-o', model, ...files]);
  const seconds = (count: number) => {
    const start = performance.now();
    execFileSync('vvp', ['-n', model, `+cycles=${count}`]);
    return (performance.now() - start) / 1000;
  };
  return async () => cycles / (seconds(cycles) - seconds(0));
}

/** On Verilator it counts processor time, as the C++ harness does; on the others real time, as for plain Icarus. */
export function timed(
  dut: Design,
  body: (tb: Testbench, cycles: number) => Promise<void>,
  simulator: RunOptions['simulator'],
  cycles: number,
): Measure {
  const seconds = () => {
    const { user, system } = process.cpuUsage();
    return simulator === 'verilator' ? (user + system) / 1e6 : performance.now() / 1000;
  };
  return () =>
    dut.run(
      async (tb) => {
        const start = seconds();
        await body(tb, cycles);
        return cycles / (seconds() - start);
      },
      { simulator },
    );
}

/** Prints each case's median rate, and the median of its share of the first case in the same round. */
export async function compare(limit: string, cases: Record<string, Measure>): Promise<void> {
  const rows = Object.entries(cases).map(([name, measure]) => ({ name, measure, rates: [] as number[] }));
  for (let round = 0; round < ROUNDS; round++) for (const { measure, rates } of rows) rates.push(await measure());
  printTable([
    ['Testbench', 'Cycles a second', `Share of ${limit}`],
    ...rows.map(({ name, rates }) => [
      name,
      Math.round(median(rates)).toLocaleString('en-US'),
      `${(100 * median(rates.map((rate, round) => rate / rows[0].rates[round]))).toFixed(1)}%`,
    ]),
  ]);
}
