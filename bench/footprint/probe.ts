// One measurement in a process of its own. Memory is the resident size of this process and its simulator.
import { readFileSync } from 'node:fs';
import { design, type RunOptions } from 'seamark';
import { awaited } from '../fifo/traffic.ts';

const [simulator, source, over] = process.argv.slice(2) as [RunOptions['simulator'], string, string];
const fifo = design({ sources: [source], top: 'fifo', clock: 'clk', reset: '!rst_n' });

function megabytes(): number {
  gc!();
  const children = readFileSync(`/proc/self/task/${process.pid}/children`, 'utf8').split(' ').filter(Boolean);
  const simulators = children.filter((pid) => /^(vvp|ghdl)/.test(readFileSync(`/proc/${pid}/comm`, 'utf8')));
  const sizes = ['self', ...simulators].map((pid) =>
    /VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8')),
  );
  return Math.round(sizes.reduce((sum, size) => sum + Number(size![1]), 0) / 1024);
}

const figures: number[] = [];
if (over === 'cycles') {
  await fifo.run(
    async (tb) => {
      await awaited(tb, 1_000_000);
      figures.push(megabytes());
      await tb.reset();
      await awaited(tb, 9_000_000);
      figures.push(megabytes());
    },
    { simulator },
  );
} else {
  for (let run = 1; run <= 1000; run++) {
    await fifo.run((tb) => awaited(tb, 100), { simulator });
    if (run === 100 || run === 1000) figures.push(megabytes());
  }
}
console.log(figures.join(', '));
