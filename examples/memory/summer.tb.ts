// Fills a memory in one call, lets the design work on it, and reads it back in one call.
import assert from 'node:assert/strict';
import { design, type Testbench } from 'seamark';

const summer = design({ sources: [new URL('summer.sv', import.meta.url)], top: 'summer', clock: 'clk', reset: 'rst' });

async function sum(tb: Testbench) {
  tb.dut.start.value = 1;
  await tb.cycles(1);
  tb.dut.start.value = 0;
  await tb.dut.busy.fall();
  await tb.settled();
}

describe('summer', () => {
  it('sums a list of words', () =>
    summer.run(async (tb) => {
      const words = Array.from({ length: 1024 }, (_, i) => i);
      tb.load(tb.dut.ram, words);
      await sum(tb);
      assert.deepEqual(
        tb.dump(tb.dut.ram),
        words.map((i) => (i * (i + 1)) / 2),
      );
    }));

  it('sums an image from a file', () =>
    summer.run(async (tb) => {
      tb.load(tb.dut.ram, new Uint32Array(1024));
      tb.load(tb.dut.ram, new URL('image.hex', import.meta.url));
      await sum(tb);
      assert.equal(tb.dut.ram[1023].value, 0xffff0123);
    }));
});
