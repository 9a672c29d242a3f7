import type { Testbench } from 'seamark';
import { block, catches } from './designs.ts';
import { draw } from './env/descriptor.ts';
import { moverEnv } from './env/mover.ts';

function copy(tb: Testbench) {
  const env = moverEnv(tb);
  return env.run(async () => {
    await env.jobs.send({ src: 0x1000, dst: 0x1010, words: 8 });
    await env.jobs.send({ src: 0x1000, dst: 0x2ffc, words: 9 });
    await env.jobs.run(draw(tb, 40));
    env.slave.errors = ({ kind }) => (kind === 'read' ? 'DECERR' : undefined);
    await env.jobs.run(draw(tb, 2));
  });
}

describe('dma_mover', () => {
  it('copies across pages, and reports errors and overlaps', () => block('dma_mover').run(copy));
  catches('dma_mover', 6, 'a write crosses 4 KB', copy, /broke rule master.awPage/);
  catches('dma_mover', 7, 'a burst of one word has no wlast', copy, /broke rule master.w(Last|EarlyLength)/);
  catches('dma_mover', 8, 'a read error goes unreported', copy, /outcomes found a mismatch[^]*failed +true +false/);
});
