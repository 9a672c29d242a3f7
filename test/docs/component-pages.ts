/** Cases for the pages on components and protocols, in the form of `simulation-pages.ts`. */
import assert from 'node:assert/strict';
import { map, of, Subject } from 'rxjs';
import { apb, axi4, axiLite, axiStream, environment, monitor, randomizable, stream, uint, wishbone } from 'seamark';
import { signals, wires } from '../support/buses.ts';
import { failure, inline } from '../support/scratch.ts';
import { fifo, lab } from './lab.ts';

/** Runs a block on wires between two ports. `ports` maps the page's prefixes to `s_` and `m_`. */
function onWires(name, protocol, ports, body) {
  return wires(name === 'axiLite' ? `awprot:3 ${signals[name]}` : signals[name]).run((tb) => {
    const at = (scope, prefix = '', options = {}) => protocol.at(scope, ports[prefix], options);
    return body({ tb, [name]: { ...protocol, at } });
  });
}

/** The block writes before it makes its slave, so another slave answers until then. Gives the memory of that one. */
function onBus(name, protocol, master, slave) {
  return (run) =>
    onWires(name, protocol, { [master]: 's_', [slave]: 'm_' }, async (given) => {
      const early = protocol.slave(given.tb, given[name].at(given.tb.dut, slave));
      const later = (...settings) => (early.stop(), protocol.slave(...settings));
      const { last } = await run({ ...given, [name]: { ...given[name], slave: later } });
      assert.ok(last.active);
      return early.memory;
    });
}

const hasCafe = (at) => async (memory) => assert.deepEqual([...(await memory).read(at, 2)], [0xfe, 0xca]);
const Word = randomizable({ fields: { data: uint(32) } });
const SmallWord = randomizable({ fields: { data: uint(4) } });
const fifoEnvOf = async (runAt) => fifo.run(async (tb) => (await runAt(5)({ tb, Word, SmallWord })).fifoEnv);

const registers =
  inline(`module registers (input clk, rst, psel, penable, pwrite, input [15:0] paddr, input [31:0] pwdata, output [31:0] prdata);
    reg [31:0] control, status_q;
    assign prdata = paddr == 16'h4000 ? control : status_q;
    always @(posedge clk) if (rst) {control, status_q} <= {32'd2, 32'd0}; else if (psel && penable && pwrite) control <= pwdata;
  endmodule`);

export const componentPages = {
  'docs/from-uvm.md': [(run) => run()],
  'docs/components.md': [
    (run) => lab.run(async (tb) => assert.equal((await run({ tb, dut: tb.dut })).cycle, 9)),
    (run) =>
      failure(
        lab.run(async (tb) => (await run({ tb, sums: new Subject() }), tb.cycles(600))),
        /Timeout has occurred[^]*cycle 504/,
      ),
    (run) =>
      lab.run(async (tb) => {
        assert.equal((await run({ tb, dut: tb.dut })).sum, 3);
        assert.equal(tb.dut.sum.value, 6);
      }),
    (run) =>
      onWires('axi4', axi4, { '': 's_' }, async ({ tb }) => {
        axi4.slave(tb, axi4.at(tb.dut, 'm_'));
        const bus = axi4.master(tb, axi4.at(tb.dut, 's_'));
        const packets = [{ kind: 'write', address: 128, data: [1] }];
        const { last } = await run({ apbMaster: bus, axiMaster: bus, source: bus, packets, LENGTH: 0 });
        assert.equal(last[1][0], 64);
      }),
    (run) =>
      lab.run(async (tb) => {
        const operands = monitor(tb, () => tb.cycle < 7 && { id: tb.cycle, a: 1, b: 2 });
        const sums = operands.pipe(map(() => ({ sum: 3 })));
        const [source, sink] = [{ transactions: of({ data: 1 }) }, { transactions: of({ data: 1 }) }];
        const { last } = await run({
          tb,
          source,
          sink,
          requests: operands,
          answers: operands.pipe(map((request) => ({ ...request }))),
          operands,
          sums,
        });
        await tb.cycles(5);
        assert.ok(last.matched > 0);
      }),
    (run) => fifo.run(async (tb) => (await run({ tb, Word, SmallWord }), assert.ok(tb.cycle > 100))),
    async (run, runAt) => {
      const fifoEnv = await fifoEnvOf(runAt);
      await lab.run(async (tb) => {
        const seen = [];
        const loggingSink = (...settings) => {
          const sink = stream.sink(...settings);
          sink.transactions.subscribe(({ data }) => seen.push(data));
          return sink;
        };
        tb.dut.out_ready.value = 1;
        tb.fork(() => stream.source(tb, stream.at(tb.dut, 'in_')).run([4, 5]));
        await run({ tb, fifoEnv, loggingSink });
        assert.deepEqual(seen, [4, 5]);
      });
    },
    (run) =>
      lab.run(async (tb) => {
        const env = environment('waiter', {}, () => undefined)(tb);
        await run({ tb, env, dut: tb.dut });
        await env.run();
        assert.ok(tb.cycle > 20);
      }),
  ],
  'docs/registers.md': [(run) => registers.run(async (tb) => assert.equal((await run({ tb })).control.mirror, 3))],
  'docs/protocols.md': [
    (run) =>
      onWires('axi4', axi4, { s_axi_: 's_' }, async (given) => {
        // The block shows alternatives, of which only one may own the signals.
        const { tb } = given;
        const playing = { watch: (port) => tb.watch(port), play: (...settings) => tb.play(...settings).stop() };
        const { axi, printed } = await run({
          ...given,
          tb: { ...playing, dut: tb.dut, tb, path: '', active: true },
        });
        axi4.slave(tb, axi4.at(tb.dut, 'm_'));
        await axi.writeWord(0, 1);
        assert.equal(printed[0][0].kind, 'write');
      }),
    (run) =>
      wires(signals.axi4).run(async (tb) => {
        axi4.slave(tb, axi4.at(tb.dut, 'm_'));
        const { bytes, word, response } = await run({ bus: axi4.master(tb, axi4.at(tb.dut, 's_')) });
        assert.deepEqual([String(Buffer.from(bytes)), word, response], ['any length, any address', 0xcafe, 'OKAY']);
      }),
    (run) =>
      wires(signals.axi4).run(async (tb) => {
        await run({ tb, port: axi4.at(tb.dut, 'm_'), image: [9] });
        const bus = axi4.master(tb, axi4.at(tb.dut, 's_'));
        assert.deepEqual([...(await bus.read(0x8000_0000, 2))], [9, 0x8000_0001 % 251]);
        await failure(bus.read(0, 1), /DECERR/);
      }),
  ],
  'docs/protocols/apb.md': [(run) => hasCafe(0x10)(onBus('apb', apb, '', 'm_')(run))],
  'docs/protocols/axi-lite.md': [(run) => hasCafe(0x10)(onBus('axiLite', axiLite, 's_axil_', 'm_axil_')(run))],
  'docs/protocols/axi4.md': [
    (run) =>
      hasCafe(0xffd)(onBus('axi4', axi4, 's_axi_', 'm_axi_')((given) => run({ ...given, bytes: [0xfe, 0xca, 3, 4] }))),
  ],
  'docs/protocols/wishbone.md': [(run) => hasCafe(4)(onBus('wishbone', wishbone, 'wb_', 'mem_')(run))],
  'docs/protocols/axi-stream.md': [
    (run) =>
      onWires('axiStream', axiStream, { s_axis_: 's_', m_axis_: 'm_' }, async (given) =>
        assert.equal(String(Buffer.from((await run(given)).data)), 'hello'),
      ),
  ],
  'docs/protocols/stream.md': [
    (run) =>
      inline(`module split (input clk, rst, in_valid, out_ready, input [7:0] in_data, output in_ready, out_valid, output [3:0] out_addr, out_len);
          assign {in_ready, out_valid, out_addr, out_len} = {out_ready, in_valid, in_data};
        endmodule`).run(async (tb) => assert.equal((await run({ tb })).len, 1)),
  ],
};
