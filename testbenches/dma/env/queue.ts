import { environment, scoreboard, stream } from 'seamark';
import { descriptors } from './descriptor.ts';
import { fifoEnv } from './fifo.ts';

export const queueEnv = environment('queue', { stall: 0.5 }, (env, { stall }) => {
  const source = stream.source(env, descriptors(env.scope, 'in_'), { stall });
  const sink = stream.sink(env, descriptors(env.scope, 'out_'), { stall });
  fifoEnv(env, { scope: env.scope.u_fifo, active: false });
  scoreboard(env, {
    expected: source.transactions,
    model: (descriptor) => (descriptor.words > 0 ? descriptor : undefined),
    actual: sink.transactions,
    flushOnReset: true,
  });
  return { source };
});
