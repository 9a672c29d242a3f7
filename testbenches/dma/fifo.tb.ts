import { randomizable, uint, type Testbench } from 'seamark';
import { block, catches } from './designs.ts';
import { fifoEnv } from './env/fifo.ts';

const Word = randomizable({ fields: { data: uint(32) } });

function fillAndEmpty(tb: Testbench) {
  const env = fifoEnv(tb);
  return env.run(async () => {
    for (const stall of [0.1, 0.8, 0.4]) {
      env.sink.stall = stall;
      await env.source.run(Array.from({ length: 200 }, () => tb.random(Word)));
    }
  });
}

describe('dma_fifo', () => {
  it('keeps order from empty to full', () => block('dma_fifo').run(fillAndEmpty));
  catches('dma_fifo', 2, 'a word is lost when one place is left', fillAndEmpty, /broke rule counts/);
});
