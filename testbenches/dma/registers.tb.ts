import assert from 'node:assert/strict';
import type { Testbench } from 'seamark';
import { block, catches } from './designs.ts';
import { registersEnv } from './env/registers.ts';

function readyMade(tb: Testbench) {
  const env = registersEnv(tb);
  return env.run(async () => {
    await env.model.testReset();
    await env.model.testBits();

    const { control, events, finished, go } = env.model.registers;
    await control.write({ mask: 1 });
    await events.write({ done: 1, failed: 1, slow: 1 });
    await tb.cycles(1);
    tb.dut.done.value = 1;
    await tb.cycles(2);
    tb.dut.done.value = 0;
    events.predict({ done: 1 });
    finished.predict(finished.mirror + 2);
    await Promise.all([events.read(), finished.read()]);

    env.commands.stall = 1;
    await go.write({ channel: 1 });
    await assert.rejects(go.write({ channel: 0 }), /SLVERR/);
    env.commands.stall = 0;
  });
}

describe('dma_regs', () => {
  it('resets, obeys each policy and makes descriptors', () => block('dma_regs').run(readyMade));
  catches('dma_regs', 1, 'a write clears every event', readyMade, /events.\w+ \(W1C\) is 0x0, and should be 0x1/);
});
