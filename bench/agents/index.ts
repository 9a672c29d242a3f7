// An AXI-Stream source, sink and scoreboard through a FIFO, beside the hand-written C++ of bench/fifo.
import { join } from 'node:path';
import { axiStream, design, scoreboard, type Testbench } from 'seamark';
import { compare, cppHarness, timed } from '../harness.ts';
import { printTable } from '../measure.ts';

const here = (name: string) => join(import.meta.dirname, name);
const fifo = design({
  sources: [here('../../examples/packets/axis_fifo.sv')],
  top: 'axis_fifo',
  clock: 'clk',
  reset: '!rst_n',
});

/** Random frames of up to `longest` bytes. Both sides stall in half the cycles, as those of the C++ do. */
const traffic = (longest: number) => async (tb: Testbench, cycles: number) => {
  const source = axiStream.source(tb, axiStream.at(tb.dut, 's_'), { stall: 0.5 });
  const sink = axiStream.sink(tb, axiStream.at(tb.dut, 'm_'), { stall: 0.5 });
  const board = scoreboard(tb, { expected: source.transactions, actual: sink.transactions });
  let state = 1;
  const random = () => {
    state ^= state << 13;
    state ^= state >>> 17;
    return (state ^= state << 5) >>> 0;
  };
  await source.run(async function* () {
    for (const end = tb.cycle + cycles; tb.cycle < end;) {
      const frame = new Uint8Array(1 + (random() % longest));
      for (let i = 0; i < frame.length; i++) frame[i] = random();
      yield frame;
    }
  });
  await board.drained();
};

await compare('C++', {
  'Hand-written C++ on Verilator, -O2': cppHarness(
    here('../../examples/fifo/fifo.sv'),
    'fifo',
    here('../fifo/harness.cpp'),
    10_000_000,
  ),
  'Agents, frames of 1 to 64 bytes': timed(fifo, traffic(64), 'verilator', 1_000_000),
  'Agents, frames of one beat': timed(fifo, traffic(4), 'verilator', 500_000),
});

const sizes = [['Cycles', 'Resident MB']];
await fifo.run(
  async (tb) => {
    const note = async () => {
      for (const cycles of [1e6, 5e6, 1e7]) {
        await tb.cycles(cycles - tb.cycle);
        sizes.push([cycles.toLocaleString('en-US'), (process.memoryUsage.rss() / 2 ** 20).toFixed(0)]);
      }
    };
    await Promise.all([traffic(64)(tb, 1e7), note()]);
  },
  { simulator: 'verilator', timeout: '1s' },
);
printTable(sizes);
