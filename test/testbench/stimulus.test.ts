import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { contract, covergroup, sv } from 'seamark';
import { assertWeights, range } from '../support/draws.ts';
import { failure, inline, scratch } from '../support/scratch.ts';
import { describeWith, onEachSimulator } from '../support/tools.ts';

const top =
  inline(`module top (input clk, rst, valid, input [3:0] len, input [7:0] key, input [31:0] a, b, output logic [1:0] phase, output ready);
  always_ff @(posedge clk) phase <= rst ? 0 : phase + 1;
  assign ready = phase != 1;
endmodule`);
const single = (drives, rules, state) => contract({ state, roles: { me: { drives, rules } } });

/** Plays the contract, and gives the values at each edge. */
async function played(tb, port, options, cycles = 4000) {
  tb.play(port.at(tb.dut), 'me', options);
  const rows = [];
  for (let i = 0; i < cycles; i++) {
    await tb.clock.rise();
    rows.push(Object.fromEntries(['valid', 'len', 'phase', 'key'].map((name) => [name, tb.dut[name].value])));
  }
  return rows;
}

function assertSpread(rows, name, weights) {
  assert.ok(rows.length > 300);
  let i = 0;
  assertWeights(rows.length, () => rows[i++][name], weights);
}

onEachSimulator(
  'the options of tb.play',
  (simulator) => {
    const run = (body) => top.run(body, { simulator, seed: 1 });

    it("take a bias from the design's state, the first case that holds", async () => {
      const bias = {
        valid: [
          { when: sv`phase == 0`, chance: 0.1 },
          { when: (s) => s.phase.lt(2), chance: 1 },
          { when: sv`phase == 2`, chance: 0.75 },
        ],
      };
      const rows = await run((tb) => played(tb, single({ valid: 1 }), { bias }));
      for (const [phase, chance] of [0.1, 1, 0.75, 0.5].entries())
        assertSpread(
          rows.filter((row) => row.phase === phase),
          'valid',
          [
            [1, chance],
            [0, 1 - chance],
          ],
        );
    });

    it("take a bias from a sequence and from the contract's state, and weigh it with the rules", async () => {
      const port = single(
        { valid: 1, len: 4 },
        { few: sv`valid ? len < 2 : len == 0 || count > 3` },
        { count: { width: 2, next: sv`count + 1` } },
      );
      const bias = {
        valid: [{ when: sv`valid[*2] ##1 1`, chance: 0 }, { when: sv`count == 3`, chance: 0.9 }, { chance: 0.2 }],
      };
      const rows = await run(async (tb) => {
        tb.watch(port.at(tb.dut));
        await tb.cycles(3);
        return played(tb, port, { bias }, 6000);
      });
      const isRun = (i) => i > 1 && rows[i - 1].valid && rows[i - 2].valid;
      assert.deepEqual([...new Set(rows.filter((_, i) => isRun(i)).map(({ valid }) => valid))], [0]);
      assertSpread(
        rows.filter(({ phase }, i) => !isRun(i) && phase === 3),
        'valid',
        [
          [1, 1.8],
          [0, 0.1],
        ],
      );
      assertSpread(
        rows.filter(({ phase }, i) => !isRun(i) && phase !== 3),
        'valid',
        [
          [1, 0.4],
          [0, 0.8],
        ],
      );
    });

    it('weigh values and ranges, by the state, within the rules', async () => {
      const port = single({ len: 4 }, { not3: sv`len != 3`, last: sv`phase == 3 |-> len == 15` });
      for (const prefer of [
        sv`len dist { 0 := 2, [1:4] :/ 4 * phase }`,
        (s, c) =>
          c.dist(s.len, [
            [0, 2],
            [[1, 4], { shared: s.phase.mul(4) }],
          ]),
      ]) {
        const rows = await run((tb) => played(tb, port, { prefer }));
        for (const phase of [0, 1, 2])
          assertSpread(
            rows.filter((row) => row.phase === phase),
            'len',
            [[0, 2], ...[1, 2, 4].map((len) => [len, phase])],
          );
        assertSpread(
          rows.filter((row) => row.phase === 3),
          'len',
          [[15, 1]],
        );
      }
    });

    it('let the first true guard win, and a later preference win over an earlier', async () => {
      const port = single({ len: 4 }, { priority: sv`phase < 1 ? len == 9 : phase < 2 ? len < 4 : 1` });
      const prefer = [sv`len == 7`, sv`if (phase < 3) len == $past(len) + 4'd5; else if (phase > 1) len > 13;`];
      const rows = await run((tb) => played(tb, port, { prefer }));
      const spreads = [[9], range(0, 3), range(5, 8), [14, 15]];
      for (const [phase, lens] of spreads.entries())
        assertSpread(
          rows.filter((row) => row.phase === phase),
          'len',
          lens.map((len) => [len, 1]),
        );
    });

    it('reach a sequence that chance would not, within the rules', async () => {
      const unlock = sv`key == 8'h5a ##1 key == 8'hc3 ##[1:3] (key == 7 && phase == 2) ##1 (key == 1)[*3]`;
      const hits = (options) =>
        run(async (tb) => {
          const coverage = tb.cover(covergroup({ points: { unlock } }));
          await played(tb, single({ key: 8 }, { some: sv`key != 0` }), options, 1000);
          return coverage.hits.unlock;
        });
      assert.equal(await hits({}), 0);
      assert.ok((await hits({ toward: unlock })) > 30);
    });

    for (const [rule, options, expected] of [
      [sv`a == 5`, {}, 'direct true'],
      [sv`a < b`, {}, 'bdd true'],
      [sv`(a < 9) ^ (b > 70)`, { method: 'tree' }, 'bdd true'],
      [sv`a + phase < b`, { method: 'synthesis' }, 'synthesis false'],
      [sv`(a * b) >> 30 == phase`, { exact: true }, 'rejection true'],
    ]) {
      it(`say how they drew ${rule}`, () =>
        run(async (tb) => {
          const player = tb.play(single({ a: 32, b: 32 }, { rule }).at(tb.dut), 'me', options);
          await tb.cycles(300);
          assert.equal(`${player.sampling.method} ${player.sampling.exact}`, expected);
        }));
    }

    it('name a rule whose removal ends a dead end', () =>
      failure(
        run((tb) =>
          played(tb, single({ len: 4 }, { low: sv`phase == 2 |-> len < 3`, odd: sv`len[0]`, high: sv`len > 5` }), {}),
        ),
        /with phase = 2/,
        /without me.high, the other rules can hold/,
      ));

    it('refuse what cannot work', async () => {
      for (const [options, message] of [
        [
          { bias: { valid: [{ when: sv`len > 3`, chance: 0.1 }] } },
          /stimulus.test.ts:\d+: a bias cannot depend on len/,
        ],
        [{ bias: { valid: [{ chance: 0.1 }, { chance: 0.2 }] } }, /only the last case/],
        [{ bias: { valid: [{ if: sv`phase`, chance: 0.1 }] } }, /has no option 'if'/],
        [{ prefer: sv`lem < 3` }, /has no signal 'lem'; did you mean 'len'/],
        [{ prefer: sv`phase < 3` }, /reads nothing that the role drives/],
        [{ toward: sv`phase == 3` }, /toward reads nothing that me drives/],
        [{ method: 'synthesis', exact: true }, /never exact/],
        [{ method: 'fast' }, /method must be/],
      ])
        await failure(
          run((tb) => played(tb, single({ valid: 1, len: 4 }), options)),
          message,
        );
    });
  },
  ['embedded', 'icarus'],
);

describeWith(['iverilog', 'vvp'], 'a synthesized role', () => {
  it('keeps its rules on Icarus, passes legal proposals, and flags a dead end', async () => {
    const port = single(
      { valid: 1, len: 4, key: 8 },
      {
        holds: sv`valid && !ready |=> valid && $stable(len)`,
        onehot: sv`valid |-> $onehot(len)`,
        fits: sv`$signed(key) >>> 1 < $signed({1'b0, len}) && key % 8'd3 != sent`,
        stuck: sv`phase == 3 && sent == 3 |-> key > 200 && key < 100`,
      },
      { sent: { width: 2, next: sv`sent + (valid && ready)` } },
    );
    const module = await top.run((tb) => tb.synthesize(port.at(tb.dut), 'me', 'player'), { simulator: 'embedded' });
    const cwd = scratch({
      'player.v': module,
      'tb.v': `module tb;
        reg clk = 0, rst = 0, ready, random_valid; reg [1:0] phase; reg [3:0] random_len; reg [7:0] random_key;
        wire valid, dead_end; wire [3:0] len; wire [7:0] key;
        player p(.*);
        initial repeat (4000) begin
          {ready, phase, random_valid, random_len, random_key} = $random;
          #1 $display("%d %d %d %d %d %d %d %d %d", ready, phase, dead_end, valid, len, key, random_valid, random_len, random_key);
          clk = 1; #1 clk = 0;
        end
      endmodule`,
    });
    execFileSync('iverilog', ['-g2001', '-o', 'alone', 'player.v'], { cwd });
    execFileSync('iverilog', ['-g2012', '-o', 'sim', 'tb.v', 'player.v'], { cwd });
    const rows = execFileSync('vvp', ['sim'], { cwd, encoding: 'utf8' })
      .trim()
      .split('\n')
      .map((line) => line.trim().split(/ +/).map(Number));
    let [sent, held, dead, passed] = [0, undefined, 0, 0];
    for (const [ready, phase, deadEnd, ...values] of rows) {
      const isLegal = ([valid, len, key]) =>
        (held === undefined || (valid && len === held)) &&
        (!valid || [1, 2, 4, 8].includes(len)) &&
        (key << 24) >> 25 < len &&
        key % 3 !== sent;
      const [made, proposed] = [values.slice(0, 3), values.slice(3)];
      // After a dead end, what is held may itself be illegal.
      assert.equal(deadEnd, +((phase === 3 && sent === 3) || ![undefined, 1, 2, 4, 8].includes(held)));
      if (!deadEnd) assert.ok(isLegal(made), String(values));
      if (!deadEnd && isLegal(proposed)) assert.deepEqual(made, (passed++, proposed));
      dead += deadEnd;
      [sent, held] = [(sent + (made[0] & ready)) & 3, made[0] && !ready ? made[1] : undefined];
    }
    assert.ok(rows.length === 4000 && dead > 50 && dead < 1000 && passed > 200, `${dead} ${passed}`);
  });
});
