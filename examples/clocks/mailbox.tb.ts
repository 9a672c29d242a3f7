// Two clocks, with a task on each and a queue between them.
import assert from 'node:assert/strict';
import { design } from 'seamark';

const mailbox = design({
  sources: [new URL('mailbox.sv', import.meta.url)],
  top: 'mailbox',
  clock: [
    { name: 'send_clk', period: '10ns' },
    { name: 'receive_clk', period: '27ns', phase: '3ns' },
  ],
  reset: 'rst',
});

describe('mailbox', () => {
  it('carries each word across once', () =>
    mailbox.run(async (tb) => {
      const { dut } = tb;
      const arrivals = tb.queue<number>();
      tb.fork(async () => {
        for (;;) {
          await dut.receive_clk.rise();
          if (dut.received.value) await arrivals.put(dut.receive_data.value);
        }
      }, 'receiver');

      for (const word of [0xcafe, 0xcafe, 0x0001, 0xffff]) {
        dut.send.value = 1;
        dut.send_data.value = word;
        await tb.until(() => dut.free.value);
        dut.send.value = 0;
        assert.equal(await tb.timeout('200ns', () => arrivals.get()), word);
      }
      await tb.cycles(10, dut.receive_clk);
      assert.equal(arrivals.length, 0);
    }));
});
