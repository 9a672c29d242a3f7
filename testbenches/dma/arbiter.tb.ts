import { contract, type Testbench } from 'seamark';
import { block, catches } from './designs.ts';
import { arbiterEnv } from './env/arbiter.ts';
import { draw } from './env/descriptor.ts';

const switched = contract({ roles: { software: { drives: { enable: 1 } } } });

function contend(tb: Testbench) {
  const env = arbiterEnv(tb);
  tb.play(switched.at(tb.dut), 'software', { bias: { enable: 0.8 } });
  return env.run(() => Promise.all(env.sources.map((source) => source.run(draw(tb, 200)))));
}

describe('dma_arbiter', () => {
  it('serves both channels in turn', () => block('dma_arbiter').run(contend));
  catches('dma_arbiter', 4, 'it changes its mind in a stall', contend, /out_ broke rule source.holds/);
  catches('dma_arbiter', 5, 'channel b starves', contend, /broke rule bGetsItsTurn/);
});
