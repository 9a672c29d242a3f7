import assert from 'node:assert/strict';
import {
  apb,
  axi4,
  axiLite,
  axiStream,
  BusError,
  ResetError,
  scoreboard,
  SparseMemory,
  stream,
  wishbone,
} from 'seamark';
import { signals, wires } from '../support/buses.ts';
import { failure, inline } from '../support/scratch.ts';
import { describeWith, onEachSimulator, simulatorTools } from '../support/tools.ts';

const options = { simulator: 'icarus', seed: 1 };
const dice = (seed) => (limit) => (seed = (seed * 48271) % 2147483647) % limit;
const bytes = (roll, length) => Uint8Array.from({ length }, () => roll(256));

const buses = {
  apb: [apb, wires(signals.apb)],
  axiLite: [axiLite, wires(signals.axiLite)],
  axi4: [axi4, wires(signals.axi4)],
  'axi4 of 128 bits': [axi4, wires(signals.axi4.replaceAll('data:32', 'data:128').replace('strb:4', 'strb:16'))],
  'classic Wishbone': [wishbone, wires(signals.wishbone)],
  'pipelined Wishbone': [wishbone, wires(signals.pipelined)],
};

const ends = (tb, protocol, master = {}, slave = {}) => [
  protocol.master(tb, protocol.at(tb.dut, 's_'), { stall: 0.3, ...master }),
  protocol.slave(tb, protocol.at(tb.dut, 'm_'), { stall: 0.3, ...slave }),
];

for (const [name, [protocol, dut]] of Object.entries(buses)) {
  describeWith(simulatorTools.icarus, `the agents of ${name}`, () => {
    it('move any bytes as a plain array would, and agree on each transaction', () =>
      dut.run(async (tb) => {
        const [master, slave] = ends(tb, protocol);
        const [roll, model] = [dice(7), new Uint8Array(400)];
        const writes = [master, slave].map(() => []);
        for (const [i, agent] of [master, slave].entries())
          agent.transactions.subscribe((each) => each.kind === 'write' && writes[i].push([each, each.cycle]));
        for (let i = 0; i < 40; i++) {
          const [at, data, from, length] = [roll(300), bytes(roll, roll(70)), roll(300), roll(70)];
          await master.write(3900 + at, data);
          model.set(data, at);
          assert.deepEqual(await master.read(3900 + from, length), model.slice(from, from + length));
        }
        assert.deepEqual(slave.memory.read(3900, 400), model);
        assert.deepEqual(writes[0], writes[1]);
      }, options));

    it('give and report errors', () =>
      dut.run(async (tb) => {
        const [master, slave] = ends(
          tb,
          protocol,
          {},
          { errors: ({ address }) => (address >= 64 ? 'SLVERR' : undefined) },
        );
        await master.writeWord(0, 5);
        assert.equal(Number(await master.readWord(0)), 5);
        const error = await failure(master.writeWord(64, 5), /got SLVERR for the write at 0x40 .*agents\.test\.ts:\d+/);
        assert.ok(error instanceof BusError && error.response === 'SLVERR');
        assert.equal((await master.send({ kind: 'read', address: 64, length: 1 })).response, 'SLVERR');
        assert.deepEqual([...slave.memory.read(64, 1)], [0]);
      }, options));

    it('reject what a reset cuts short, stay idle in it, and work after it', () =>
      dut.run(async (tb) => {
        const [master] = ends(tb, protocol);
        const cut = [master.write(0, new Uint8Array(200)), master.read(0, 200)];
        await tb.cycles(6);
        const reset = tb.reset();
        const later = master.write(16, [1, 2]);
        await tb.cycles(1);
        const busy = ['s_psel', 's_cyc', 's_awvalid', 's_wvalid', 's_arvalid', 'm_rvalid'].filter(
          (each) => each in tb.dut,
        );
        assert.deepEqual(
          busy.filter((each) => tb.dut[each].value),
          [],
        );
        for (const request of cut) await assert.rejects(request, ResetError);
        await Promise.all([reset, later]);
        assert.deepEqual([...(await master.read(16, 2))], [1, 2]);
      }, options));

    it('fail a request that gets no answer', () =>
      failure(
        dut.run((tb) => protocol.master(tb, protocol.at(tb.dut, 's_'), { timeout: 20 }).readWord(64), options),
        /has waited 20 cycles for .* the read at 0x40/,
      ));

    if (name.includes('128')) return;
    it('answer a played master', () =>
      dut.run(async (tb) => {
        const kinds = new Set();
        const slave = protocol.slave(tb, protocol.at(tb.dut, 'm_'), { stall: 0.2, errors: 0.2 });
        slave.transactions.subscribe(({ kind, response }) => kinds.add(`${kind} ${response}`));
        tb.play(protocol.at(tb.dut, 's_'), 'master', name === 'axi4' ? { bias: { awlen: 0.1, arlen: 0.1 } } : {});
        await tb.cycles(1500);
        assert.equal(kinds.size, 4);
      }, options));

    it('get answers from a played slave', () =>
      dut.run(async (tb) => {
        const master = protocol.master(tb, protocol.at(tb.dut, 's_'), { stall: 0.2, timeout: 500 });
        tb.play(protocol.at(tb.dut, 'm_'), 'slave');
        const requests = Array.from({ length: 60 }, (_, i) => ({
          ...(i % 2 ? { kind: 'read', length: 4 } : { kind: 'write', data: [i, 0, 0, 0] }),
          ...(name === 'axi4' && { id: i % 5, size: 1 }),
          address: 4 * i,
        }));
        const answers = await master.run(requests);
        assert.deepEqual(
          answers.map(({ address }) => address),
          requests.map(({ address }) => address),
        );
        assert.ok(new Set(answers.map(({ response }) => response)).size > 1);
      }, options));
  });
}

describeWith(simulatorTools.icarus, 'AXI4 bursts', () => {
  const dut = buses.axi4[1];
  const count = (length) => Array.from({ length }, (_, i) => i + 1);

  it('put the beats where the specification does', () =>
    dut.run(async (tb) => {
      const [master, { memory }] = ends(tb, axi4);
      const strobes = [];
      tb.fork(async () => {
        for (;;) {
          await tb.until(() => tb.dut.m_wvalid.value && tb.dut.m_wready.value);
          strobes.push(tb.dut.m_wstrb.value);
        }
      });
      await master.write(0x18, count(16), { burst: 'WRAP' });
      assert.deepEqual([...memory.read(0x10, 16)], [9, 10, 11, 12, 13, 14, 15, 16, 1, 2, 3, 4, 5, 6, 7, 8]);
      assert.deepEqual([...(await master.read(0x1c, 8, { burst: 'WRAP', size: 2 }))], [5, 6, 7, 8, 1, 2, 3, 4]);
      await master.write(0x41, count(6), { burst: 'FIXED' });
      assert.deepEqual([...memory.read(0x40, 5)], [0, 4, 5, 6, 0]);
      await master.write(0x83, count(4), { size: 2 });
      await master.send({ kind: 'write', address: 0x90, data: count(4), strobes: [true, false, false, true] });
      assert.deepEqual([...memory.read(0x90, 4)], [1, 0, 0, 4]);
      assert.deepEqual(strobes, [15, 15, 15, 15, 14, 14, 8, 3, 4, 9]);
    }, options));

  it('split at 4 KB and at 256 beats', () =>
    dut.run(async (tb) => {
      const [master] = ends(tb, axi4, { stall: 0 }, { stall: 0 });
      const seen = [];
      master.transactions.subscribe(({ address, beats }) => seen.push([address, beats]));
      await master.read(0xffd, 1100);
      assert.deepEqual(seen, [
        [0xffd, 1],
        [0x1000, 256],
        [0x1400, 19],
      ]);
      assert.throws(
        () => master.send({ kind: 'read', address: 0xffd, length: 4 }),
        /agents\.test\.ts:\d+: .*carries 3 at most/,
      );
      assert.throws(() => master.read(0, 12, { burst: 'WRAP' }), /cannot wrap/);
      assert.throws(() => master.read(0, 4, { id: 8 }), /8 does not fit s_arid/);
    }, options));

  it('reorder between IDs and never within one', () =>
    dut.run(async (tb) => {
      const memory = new SparseMemory({ fill: (address) => address % 251 });
      const [master] = ends(tb, axi4, {}, { memory, reorder: true, latency: [0, 30] });
      const order = [];
      master.transactions.subscribe(({ address }) => order.push(address / 32));
      const all = await Promise.all(count(60).map((i) => master.read(32 * i, 20, { id: i % 4 })));
      assert.deepEqual(
        all,
        count(60).map((i) => memory.read(32 * i, 20)),
      );
      assert.notDeepEqual(order, count(60));
      assert.deepEqual(
        order.filter((i) => i % 4 === 1),
        count(60).filter((i) => i % 4 === 1),
      );
      await Promise.all(count(60).map((i) => master.write(32 * i, count(9).fill(i), { id: i % 4 })));
      assert.deepEqual(
        count(60).map((i) => memory.read(32 * i + 8, 1)[0]),
        count(60),
      );
    }, options));
});

const [words, frames] = [wires(signals.stream), wires(signals.axiStream)];

onEachSimulator(
  'stream agents',
  (simulator) => {
    it('move a word in every cycle, or stall', () =>
      words.run(
        async (tb) => {
          const source = stream.source(tb, stream.at(tb.dut, 's_'));
          const sink = stream.sink(tb, stream.at(tb.dut, 'm_'));
          const first = tb.cycle;
          const sent = await source.run(async function* () {
            const cycles = [];
            for (let i = 0; i < 4; i++) cycles.push((await (yield i)).cycle - first);
            return cycles;
          });
          assert.deepEqual(sent, [1, 2, 3, 4]);
          sink.stall = (cycle) => cycle < first + 20;
          assert.equal((await source.send({ data: 0xffffffff })).cycle, first + 21);
          for (const data of [0, 1, 2, 3, 0xffffffff]) assert.deepEqual(await sink.receive(), { data });
        },
        { simulator },
      ));
  },
  ['icarus', 'embedded'],
);

describeWith(simulatorTools.icarus, 'AXI-Stream agents', () => {
  it('carry frames of any length, with sidebands and null bytes', () =>
    frames.run(async (tb) => {
      const source = axiStream.source(tb, axiStream.at(tb.dut, 's'), { stall: 0.3 });
      const sink = axiStream.sink(tb, axiStream.at(tb.dut, 'm_'), { stall: 0.3 });
      const board = scoreboard(tb, { actual: sink.transactions });
      const roll = dice(3);
      for (let length = 0; length < 30; length++) {
        const frame = { data: bytes(roll, length), id: roll(4), dest: roll(4) };
        board.expect(frame);
        await source.send(frame);
      }
      board.expect({ data: [1, 3, 4, 5], user: [6, 7] });
      await source.send({ data: [1, 2, 3, 4, 5], keep: [true, false, true, true, true], user: [6, 7] });
    }, options));

  const byHand = (beats) =>
    frames.run(async (tb) => {
      const got = [];
      axiStream.sink(tb, axiStream.at(tb.dut, 'm_')).transactions.subscribe(({ data }) => got.push([...data]));
      for (const [bits, keep, id, last] of beats) {
        const { s_tvalid, s_tdata, s_tkeep, s_tstrb, s_tid, s_tlast } = tb.dut;
        s_tdata.bits = bits.padStart(32, 'x');
        [s_tvalid.value, s_tkeep.value, s_tstrb.value, s_tid.value, s_tlast.value] = [1, keep, keep, id, last];
        await tb.cycles(1);
      }
      return got;
    }, options);

  it('ignore X in a lane that tkeep drops, and fail on X in a kept one', async () => {
    assert.deepEqual(await byHand([['00000101', 1, 0, 1]]), [[5]]);
    await failure(byHand([['00000101', 3, 0, 1]]), /broke rule source\.dataKnown/);
  });

  it('keep interleaved frames apart', async () => {
    const beats = [
      ['00000001', 1, 0, 0],
      ['00000010', 1, 1, 0],
      ['00000011', 1, 2, 1],
      ['00000100', 1, 0, 1],
      ['00000101', 1, 1, 1],
    ];
    assert.deepEqual(await byHand(beats), [[3], [1, 4], [2, 5]]);
  });

  it('work on a second clock', () =>
    inline(
      `module two (input clk, slow, rst, output valid, input ready, output reg [7:0] data);
        assign valid = !rst; always @(posedge slow) data <= rst ? 0 : data + ready; endmodule`,
      { clock: ['clk', { name: 'slow', period: '34ns' }] },
    ).run(async (tb) => {
      const sink = stream.sink(tb, stream.at(tb.dut, '', { clock: tb.dut.slow }), { stall: 0.5 });
      for (let data = 0; data < 20; data++) assert.deepEqual(await sink.receive(), { data });
    }, options));
});

describeWith(simulatorTools.icarus, 'port binding', () => {
  const dut =
    inline(`module ram (input clk, rst, CYC_I, STB_I, WE_I, input [7:2] ADR_I, input [31:0] DAT_I, output reg [31:0] DAT_O, output reg ACK_O,
      input i_a_valid, output o_a_ready, input [3:0] i_a_len, input [39:0] where);
    reg [31:0] words [0:63];
    assign o_a_ready = 1;
    always @(posedge clk) begin
      ACK_O <= !rst && CYC_I && STB_I && !ACK_O;
      if (CYC_I && STB_I && WE_I) words[ADR_I] <= DAT_I;
      DAT_O <= words[ADR_I];
    end
  endmodule`);

  it('takes either case, marks of direction, missing options and a map', () =>
    dut.run(async (tb) => {
      const master = wishbone.master(tb, wishbone.at(tb.dut));
      await master.writeWord(8, 0xcafe);
      assert.equal(await master.readWord(8), 0xcafe);
      assert.equal(tb.dut.words[2].value, 0xcafe);
      assert.throws(() => master.write(8, [1]), /there is no sel/);
      assert.throws(() => (tb.dut.CYC_I.value = 1), /master drives it, since .*agents\.test\.ts/);
      const port = stream.at(tb.dut, 'a_', { payload: ['len', 'addr'], map: { addr: 'where' } });
      assert.deepEqual(await stream.source(tb, port).send({ len: 3, addr: 2n ** 39n }), { len: 3, addr: 2n ** 39n });
    }, options));

  it('prefers a port to a register that is spelt like it', () =>
    inline(`module inner (input clk, IN_VALID, output IN_READY, input [7:0] IN_DATA);
      reg in_ready = 1; assign IN_READY = !in_ready; endmodule
      module outer (input clk, IN_VALID, output IN_READY, input [7:0] IN_DATA);
      wire in_valid = !IN_VALID, in_ready = !IN_READY; inner u (.*); endmodule`).run(async (tb) => {
      const seen = [];
      for (const scope of [tb.dut, tb.dut.u])
        stream.monitor(tb, stream.at(scope, 'in_')).subscribe((each) => seen.push(each));
      await tb.cycles(2);
      tb.dut.IN_VALID.value = 1;
      await tb.cycles(2);
      assert.deepEqual(seen, []);
    }, options));

  it('fails a read of X', () =>
    failure(
      dut.run((tb) => wishbone.master(tb, wishbone.at(tb.dut)).readWord(4), options),
      /got X or Z in the read at 0x4/,
    ));

  it('lists what it looked for and what is there', async () => {
    await failure(
      dut.run((tb) => stream.at(tb.dut, 'a_'), options),
      /agents\.test\.ts:\d+: ram has no signal 'a_data'/,
      /looked for a_data, a_data_i, i_a_data, in either case/,
      /it has .*i_a_len/,
    );
    await failure(
      dut.run((tb) => axi4.at(tb.dut), options),
      /no signal 'awvalid'/,
    );
    await failure(
      dut.run((tb) => wishbone.slave(tb, wishbone.at(tb.dut)), options),
      /cannot drive ACK_O: it is an output/,
    );
  });
});

describeWith(simulatorTools.icarus, 'an AXI-Lite slave that answers in the cycle of its request', () => {
  const dut =
    inline(`module eager (input clk, rst, arvalid, rready, input [7:0] araddr, output reg arready, rvalid, output reg [31:0] rdata);
    wire takes = !rst && arvalid && !arready && !rvalid;
    always @(posedge clk) begin
      arready <= takes;
      rvalid <= takes || !rst && rvalid && !rready;
      if (takes) rdata <= araddr + 1;
    end
  endmodule`);
  const read = (waive) =>
    dut.run((tb) => {
      const master = axiLite.master(tb, axiLite.at(tb.dut, '', { waive }), { stall: 0.5 });
      return Promise.all([4, 8, 12, 16].map((address) => master.readWord(address)));
    }, options);

  it('breaks a rule of its own, and works once that is waived', async () => {
    await failure(read([]), /broke rule slave\.rComesLater[^]*waive this rule/);
    assert.deepEqual(await read(['slave.rComesLater']), [5, 9, 13, 17]);
  });
});
