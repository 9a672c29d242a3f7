import assert from 'node:assert/strict';
import { contract, covergroup, sv } from 'seamark';
import { stream } from '../../examples/fifo/stream.ts';
import { evaluate } from '../../framework/logic/evaluate.ts';
import * as t from '../../framework/logic/operators.ts';
import { streamOf } from '../../framework/random/stream.ts';
import { avoidance } from '../../framework/temporal/avoidance.ts';
import { gameOf } from '../../framework/temporal/game.ts';
import { checkMachine } from '../../framework/temporal/machine.ts';
import { Window } from '../../framework/testbench/dead-ends/window.ts';
import { dice } from '../support/dice.ts';
import { lower } from '../support/names.ts';
import { failure, inline } from '../support/scratch.ts';

const dut = inline(`module dut (input clk, rst, p, q, r, input [15:0] x, y, output logic noise);
  logic [6:0] lfsr;
  always_ff @(posedge clk) lfsr <= rst ? 1 : {lfsr[5:0], lfsr[6] ^ lfsr[5]};
  assign noise = lfsr[3];
endmodule`);
const run = (body) => dut.run(body, { simulator: 'embedded', seed: 3 });
const single = (drives, rules, rest) => contract({ roles: { me: { drives, rules } }, ...rest });
const paper = single({ p: 1, q: 1, r: 1, x: 16 }, { low: sv`p |-> ##2 !r`, other: sv`p |=> x > 5`, high: sv`q |=> r` });

async function record(tb, count, ...names) {
  const rows = [];
  for (let i = 0; i < count; i++) {
    await tb.clock.rise();
    rows.push(names.map((name) => tb.signal(name).value));
  }
  return rows;
}

describe('a dead end', () => {
  it('fails with the rules that conflict, and the inputs and cycles that led there', async () => {
    const { message } = await failure(
      run((tb) => (tb.play(paper.at(tb.dut), 'me'), tb.cycles(200))),
      /me.low[^]*me.high/,
    );
    const cycle = Number(/no legal input for cycle (\d+)/.exec(message)[1]);
    assert.match(
      message,
      new RegExp(`because in cycle ${cycle - 2}: p = 1\\n +because in cycle ${cycle - 1}: q = 1\\n`),
    );
    assert.doesNotMatch(message, /me.other/);
  });

  it('names a cause that lies far back', () =>
    failure(
      run((tb) => {
        tb.play(single({ r: 1 }, { low: sv`$rose(p) |-> ##40 !r`, high: sv`r` }).at(tb.dut), 'me');
        tb.dut.p.value = 1;
        return tb.cycles(200);
      }),
      /no legal input for cycle 45/,
      /because in cycle 5: p = 1/,
    ));

  it('is avoided by adding p |=> !q, which takes nothing else away', () =>
    run(async (tb) => {
      assert.deepEqual(tb.play(paper.at(tb.dut), 'me', { avoidDeadEnds: true }).added, ['p |=> !q']);
      const rows = await record(tb, 3000, 'p', 'q');
      assert.equal(new Set(rows.slice(1).map((row, i) => `${rows[i]} ${row}`)).size, 12);
    }));

  it('is avoided by adding !p when the design drives q, unless its help is counted on', async () => {
    const rules = single({ p: 1, r: 1 }, { low: sv`p |-> ##2 !r`, high: sv`noise |=> r` });
    const play = (avoidDeadEnds) =>
      run(async (tb) => {
        const { added } = tb.play(rules.at(tb.dut), 'me', { avoidDeadEnds });
        await tb.cycles(500);
        return added;
      });
    assert.deepEqual(await play(true), ['!p']);
    await failure(play('weak'), /noise = 1/);
  });

  it('is avoided with the help of what the other role promises', () =>
    run(async (tb) => {
      const both = contract({
        roles: {
          me: { drives: { p: 1, r: 1 }, rules: { low: sv`p |-> ##2 !r`, high: sv`q |=> r` } },
          other: { drives: { q: 1 }, rules: { waits: sv`p |=> !q` } },
        },
      });
      assert.deepEqual(tb.play(both.at(tb.dut), 'me', { avoidDeadEnds: true }).added, []);
      assert.equal(both.findDeadEnd('me').verdict, 'unreachable');
    }));

  it('binds the director when it steers, but no proof', () =>
    run(async (tb) => {
      tb.play(paper.at(tb.dut), 'me', { avoidDeadEnds: true });
      tb.cover(covergroup({ points: { doomed: sv`p ##1 q`, fine: sv`p && x == 999 ##2 q && x == 4242` } }));
      assert.deepEqual(
        (await tb.closeCoverage({ time: 3 })).targets.map(({ verdict }) => verdict),
        ['unknown', 'reached'],
      );
    }));

  it('is avoided by SAT where the BDDs are too large', () =>
    run(async (tb) => {
      const rules = {
        low: sv`p |-> ##3 !r`,
        high: sv`q |=> r`,
        hard: sv`$past(x) * $past(y) == 32'd48611 * 32'd3 |-> r`,
      };
      const { added } = tb.play(single({ p: 1, q: 1, r: 1, x: 16, y: 16 }, rules).at(tb.dut), 'me', {
        avoidDeadEnds: true,
      });
      assert.deepEqual(added, ['a SAT look-ahead of 4 cycles', 'p |-> ##2 !q']);
      const rows = await record(tb, 200, 'p', 'q');
      tb.cover(covergroup({ points: { doomed: sv`p ##2 q`, fine: sv`p && x == 999 ##1 q && y == 77` } }));
      const { targets } = await tb.closeCoverage({ time: 2 });
      assert.deepEqual(
        targets.map(({ verdict }) => verdict),
        ['unknown', 'reached'],
      );
      await tb.cycles(5);
      assert.deepEqual(new Set(rows.slice(2).map(([, q], i) => `${rows[i][0]}${q}`)), new Set(['00', '01', '10']));
    }));
});

describe('the look-ahead', () => {
  const inputs = ['i0', 'i1', 'i2'].map((name) => t.variable(name, 1));
  const [r0, r1, r2] = ['r0', 'r1', 'r2'].map((name) => t.variable(name, 1));
  const registers = [
    [r0, inputs[1]],
    [r1, inputs[2]],
    [r2, r1],
  ].map(([current, next]) => ({ current, next }));
  const game = { inputs, others: [], registers, legal: t.all([inputs[0], r0, r2]), promised: t.TRUE };

  it('runs 1,000 legal cycles with the three frames that it picks, and meets a dead end with two', () => {
    const window = new Window(game, streamOf(1, 'w'));
    assert.deepEqual([window.frames, window.trial(1000, () => 1n)], [3, 1000]);
    assert.ok(new Window(game, streamOf(1, 'w'), 2).trial(1000, () => 1n) < 50);
  });

  it('grows when the rules count', () => {
    const count = t.variable('count', 4);
    const next = t.add(count, t.resize(t.or(inputs[0], t.nonzero(count)), 4));
    const window = new Window(
      { ...game, registers: [{ current: count, next }], legal: t.ult(count, t.constant(12, 4)) },
      streamOf(1, 'w'),
    );
    window.calibrate(() => 0n);
    assert.deepEqual([window.frames, window.trial(200, () => 0n)], [16, 200]);
  });
});

describe('the fixpoints, against an explicit search', () => {
  it('rule out exactly the inputs with no legal future, and find a dead end at its first cycle', () => {
    const inputs = [...'pqr'].map((name) => t.variable(name, 1));
    let strengthened = 0;
    for (let seed = 0; seed < 80; seed++) {
      const d = dice(seed);
      const literal = () => d.pick(['', '!']) + d.pick([...'pqr']);
      const texts = [0, 1, 2].map(
        () => `${literal()} && ${literal()} |-> ${d.pick(['##1', '##2', '##[1:2]'])} ${literal()}`,
      );
      const machines = texts.map((text, i) => checkMachine(lower(sv`${text}`, { p: 1, q: 1, r: 1 }), `m${i}`, t.FALSE));
      const game = gameOf(inputs, machines, [], t.FALSE);
      const value = (term, state, move) =>
        evaluate(term, (v) =>
          BigInt(
            inputs.includes(v)
              ? (move >> inputs.indexOf(v)) & 1
              : state[game.registers.findIndex(({ current }) => current === v)],
          ),
        );
      const after = (state, move) => game.registers.map(({ next }) => value(next, state, move)).join('');
      const start = '0'.repeat(game.registers.length);
      const [depths, moves] = [new Map([[start, 0]]), new Map()];
      for (const [state, depth] of depths) {
        moves.set(
          state,
          [0, 1, 2, 3, 4, 5, 6, 7].filter((move) => value(game.legal, state, move)),
        );
        for (const move of moves.get(state))
          if (!depths.has(after(state, move))) depths.set(after(state, move), depth + 1);
      }
      const alive = new Set(depths.keys());
      for (let round = 0; round < depths.size; round++)
        for (const state of alive)
          if (!moves.get(state).some((move) => alive.has(after(state, move)))) alive.delete(state);

      const { forbidden } = avoidance(game, 'strong', () => 0n);
      const played = new Set(alive.has(start) ? [start] : []);
      for (const state of played) {
        for (const move of moves.get(state)) {
          assert.equal(value(forbidden, state, move) === 0n, alive.has(after(state, move)), texts.join('; '));
          if (alive.has(after(state, move))) played.add(after(state, move));
        }
      }
      strengthened += +(forbidden !== t.FALSE);

      const { trace } = single(
        { p: 1, q: 1, r: 1 },
        Object.fromEntries(texts.map((text, i) => [i, sv`${text}`])),
      ).findDeadEnd('me');
      assert.equal(
        trace && trace.length - 1,
        [...depths].find(([state]) => moves.get(state).length === 0)?.[1],
        texts.join('; '),
      );
      const end = trace?.slice(0, -1).reduce((state, { p, q, r }) => after(state, p + 2 * q + 4 * r), start);
      if (trace) assert.deepEqual(moves.get(end), []);
    }
    assert.ok(strengthened > 15);
  });
});

describe('findDeadEnd', () => {
  it('gives a shortest trace, and the rules that conflict at its end', () => {
    const { verdict, rules, trace, report } = paper.findDeadEnd('me');
    assert.deepEqual(
      [verdict, rules, trace.length, trace[0].p, trace[1].q],
      ['reached', ['me.low', 'me.high'], 3, 1, 1],
    );
    assert.match(report, /no legal input for cycle 2: these rules conflict[^]*\nr +0 +0 +\?/);
  });

  it('clears a contract that has none', () => {
    for (const role of ['source', 'sink']) assert.deepEqual(stream.findDeadEnd(role), { verdict: 'unreachable' });
  });

  it("counts with a contract's state, and takes other signals as free", () => {
    const state = { n: { width: 8, next: sv`n + p` } };
    const counting = single({ p: 1 }, { must: sv`busy |-> p`, most: sv`n == 100 |-> !p` }, { state });
    assert.throws(() => counting.findDeadEnd('me'), /no role drives 'busy'; give its width/);
    const { trace } = counting.findDeadEnd('me', { signals: { busy: 1 } });
    assert.deepEqual([trace.length, trace.at(-1)], [101, { busy: 1 }]);
  });

  it('is an error, not a proof, when no first cycle meets the assumptions', () => {
    const empty = contract({
      roles: { me: { drives: { p: 1 } }, other: { drives: { q: 1 }, rules: { no: sv`q && !q` } } },
    });
    assert.throws(() => empty.findDeadEnd('me'), /allow no first cycle/);
  });
});
