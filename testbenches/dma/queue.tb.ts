import type { Testbench } from 'seamark';
import { block, catches } from './designs.ts';
import { Descriptor, draw } from './env/descriptor.ts';
import { queueEnv } from './env/queue.ts';

function everyLength(tb: Testbench) {
  const env = queueEnv(tb);
  const lengths = Array.from({ length: 256 }, (_, words) => ({ ...tb.random(Descriptor), words }));
  return env.run(() => Promise.all([env.source.run(lengths), env.source.run(draw(tb, 100))]));
}

describe('dma_queue', () => {
  it('passes on every descriptor but the empty ones', () => block('dma_queue').run(everyLength));
  catches('dma_queue', 3, '128 words are taken for none', everyLength, /queue.scoreboard found a mismatch/);
});
