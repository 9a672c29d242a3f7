import assert from 'node:assert/strict';
import { design, sv } from 'seamark';

const arbiter = design({
  sources: [new URL('arbiter.sv', import.meta.url)],
  top: 'arbiter',
  clock: 'clk',
  reset: '!rst_n',
});
const properties = new URL('arbiter_props.sv', import.meta.url);

describe('arbiter', () => {
  it('keeps its assertions under the stimulus that its assumptions generate', () =>
    arbiter.run(async (tb) => {
      tb.assume(properties, { drives: ['req', 'data0', 'data1'] });
      tb.assert({ asked: sv`gnt[0] |-> $past(req[0])` });
      await tb.cycles(10_000);
      assert.deepEqual(
        tb.summary().filter(({ exercised }) => !exercised),
        [],
      );
    }));

  it('fails a requester that gives up early', () =>
    assert.rejects(
      arbiter.run(async (tb) => {
        tb.assert(properties);
        tb.dut.req.value = 3;
        await tb.cycles(1);
        tb.dut.req.value = 0;
        await tb.cycles(2);
      }),
      /broke rule held0/,
    ));
});
