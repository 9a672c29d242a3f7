// Run it with: npx seamark run examples/first-test
import assert from 'node:assert/strict';
import { design } from 'seamark';

const counter = design({
  sources: [new URL('counter.sv', import.meta.url)],
  top: 'counter',
  clock: 'clk',
  reset: 'rst',
});

describe('counter', () => {
  it('counts while it is enabled', () =>
    counter.run(async (tb) => {
      tb.dut.enable.value = 1;
      await tb.cycles(3);
      // At an edge you read the values from just before it.
      assert.equal(tb.dut.count.value, 2);
      tb.dut.enable.value = 0;
      await tb.settled();
      assert.equal(tb.dut.count.value, 3);
      await tb.cycles(10);
      assert.equal(tb.dut.count.value, 3);
    }));

  it('wraps after 256 cycles', () =>
    counter.run(async (tb) => {
      const start = tb.cycle;
      tb.dut.enable.value = 1;
      await tb.timeout('3us', () => tb.dut.wrapped.rise());
      assert.equal(tb.cycle - start, 256);
    }));
});
