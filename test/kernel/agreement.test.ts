// Random sequences of waits and writes must read the same on every simulator, by the fast path and by the slow one.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { contract, sv } from 'seamark';
import { dice } from '../support/dice.ts';
import { failure, inline, scratch } from '../support/scratch.ts';
import { onEachSimulator, verilogSimulators } from '../support/tools.ts';

const verilog = (
  more,
) => `module mix (input clk, rst_n, en, input [7:0] a, b, output logic [7:0] p, q, r, output [7:0] s);
  assign s = a ^ p;
  always_ff @(posedge clk or negedge rst_n) if (!rst_n) p <= 0; else p <= p + a + b;
  ${more}
endmodule`;
const vhdl = (more) => `library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;
entity mix is port (clk, rst_n, en: in std_logic; a, b: in unsigned(7 downto 0); p, q, r, s: out unsigned(7 downto 0)); end;
architecture rtl of mix is begin
  s <= a xor p;
  p <= x"00" when rst_n = '0' else p + a + b when rising_edge(clk);
  ${more}
end;`;

const designs = {
  'one edge': [
    verilog('always_ff @(posedge clk or negedge rst_n) if (!rst_n) {q, r} <= 0; else if (en) {q, r} <= {s, q};'),
    vhdl(`q <= x"00" when rst_n = '0' else s when rising_edge(clk) and en = '1';
      r <= x"00" when rst_n = '0' else q when rising_edge(clk) and en = '1';`),
  ],
  'a falling edge and a latch': [
    verilog(`always_ff @(negedge clk or negedge rst_n) if (!rst_n) q <= 0; else q <= q + s;
      always @* if (!rst_n) r = 0; else if (clk) r = a;`),
    vhdl(`q <= x"00" when rst_n = '0' else q + s when falling_edge(clk);
      r <= x"00" when rst_n = '0' else a when clk = '1';`),
  ],
};
const noise = contract({ roles: { source: { drives: { b: 8 }, rules: { moves: sv`1 |=> !$stable(b)` } } } });

async function wander(tb) {
  const { dut } = tb;
  const { below } = dice(tb.seed);
  const waits = [
    () => tb.clock.rise(),
    () => tb.clock.rise(),
    () => tb.clock.fall(),
    () => tb.settled(),
    () => tb.cycles(below(5)),
    () => tb.wait(`${1 + below(25)}ns`),
    () =>
      tb.first(
        () => dut.p[0].rise(),
        () => tb.cycles(3),
      ),
    () =>
      tb.first(
        () => dut.q.change(),
        () => tb.wait('17ns'),
      ),
    () => tb.until(() => dut.b.value & 1),
  ];
  const log = [];
  tb.play(noise.at(dut), 'source');
  for (let step = 0; step < 300; step++) {
    if (below(2)) dut.a.value = below(256);
    if (below(4) === 0) dut.en.value = below(2);
    await (step === 150 ? tb.cycles(10_100) : step === 250 ? tb.reset() : waits[below(waits.length)]());
    log.push(
      [step, tb.time, tb.cycle, ...['clk', 'a', 'b', 'p', 'q', 'r', 's'].map((name) => dut[name].value)].join(' '),
    );
  }
  return log;
}

onEachSimulator(
  'a random test',
  (simulator) => {
    for (const [title, [inVerilog, inVhdl]] of Object.entries(designs)) {
      it(`reads what it reads on the embedded simulator with waves, with ${title}`, async () => {
        const [reference, dut] = [inline(inVerilog), inline(simulator === 'ghdl' ? inVhdl : inVerilog)];
        for (const seed of [1, 2]) {
          const waves = join(scratch(), 'w.vcd');
          assert.deepEqual(
            await dut.run(wander, { simulator, seed }),
            await reference.run(wander, { simulator: 'embedded', seed, waves }),
          );
        }
      });
    }
  },
  ['verilator', 'icarus', 'ghdl', 'embedded'],
);

onEachSimulator(
  'a zero-delay loop in the design',
  (simulator) => {
    it('fails the test', () => {
      const ring = inline(`module ring (input go, output logic a = 0, output logic b = 0);
      always @* if (go) a <= !b;
      always @* if (go) b <= a;
    endmodule`);
      const body = (tb) => {
        tb.dut.go.value = 1;
        return tb.wait('1ns');
      };
      return failure(ring.run(body, { simulator }), /the design does not settle/);
    });
  },
  verilogSimulators,
);
