// Cycles a second on a 16 x 32-bit FIFO with random traffic, beside hand-written testbenches in C++ and Verilog.
import { join } from 'node:path';
import { design } from 'seamark';
import { compare, cppHarness, timed, verilogTestbench } from '../harness.ts';
import { awaited, played } from './traffic.ts';

const here = (name: string) => join(import.meta.dirname, name);
const rtl = here('../../examples/fifo/fifo.sv');
const fifo = design({ sources: [rtl], top: 'fifo', clock: 'clk', reset: '!rst_n' });

await compare('C++', {
  'Hand-written C++ on Verilator, -O2': cppHarness(rtl, 'fifo', here('harness.cpp'), 20_000_000),
  'Two played contracts, Verilator': timed(fifo, played, 'verilator', 4_000_000),
  'One await a cycle, Verilator': timed(fifo, awaited, 'verilator', 2_000_000),
});
await compare('plain Icarus', {
  'Plain Verilog on Icarus': verilogTestbench([rtl, here('testbench.sv')], 100_000),
  'Two played contracts, Icarus': timed(fifo, played, 'icarus', 100_000),
  'One await a cycle, Icarus': timed(fifo, awaited, 'icarus', 100_000),
  'Two played contracts, embedded': timed(fifo, played, 'embedded', 2_000_000),
  'One await a cycle, embedded': timed(fifo, awaited, 'embedded', 2_000_000),
});
