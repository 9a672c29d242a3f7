import { environment, scoreboard, stream, sv } from 'seamark';

export const fifoEnv = environment('fifo', { stall: 0.4 }, (env, { stall }) => {
  const source = stream.source(env, stream.at(env.scope, 'in_'), { stall });
  const sink = stream.sink(env, stream.at(env.scope, 'out_'), { stall });
  const counts = sv`1 |=> level == $past(level) + $past(in_valid && in_ready) - $past(out_valid && out_ready)`;
  env.tb.assert({ counts }, { scope: env.scope });
  scoreboard(env, { expected: source.transactions, actual: sink.transactions, flushOnReset: true });
  return { source, sink };
});
