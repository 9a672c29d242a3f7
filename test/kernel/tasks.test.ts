import assert from 'node:assert/strict';
import { failure, inline } from '../support/scratch.ts';

const counter = inline(`module counter (input clk, rst, input [7:0] d, output logic [7:0] n, output stuck);
  always_ff @(posedge clk) n <= rst ? 0 : n + 1;
  assign stuck = d == 255;
endmodule`);
const run = (body, options = {}) => counter.run(body, { simulator: 'embedded', ...options });
const test = (title, body) => it(title, () => run(body));
const here = (what) => new RegExp(`${what} +test/kernel/tasks\\.test\\.ts:\\d+`);

describe('tasks', () => {
  test('are joined, and cancelled with their children and through plain helpers', async (tb) => {
    let ticks = 0;
    const tick = async () => {
      for (;;) await tb.clock.rise().then(() => ticks++);
    };
    const parent = tb.fork(async () => {
      tb.fork(tick);
      await tick();
    });
    assert.equal(await tb.fork(() => tb.cycles(3).then(() => 'result')).join(), 'result');
    await tb.settled();
    parent.cancel();
    await tb.cycles(5);
    assert.deepEqual([ticks, parent.done], [6, true]);
    await assert.rejects(parent.join(), /was cancelled/);
  });

  test('race and gather, and the losers stop', async (tb) => {
    const after = (cycles, value) => () => tb.cycles(cycles).then(() => (tb.dut.d.value = value));
    assert.equal(await tb.first(after(5, 1), after(2, 2)), 2);
    assert.deepEqual(await tb.all(() => tb.cycles(9).then(() => tb.dut.d.value), tb.wait('5ns')), [2, undefined]);
    assert.equal(await Promise.race([tb.cycles(4).then(() => 'slow'), tb.wait('15ns').then(() => tb.time)]), 165);
  });

  test('time out in simulated time, but not at the limit itself', async (tb) => {
    assert.equal(await tb.timeout('30ns', () => tb.cycles(3).then(() => 'in time')), 'in time');
    await assert.rejects(tb.timeout(2, tb.dut.stuck.rise()), here('timed out after 2 cycles'));
    assert.equal(tb.time, 90);
  });

  test('wait until a condition holds at an edge', async (tb) => {
    await tb.until(() => tb.dut.n.value === 6);
    assert.equal(tb.cycle, 11);
  });

  test('pass items through a queue with a capacity, in order', async (tb) => {
    const queue = tb.queue(2);
    const putAt = [];
    tb.fork(async () => {
      for (const item of 'abcd') putAt.push(await queue.put(item).then(() => tb.cycle));
    });
    let got = '';
    while (got.length < 4) got += await tb.cycles(2).then(() => queue.get());
    assert.deepEqual([got, putAt], ['abcd', [4, 4, 6, 8]]);
  });

  test('take a lock in turn, and lose it when cancelled', async (tb) => {
    const lock = tb.lock();
    const order = [];
    const user = (name, cycles) => tb.fork(() => lock.run(() => (order.push([name, tb.cycle]), tb.cycles(cycles))));
    const [a, b, c, d] = [user('a', 2), user('b', 100), user('c', 1), user('d', 1)];
    await a;
    await tb.cycles(1);
    c.cancel();
    b.cancel();
    await d;
    assert.deepEqual(order, [
      ['a', 4],
      ['b', 6],
      ['d', 7],
    ]);
  });

  test('wake on an event with the values of the same edge', async (tb) => {
    const event = tb.event();
    const waiter = tb.fork(() => event.wait().then(() => tb.dut.n.value));
    await tb.cycles(3);
    event.set();
    assert.deepEqual([await waiter, tb.dut.n.value], [2, 2]);
  });

  test('log with the time and a name', async (tb) => {
    const lines = [];
    const { log } = console;
    console.log = (_, ...parts) => lines.push(parts.join(' ').trim());
    try {
      tb.log('%d words', 3);
      await tb.fork(() => tb.cycles(200).then(() => tb.log('100%')), 'driver');
      tb.logger('scoreboard')({ a: 1 });
    } finally {
      console.log = log;
    }
    assert.deepEqual(lines, ['40 ns counter 3 words', '2,040 ns driver 100%', '2,040 ns scoreboard { a: 1 }']);
  });
});

describe('a test that goes wrong', () => {
  const fails = (title, body, ...patterns) => it(title, () => failure(run(body), ...patterns));

  fails(
    'is told who waits where when a signal never moves',
    async (tb) => {
      tb.fork(() => tb.queue(1, 'orders').get(), 'consumer');
      await tb.dut.stuck.rise();
    },
    /may never wake/,
    here('the test waits for stuck\\.rise\\(\\)'),
    here('consumer waits for an item from the queue orders'),
  );

  fails(
    'is told of tasks that wait for each other',
    async (tb) => {
      await tb.event('ready').wait();
    },
    /can never wake/,
    here('the test waits for the event ready'),
  );

  fails(
    'is told of a loop that never lets time pass',
    async (tb) => {
      for (;;) await tb.settled();
    },
    here('a zero-delay loop waits for tb\\.settled\\(\\) again and again'),
  );

  fails(
    'is told of a loop with no await',
    (tb) => {
      while (!tb.dut.stuck.value) tb.clock.rise();
    },
    here('is an await missing\\?'),
  );

  fails(
    'is told of a wait that nothing awaits',
    async (tb) => {
      tb.cycles(5);
      await tb.cycles(1);
    },
    here('nothing waited for tb\\.cycles\\(5\\)'),
  );

  fails(
    'is told of a helper that nothing awaits',
    async (tb) => {
      const check = async () => {
        await tb.clock.rise();
        assert.fail('never checked');
      };
      check();
    },
    here('nothing waited for clk\\.rise\\(\\)'),
  );

  it('is told of such a helper in a run that has no reset, or that a task of another run starts', async () => {
    const forgetful = async (tb) => void (async () => void (await tb.clock.rise()))();
    const expected = here('nothing waited for clk\\.rise\\(\\)');
    const bare = inline('module bare (input clk); endmodule');
    await new Promise((resolve) => setTimeout(resolve));
    await failure(bare.run(forgetful, { simulator: 'embedded' }), expected);
    await run((tb) => tb.fork(() => tb.hold(failure(run(forgetful), expected))));
  });

  fails(
    'is told of a condition that lacks .value',
    (tb) => tb.until(() => tb.dut.stuck),
    /tasks\.test\.ts:\d+: .*must give a boolean/,
  );

  fails(
    'fails with the error of a task inside a task',
    async (tb) => {
      tb.fork(() => void tb.fork(() => tb.cycles(2).then(() => assert.fail('deep'))));
      await tb.cycles(5);
    },
    /deep/,
    /at cycle 6/,
  );

  it('is stopped by the timeout of the run', () =>
    failure(
      run((tb) => tb.until(() => false), { timeout: '1us' }),
      /at cycle 100 /,
      /timeout of 1us/,
      here('tb\\.until\\(\\.\\.\\.\\)'),
    ));
});
