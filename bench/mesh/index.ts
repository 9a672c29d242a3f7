// Cycles a second on a design that is large enough for the simulator to take most of the time.
import { join } from 'node:path';
import { design } from 'seamark';
import { awaited, played } from '../fifo/traffic.ts';
import { compare, cppHarness, timed } from '../harness.ts';

const CYCLES = 200_000;
const rtl = join(import.meta.dirname, 'mesh.sv');
const mesh = design({ sources: [rtl], top: 'mesh', clock: 'clk', reset: '!rst_n' });

await compare('C++', {
  'Hand-written C++ on Verilator, -O2': cppHarness(
    rtl,
    'mesh',
    join(import.meta.dirname, '../fifo/harness.cpp'),
    CYCLES,
  ),
  'Two played contracts, Verilator': timed(mesh, played, 'verilator', CYCLES),
  'One await a cycle, Verilator': timed(mesh, awaited, 'verilator', CYCLES),
});
