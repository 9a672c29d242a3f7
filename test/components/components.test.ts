import assert from 'node:assert/strict';
import { bufferTime, concatMap, delay, firstValueFrom, interval, map, of, take, timeout, toArray } from 'rxjs';
import { driver, environment, monitor, ResetError, scoreboard, simulatedTime, stream } from 'seamark';
import { signals, wires } from '../support/buses.ts';
import { failure } from '../support/scratch.ts';

const dut = wires(signals.stream);
const run = (body) => dut.run(body, { simulator: 'embedded', seed: 1 });
const ticks = (tb) => monitor(tb, () => ({ n: tb.cycle }));

describe('monitors and simulated time', () => {
  it('stamps each transaction, and holds time for a plain promise', () =>
    run(async (tb) => {
      const seen = await firstValueFrom(monitor(tb, () => tb.cycle === 30 && { n: 1 }));
      assert.deepEqual([seen, seen.cycle, seen.time, tb.cycle], [{ n: 1 }, 30, 300, 30]);
    }));

  it('runs delay, interval, bufferTime and timeout in cycles or nanoseconds', async () => {
    await run(async (tb) => {
      const [cycles, ns, start] = [simulatedTime(tb, 'cycles'), simulatedTime(tb, 'ns'), tb.cycle];
      await firstValueFrom(of(1).pipe(delay(7, cycles)));
      assert.equal(tb.cycle, start + 7);
      const times = await firstValueFrom(
        interval(15, ns).pipe(
          map(() => tb.time - 10 * start),
          take(3),
          toArray(),
        ),
      );
      assert.deepEqual(times, [85, 100, 115]);
      const groups = await firstValueFrom(ticks(tb).pipe(bufferTime(4, cycles), take(2), toArray()));
      assert.deepEqual(
        groups.map(({ length }) => length),
        [4, 4],
      );
      ticks(tb)
        .pipe(timeout({ each: 1, scheduler: cycles }))
        .subscribe();
      await tb.cycles(20);
    });
    const late = run(async (tb) => {
      monitor(tb, () => tb.cycle < 10 && {})
        .pipe(timeout({ each: 5, scheduler: simulatedTime(tb, 'cycles') }))
        .subscribe();
      await tb.cycles(100);
    });
    await failure(late, /Timeout/, /failed at cycle 14 /);
  });

  for (const [where, subscribe] of Object.entries({
    subscriber: (items, check) => items.subscribe(check),
    operator: (items, check) => items.pipe(map(check)).subscribe(),
    'async operator': (items, check) => items.pipe(concatMap(async (item) => check(item))).subscribe(),
  }))
    it(`fails the test on an error in a ${where}, even at the last edge`, () =>
      failure(
        run(async (tb) => {
          subscribe(ticks(tb), ({ n }) => assert.notEqual(n, 12, 'twelve'));
          await tb.cycles(12 - tb.cycle);
        }),
        /twelve/,
        /failed at cycle 12 /,
      ));
});

describe('drivers and sequences', () => {
  const recorder = (tb, order) =>
    driver(tb, async (item) => {
      await tb.cycles(1);
      return order.push(item);
    });
  async function* repeat(item, count) {
    for (let i = 0; i < count; i++) yield item;
  }
  const arbitrated = (...all) =>
    run(async (tb) => {
      const order = [];
      const one = recorder(tb, order);
      await Promise.all(all.map(([item, count, options]) => one.run(repeat(item, count), options)));
      return order.join('');
    });

  it('takes arrays, generators and observables, and gives responses', () =>
    run(async (tb) => {
      const order = [];
      const one = recorder(tb, order);
      assert.deepEqual(await one.run(['a', 'b']), [1, 2]);
      const last = await one.run(function* () {
        assert.equal(order.length, 2);
        return yield `after ${yield 'c'}`;
      });
      await one.run(interval(3, simulatedTime(tb, 'cycles')).pipe(take(2)));
      assert.deepEqual([last, await one.send('d'), order], [4, 7, ['a', 'b', 'c', 'after 3', 0, 1, 'd']]);
    }));

  it('takes turns, or goes by priority, lock or weight', async () => {
    assert.equal(await arbitrated(['a', 3], ['b', 3]), 'ababab');
    assert.equal(await arbitrated(['a', 3], ['b', 3, { priority: 1 }]), 'bbbaaa');
    assert.equal(await arbitrated(['a', 3], ['b', 3, { lock: true }]), 'abbbaa');
    const share = (await arbitrated(['a', 900, { weight: 3 }], ['b', 900])).slice(0, 1000).replaceAll('b', '').length;
    assert.ok(share > 700 && share < 800, String(share));
  });

  it('stops a sequence with its task, and rejects it on a reset', () =>
    run(async (tb) => {
      const order = [];
      const one = recorder(tb, order);
      await assert.rejects(
        tb.timeout(5, () => one.run(repeat('a', 99), { lock: true })),
        /timed out/,
      );
      await one.send('b');
      assert.equal(order.join(''), 'aaaaaab');
      const cut = one.run(repeat('c', 99));
      await tb.cycles(3);
      await tb.reset();
      await assert.rejects(cut, ResetError);
      await one.send('d');
      assert.match(order.join(''), /bc{2,3}d$/);
    }));

  it('reports a request that nobody awaits, and a bad item', async () => {
    await failure(
      run(async (tb) => void recorder(tb, []).send('a')),
      /an await is missing/,
    );
    await failure(
      run((tb) => stream.source(tb, stream.at(tb.dut, 's_')).run(repeat(-1, 1))),
      /components\.test\.ts:\d+: -1 does not fit s_data/,
    );
  });
});

describe('scoreboards', () => {
  const feed = (options, expected, actual) =>
    run(async (tb) => {
      const board = scoreboard(tb, options);
      for (const each of expected) board.expect(each);
      await tb.cycles(3);
      for (const each of actual) board.observe(each);
      return board.matched;
    });

  it('shows the differing fields and both times', () =>
    failure(
      feed({}, [{ id: 1, data: [1, 2], time: 4 }], [{ id: 1n, data: Uint8Array.of(1, 0x33), time: 5 }]),
      /mismatch in transaction 1 .*components\.test\.ts:\d+\n.*\n +data\[1\] +2 +0x33\n +time +4 +5\n/,
      /expected at cycle 4 \(40 ns\)[^]*observed at cycle 7 \(70 ns\)/,
    ));

  it('keeps order, or only within a key', async () => {
    const [a, b, c] = [
      { id: 1, n: 1 },
      { id: 2, n: 2 },
      { id: 1, n: 3 },
    ];
    const key = ({ id }) => id;
    assert.equal(await feed({ key }, [a, b, c], [b, a, c]), 3);
    await failure(feed({}, [a, b, c], [b, a, c]), /mismatch/);
    await failure(feed({ key }, [a, b, c], [c, b, a]), /mismatch.*with key 1/);
  });

  it('fails on leftovers, and on having compared nothing', async () => {
    await failure(feed({}, [1, 2], [1]), /1 expected that never came[^]*: 2/);
    await failure(feed({}, [1], [1, 2]), /1 that nobody expected/);
    await failure(feed({}, [], []), /compared nothing/);
    await failure(feed({}, [{}], [{ n: 1 }]), /nothing to compare/);
    await failure(feed({}, [new Map([[1, 2]])], [new Map()]), /mismatch/);
    assert.equal(await feed({ allowEmpty: true }, [], []), 0);
  });

  it('asks a reference model, and can forget at a reset', async () => {
    const modelled = (model) => run((tb) => scoreboard(tb, { expected: of(1, 2, 3), model, actual: of(2, 6) }).matched);
    assert.equal(await modelled((n) => (n === 2 ? undefined : 2 * n)), 2);
    await failure(
      modelled((n) => 2 * n),
      /mismatch in transaction 2/,
    );
    await run(async (tb) => {
      const board = scoreboard(tb, { expected: of(1, 2), actual: of(1), flushOnReset: true });
      await tb.reset();
      assert.equal(board.pending, 0);
    });
  });
});

describe('environments', () => {
  const block = environment('block', { items: [1, 2, 3], sink: stream.sink }, (env, { items, sink }) => {
    const source = stream.source(env, stream.at(env.scope, 's_'));
    const end = sink(env, stream.at(env.scope, 'm_'), { stall: 0.5 });
    if (env.active) env.phase('main', () => source.run(items));
    return { source, board: scoreboard(env, { expected: source.transactions, actual: end.transactions }) };
  });
  const system = environment('system', { inner: block.overrides }, (env, options) => ({
    inner: block(env, options.inner),
  }));

  it('lets a test replace an item or a component, at any depth', () =>
    run(async (tb) => {
      const made = [];
      const sink = (host, port) => (made.push(host.path), stream.sink(host, port));
      const env = system(tb, { inner: { items: [7, 8], sink } });
      await env.run();
      assert.deepEqual([env.inner.board.matched, made], [2, ['system.block']]);
      assert.throws(() => system(tb, { iner: {} }), /did you mean 'inner'/);
    }));

  it('checks and drives nothing when passive', () =>
    run(async (tb) => {
      const env = system(tb, { active: false });
      assert.throws(() => env.inner.source.send(1), /passive/);
      tb.play(stream.at(tb.dut, 's_'), 'source');
      tb.play(stream.at(tb.dut, 'm_'), 'sink');
      await env.run(() => tb.cycles(100));
      assert.ok(env.inner.board.matched > 10);
    }));

  it('runs the phases in order, and ends one only when both components have let go', () =>
    run(async (tb) => {
      const [log, start] = [[], tb.cycle];
      const holder = environment('holder', { cycles: 0 }, (env, { cycles }) => {
        const drop = env.objection('busy');
        tb.fork(() => tb.cycles(cycles).then(drop));
      });
      const top = environment('top', {}, (env) => {
        for (const cycles of [5, 20]) holder(env, { cycles });
        for (const phase of ['report', 'check', 'drain', 'main', 'configure'])
          env.phase(phase, () => log.push(`${phase} ${tb.cycle - start}`));
      });
      await top(tb).run();
      assert.deepEqual(log, ['configure 0', 'main 0', 'drain 20', 'check 20', 'report 20']);
    }));

  it('fails if it is never run, and names an objection that is never dropped', async () => {
    await failure(
      run((tb) => void block(tb)),
      /await its run\(\)/,
    );
    const held = dut.run(
      (tb) => {
        const env = block(tb);
        env.objection('no interrupt yet');
        return env.run();
      },
      { simulator: 'embedded', timeout: '1us' },
    );
    await failure(held, /block: no interrupt yet/);
  });
});
