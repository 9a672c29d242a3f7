import assert from 'node:assert/strict';
import { covergroup, design, sv } from 'seamark';
import { stream } from './stream.ts';

const fifo = design({
  sources: [new URL('fifo.sv', import.meta.url)],
  top: 'fifo',
  clock: 'clk',
  reset: '!rst_n',
  parameters: { DEPTH: 512 },
});

describe('fifo', () => {
  it('passes one word through', () =>
    fifo.run(async (tb) => {
      tb.dut.in_valid.value = 1;
      tb.dut.in_data.value = 0xcafe;
      await tb.clock.rise();
      await tb.settled();
      assert.equal(tb.dut.out_data.value, 0xcafe);
    }));

  it('keeps order, even when full', () =>
    fifo.run(async (tb) => {
      const { dut } = tb;
      tb.play(stream.at(dut, 'in_'), 'source', { bias: { valid: 0.3 } });
      tb.play(stream.at(dut, 'out_'), 'sink');
      tb.cover(covergroup({ points: { full: sv`level == DEPTH`, overfull: sv`level > DEPTH` } }));

      const expected: number[] = [];
      tb.fork(async () => {
        for (;;) {
          await tb.clock.rise();
          if (dut.in_valid.value && dut.in_ready.value) expected.push(dut.in_data.value);
          if (dut.out_valid.value && dut.out_ready.value) assert.equal(dut.out_data.value, expected.shift());
        }
      });

      await tb.cycles(10_000);
      const { targets } = await tb.closeCoverage();
      await tb.cycles(10_000);
      assert.deepEqual(
        targets.filter(({ verdict }) => verdict !== 'reached').map(({ name, verdict }) => [name, verdict]),
        [['overfull', 'unreachable']],
      );
    }));
});
