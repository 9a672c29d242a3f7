import { environment } from 'seamark';
import { arbiterEnv } from './arbiter.ts';
import { fifoEnv } from './fifo.ts';
import { moverEnv } from './mover.ts';
import { queueEnv } from './queue.ts';
import { registersEnv } from './registers.ts';

/** Every block's own environment, passive, at its instance. What a block assumed is now checked of its neighbours. */
export const systemEnv = environment('dma', { active: false }, (env) => {
  const { u_regs, u_queue_a, u_queue_b, u_arbiter, u_mover } = env.scope;
  queueEnv(env, { name: 'queue a', scope: u_queue_a });
  queueEnv(env, { name: 'queue b', scope: u_queue_b });
  arbiterEnv(env, { scope: u_arbiter });
  fifoEnv(env, { scope: u_mover.u_fifo });
  return { registers: registersEnv(env, { scope: u_regs }), mover: moverEnv(env, { scope: u_mover }) };
});
