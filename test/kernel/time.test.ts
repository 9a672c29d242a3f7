import assert from 'node:assert/strict';
import { failure, inline } from '../support/scratch.ts';
import { everySimulator, onEachSimulator, verilogSimulators } from '../support/tools.ts';

const crossing = {
  verilog: `module crossing (input a, b, rst, output logic [7:0] na, nb, a_in_b, b_in_a);
    always_ff @(posedge a) {na, b_in_a} <= rst ? 0 : {na + 8'd1, nb};
    always_ff @(posedge b) {nb, a_in_b} <= rst ? 0 : {nb + 8'd1, na};
  endmodule`,
  vhdl: `entity crossing is port (a, b, rst: in bit; na, nb, a_in_b, b_in_a: out natural); end;
    architecture rtl of crossing is begin
    process begin wait until a = '1'; na <= 0 when rst else na + 1; b_in_a <= 0 when rst else nb; end process;
    process begin wait until b = '1'; nb <= 0 when rst else nb + 1; a_in_b <= 0 when rst else na; end process;
  end;`,
};

const delayed = {
  verilog: `module delayed (input clk, d, output logic q = 0, output late, output logic tick = 0);
    always @(posedge clk) q <= #2 d;
    assign #13 late = q;
    initial repeat (4) #35 tick = !tick;
  endmodule`,
  vhdl: `entity delayed is port (clk, d: in bit; q, late, tick: out bit); end;
    architecture rtl of delayed is begin
    q <= d after 2 ns when rising_edge(clk);
    late <= q after 13 ns;
    tick <= '1' after 35 ns, '0' after 70 ns, '1' after 105 ns, '0' after 140 ns;
  end;`,
};

onEachSimulator(
  'time',
  (simulator) => {
    const language = simulator === 'ghdl' ? 'vhdl' : 'verilog';
    const twoClocks = (period, phase) => inline(crossing[language], { clock: ['a', { name: 'b', period, phase }] });

    for (const [period, phase] of [
      [10, 0],
      [4, 0],
      [14, 3],
    ]) {
      it(`runs a second clock of ${period} ns with a phase of ${phase} ns as a list of their edges does`, () =>
        twoClocks(`${period}ns`, `${phase}ns`).run(
          async (tb) => {
            const start = tb.time;
            assert.ok(start >= Math.max(40, phase + 4 * period) && start % 10 === 0);
            let model = { na: 0, nb: 0, a_in_b: 0, b_in_a: 0 };
            for (let time = start + 1; time < start + 150; time++) {
              await tb.wait('1ns');
              assert.deepEqual(Object.fromEntries(Object.keys(model).map((name) => [name, tb.dut[name].value])), model);
              model = {
                ...model,
                ...(time % 10 === 0 && { na: model.na + 1, b_in_a: model.nb }),
                ...((time - phase) % period === 0 && { nb: model.nb + 1, a_in_b: model.na }),
              };
            }
            await tb.dut.b.rise();
            const { time } = tb;
            await tb.cycles(3, tb.dut.b);
            assert.equal(tb.time - time, 3 * period);
          },
          { simulator },
        ));
    }

    it('applies reset again in mid-test', () =>
      twoClocks('30ns', '0ns').run(
        async (tb) => {
          await tb.cycles(20);
          assert.ok(tb.dut.nb.value > 0);
          await tb.reset();
          assert.deepEqual([tb.dut.na.value, tb.dut.nb.value, tb.dut.rst.value], [0, 0, 0]);
        },
        { simulator },
      ));

    if (simulator === 'embedded') {
      it('refuses a delay at its line', () =>
        failure(
          inline(delayed.verilog.replace(/initial.*/, '')).run(() => {}, { simulator }),
          /delayed\.sv:2: .*# delays/,
        ));
      return;
    }

    it('follows delays in the HDL', () =>
      inline(delayed[language]).run(
        async (tb) => {
          const { dut } = tb;
          const timeOf = (wait) => wait.then(() => tb.time);
          dut.d.value = 1;
          await tb.clock.rise();
          await tb.settled();
          assert.equal(dut.q.value, 0);
          assert.deepEqual(await Promise.all([dut.q.rise(), dut.tick.rise()].map(timeOf)), [12, 35]);
          dut.d.value = 0;
          assert.deepEqual([await timeOf(dut.late.fall()), dut.late.value], [55, 1]);
          await tb.cycles(6);
          assert.deepEqual([tb.time, dut.tick.value], [110, 1]);
        },
        { simulator },
      ));

    it('wakes on a clock that the design makes, and says when its events run out', () =>
      failure(
        inline(delayed[language].replace(/assign #.*/, ''), { clock: undefined }).run(
          async (tb) => {
            await tb.cycles(2, tb.dut.tick);
            assert.equal(tb.time, 105);
            await tb.dut.tick.rise();
          },
          { simulator },
        ),
        /can never wake: it waits for tick/,
        /the test waits for tick\.rise\(\) +test\/kernel\/time\.test\.ts:\d+/,
      ));
  },
  everySimulator,
);

onEachSimulator(
  'a timescale',
  (simulator) => {
    const text = 'module scaled (input clk, output logic q); always_ff @(posedge clk) q <= 1; endmodule';

    it('that is too coarse for the clock is refused', async () => {
      const clock = { name: 'clk', period: '1ns' };
      const pattern = /half-period of a 1ns clock is not a whole number of 1ns/;
      await failure(
        inline(`\`timescale 1ns / 1ns\n${text}`, { clock }).run(() => {}, { simulator }),
        pattern,
      );
      await failure(
        inline(text, { clock, timescale: '1ns/1ns' }).run(() => {}, { simulator }),
        pattern,
      );
    });
  },
  verilogSimulators,
);
