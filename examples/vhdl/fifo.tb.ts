// The contract that drives the Verilog FIFO drives a VHDL one as it is. It needs GHDL.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { design } from 'seamark';
import { stream } from '../fifo/stream.ts';

const fifo = design({
  sources: [new URL('fifo.vhd', import.meta.url)],
  top: 'fifo',
  clock: 'clk',
  reset: '!rst_n',
  parameters: { DEPTH: 5 },
});

describe('fifo in VHDL', () => {
  before(function () {
    try {
      execFileSync('ghdl', ['--version']);
    } catch {
      this.skip();
    }
  });

  it('fills up, and gives the first word first', () =>
    fifo.run(
      async (tb) => {
        const { dut } = tb;
        // Nothing has been written to the memory, so its output is undefined.
        assert.equal(dut.out_data.bits, 'x'.repeat(32));
        tb.play(stream.at(dut, 'in_'), 'source');
        await tb.until(() => dut.in_valid.value);
        const first = dut.in_data.value;
        await tb.until(() => !dut.in_ready.value);
        assert.deepEqual([dut.level.value, dut.out_data.value], [dut.DEPTH.value, first]);
      },
      { simulator: 'ghdl' },
    ));
});
