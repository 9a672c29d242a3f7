import { map, merge } from 'rxjs';
import { environment, scoreboard, stream, sv } from 'seamark';
import { descriptors, withChannel } from './descriptor.ts';

export const arbiterEnv = environment('arbiter', { stall: 0.5 }, (env, { stall }) => {
  const sources = ['a_', 'b_'].map((prefix) => stream.source(env, descriptors(env.scope, prefix), { stall }));
  const sink = stream.sink(env, withChannel(env.scope, 'out_'), { stall });
  env.tb.assert(
    {
      aGetsItsTurn: sv`b_valid && b_ready && a_valid |=> !out_channel`,
      bGetsItsTurn: sv`a_valid && a_ready && b_valid |=> out_channel`,
      obeysEnable: sv`!out_valid || out_ready |=> enable || !out_valid`,
    },
    { scope: env.scope },
  );
  scoreboard(env, {
    expected: merge(
      ...sources.map(({ transactions }, channel) => transactions.pipe(map((each) => ({ ...each, channel })))),
    ),
    actual: sink.transactions,
    key: ({ channel }) => channel,
  });
  return { sources };
});
