import assert from 'node:assert/strict';
import { apb, registerMap } from 'seamark';
import { failure, inline } from '../support/scratch.ts';
import { onEachSimulator } from '../support/tools.ts';

const dut = inline(`module block (input clk, rst, psel, penable, pwrite, input [7:0] paddr, input [31:0] pwdata,
    output reg [31:0] prdata, input [3:0] fault, input happen);
  reg [7:0] ctrl, other, key, count; reg [1:0] flags;
  wire write = psel && penable && pwrite, read = psel && penable && !pwrite;
  always @* case (paddr)
    0: prdata = {16'h5ea0 ^ (fault == 2 ? {8'b0, other} : 16'b0), 6'b0, flags, ctrl};
    4: prdata = other;
    8: prdata = count;
    default: prdata = 0;
  endcase
  always @(posedge clk) begin
    if (write && paddr == 0) ctrl <= pwdata[7:0] & (fault == 3 ? 8'hdf : 8'hff);
    if (write && paddr == 0 && fault != 4) flags <= flags & ~pwdata[9:8];
    if (write && (paddr == 4 || fault == 5 && paddr == 12)) other <= pwdata[7:0];
    if (write && paddr == 12 && fault != 6) key <= pwdata[7:0];
    if (read && paddr == 8 && fault != 7) count <= 0;
    if (happen) begin flags <= 3; count <= count + 1; end
    if (rst) {ctrl, other, key, count, flags} <= {7'h09, fault == 1, 26'b0};
  end
endmodule`);

const map = registerMap({
  registers: {
    main: {
      offset: 0,
      fields: {
        ctrl: { bits: [7, 0], reset: 0x12, path: 'ctrl' },
        flags: { bits: [9, 8], access: 'W1C', path: 'flags' },
        id: { bits: [31, 16], access: 'RO', reset: 0x5ea0 },
      },
    },
    other: { offset: 4, path: 'other', fields: { low: { bits: [3, 0] }, high: { bits: [7, 4] } } },
    count: { offset: 8, fields: { events: { bits: [7, 0], access: 'RC', path: 'count' } } },
    key: { offset: 12, fields: { key: { bits: [7, 0], access: 'WO', path: 'key' } } },
  },
});

onEachSimulator(
  'a register model',
  (simulator) => {
    const run = (fault, body) =>
      dut.run(
        async (tb) => {
          const bus = apb.master(tb, apb.at(tb.dut));
          const model = map.at(tb, bus);
          tb.dut.fault.value = fault;
          await tb.reset();
          await body(model, tb, bus);
        },
        { simulator },
      );
    const both = (model) => model.testReset().then(() => model.testBits());

    it('passes a sound block', () => run(0, both));

    it('catches a fault of each policy', async () => {
      const faults = [
        /reset value[^]*main.ctrl \(RW\) is 0x13, and should be 0x12/,
        /main.id \(RO\)/,
        /main.ctrl \(RW\)/,
        /main.flags \(W1C\)/,
        /other.low/,
        /key.key \(WO\)/,
        /count.events \(RC\)/,
      ];
      for (const [i, pattern] of faults.entries()) await failure(run(i + 1, both), pattern);
    });

    it('follows both doors, other traffic and reset', () =>
      run(0, async ({ registers: { main, other, count } }, tb, bus) => {
        tb.dut.happen.value = 1;
        await tb.cycles(3);
        tb.dut.happen.value = 0;
        main.predict({ flags: 3 });
        count.predict(3);
        await main.fields.ctrl.write(0x44);
        assert.equal(await main.read(), 0x5ea00344);
        await main.write({ flags: 1 });
        assert.deepEqual([main.mirror, await main.fields.flags.read()], [0x5ea00244, 2]);
        assert.deepEqual([count.peek(), await count.read(), await count.read()], [3, 3, 0]);
        await bus.writeWord(4, 0x21);
        await tb.settled();
        other.fields.high.poke(9);
        assert.equal(await other.read(), 0x91);
        await tb.reset();
        assert.deepEqual([other.mirror, main.fields.ctrl.mirror], [0, 0x12]);
        assert.throws(() => main.write({ ctrl: 256 }), /256 does not fit main.ctrl/);
        assert.throws(() => main.write({ crtl: 1 }), /did you mean 'ctrl'/);
      }));
  },
  ['icarus'],
);

describe('a register map', () => {
  it('refuses fields that overlap or stick out', () => {
    const make = (fields) => () => registerMap({ registers: { r: { offset: 0, fields } } });
    assert.throws(make({ a: { bits: [3, 0] }, b: { bits: 3 } }), /registers\.test\.ts:\d+: r.a and r.b overlap/);
    assert.throws(make({ a: { bits: 32 } }), /from 31 to 0/);
    assert.throws(make({ a: { bits: 0, access: 'W1S' } }), /must be one of RW, RO, WO, W1C, RC/);
  });
});
