import assert from 'node:assert/strict';
import { timeout } from 'rxjs';
import {
  array,
  axiStream,
  design,
  environment,
  randomizable,
  scoreboard,
  simulatedTime,
  sv,
  uint,
  type Testbench,
} from 'seamark';

const fifo = design({
  sources: [new URL('axis_fifo.sv', import.meta.url)],
  top: 'axis_fifo',
  clock: 'clk',
  reset: '!rst_n',
});

const Packet = randomizable({ fields: { data: array(uint(8), { max: 40 }) }, rules: { some: sv`data.size() > 0` } });

const fifoEnv = environment('fifo', { stall: 0.3 }, (env, { stall }) => {
  const source = axiStream.source(env, axiStream.at(env.scope, 's_'), { stall });
  const sink = axiStream.sink(env, axiStream.at(env.scope, 'm_'), { stall });
  sink.transactions.pipe(timeout({ each: 500, scheduler: simulatedTime(env, 'cycles') })).subscribe();
  return { source, board: scoreboard(env, { expected: source.transactions, actual: sink.transactions }) };
});

async function* packets(tb: Testbench, count: number) {
  for (let i = 0; i < count; i++) yield tb.random(Packet);
}

describe('packets', () => {
  it('passes one frame through', () =>
    fifo.run(async (tb) => {
      const source = axiStream.source(tb, axiStream.at(tb.dut, 's_'));
      const sink = axiStream.sink(tb, axiStream.at(tb.dut, 'm_'));
      await source.send(Buffer.from('hello'));
      assert.equal(Buffer.from((await sink.receive()).data).toString(), 'hello');
    }));

  it('keeps order when two sequences share the source', () =>
    fifo.run(async (tb) => {
      const env = fifoEnv(tb, { stall: 0.5 });
      env.phase('main', () => env.source.run(packets(tb, 60), { weight: 3 }));
      env.phase('main', () => env.source.run(packets(tb, 20)));
      await env.run();
      assert.equal(env.board.matched, 80);
    }));
});
