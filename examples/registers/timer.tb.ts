import assert from 'node:assert/strict';
import { apb, design, registerMap, type Testbench } from 'seamark';

const timer = design({
  sources: [new URL('timer.sv', import.meta.url)],
  top: 'timer',
  clock: 'PCLK',
  reset: '!PRESETn',
});

const map = registerMap({
  registers: {
    control: { offset: 0, fields: { enable: { bits: 0 } } },
    load: { offset: 4, fields: { cycles: { bits: [15, 0], reset: 1000, path: 'load' } } },
    status: { offset: 8, fields: { expired: { bits: 0, access: 'W1C', volatile: true } } },
  },
});

const modelOf = (tb: Testbench) => map.at(tb, apb.master(tb, apb.at(tb.dut)));

describe('timer', () => {
  it('has the registers of its map', () =>
    timer.run(async (tb) => {
      const model = modelOf(tb);
      await model.testReset();
      await model.testBits();
    }));

  it('interrupts until the flag is cleared', () =>
    timer.run(async (tb) => {
      const { control, load, status } = modelOf(tb).registers;
      await load.write(20);
      await control.write({ enable: true });
      await tb.timeout(25, () => tb.dut.irq.rise());
      assert.equal(await status.fields.expired.read(), 1);
      await status.write({ expired: 1 });
      assert.equal(await status.read(), 0);
    }));
});
