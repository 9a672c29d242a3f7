// The same bursts three ways: as an item, from a SystemVerilog class, and as the rules of a played role.
import assert from 'node:assert/strict';
import { contract, design, enumeration, randomizable, sv, uint, type Drawn, type Testbench } from 'seamark';

const splitter = design({
  sources: [new URL('splitter.sv', import.meta.url)],
  top: 'splitter',
  clock: 'clk',
  reset: 'rst',
});

const Burst = randomizable({
  name: 'Burst',
  fields: { addr: uint(32), len: uint(8), size: uint(2), kind: enumeration({ FIXED: 0, INCR: 1 }) },
  rules: {
    aligned: sv`addr % (1 << size) == 0`,
    onePage: (b) => b.kind.is('INCR').implies(b.addr.bits(11, 0).add(b.len.add(1).shl(b.size)).le(4096)),
    mix: sv`kind dist { FIXED := 1, INCR := 4 }; len dist { 0 := 1, [1:15] :/ 3, [16:255] :/ 1 };`,
  },
});

/** A derived item, whose last beat is the last of its page. */
const AtPageEnd = Burst.extend({ rules: { ends: sv`kind == INCR && addr[11:0] + ((len + 1) << size) == 4096` } });

async function send({ dut, clock }: Testbench, { addr, len, size, kind }: Drawn<typeof Burst>) {
  [dut.in_valid.value, dut.in_addr.value, dut.in_len.value, dut.in_size.value, dut.in_incr.value] = [
    1,
    addr,
    len,
    size,
    kind,
  ];
  await clock.rise();
  dut.in_valid.value = 0;
  for (let beat = 0; beat <= len; beat++) {
    await clock.rise();
    assert.equal(dut.out_addr.value, addr + kind * (beat << size));
  }
}

describe('splitter', () => {
  it('splits random bursts', () =>
    splitter.run(async (tb) => {
      for (let i = 0; i < 100; i++) await send(tb, tb.random(Burst));
      for (let i = 0; i < 10; i++) await send(tb, tb.random(AtPageEnd));
      await send(tb, tb.random(Burst, { with: sv`len == 255 && size == 3` }));
      assert.ok(tb.generator(Burst).sampling.exact);
    }));

  it('splits the bursts of a SystemVerilog class', () =>
    splitter.run(async (tb) => {
      const FromClass = randomizable<Drawn<typeof Burst>>({ file: new URL('burst.sv', import.meta.url) });
      for (let i = 0; i < 100; i++) await send(tb, tb.random(FromClass));
    }));

  it('keeps to the page under a played role', () =>
    splitter.run(async (tb) => {
      const requests = contract({
        roles: {
          master: {
            drives: { valid: 1, addr: 32, len: 8, size: 2, incr: 1 },
            rules: {
              holds: sv`valid && !ready |=> valid && $stable({addr, len, size, incr})`,
              onePage: sv`valid && incr |-> addr[11:0] + ((len + 1) << size) <= 4096`,
            },
          },
        },
      });
      tb.play(requests.at(tb.dut, 'in_'), 'master', {
        bias: { valid: [{ when: sv`out_valid`, chance: 0.1 }, { chance: 0.8 }] },
        prefer: sv`len dist { 0 := 1, [1:15] :/ 3, [16:255] :/ 1 }`,
      });
      tb.assert(sv`out_valid ##1 out_valid |-> out_addr >= $past(out_addr)`);
      await tb.cycles(20_000);
    }));
});
