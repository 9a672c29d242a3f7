import assert from 'node:assert/strict';
import * as seamark from 'seamark';
import { actor, signals } from '../support/buses.ts';
import { failure } from '../support/scratch.ts';
import { describeWith, simulatorTools } from '../support/tools.ts';

const [AW, AR, W] = ['awvalid awready', 'arvalid arready', 'wvalid wready'];
const [B, R] = ['bvalid bready', 'rvalid rready'];

/** `last` ends a burst, where the protocol has bursts. */
const channels = (wlast, rlast) => ({
  'master.awHolds': 'awvalid, awvalid awaddr=4',
  'master.wHolds': `wvalid ${wlast}, ${wlast}`,
  'master.arHolds': 'arvalid, arready',
  'slave.bHolds': `${AW} ${W} ${wlast}, bvalid, bvalid bresp=2`,
  'slave.rHolds': `${AR}, rvalid ${rlast}, rvalid ${rlast} rdata=1`,
  'master.awKnown': `${AW} awaddr='hx000`,
  'master.arKnown': `${AR} araddr='hx000`,
  'master.wKnown': `${W} wstrb='bx`,
  'slave.bKnown': `${AW} ${W} ${wlast}, ${B} bresp=2'b1x`,
  'slave.rKnown': `${AR}, ${R} ${rlast} rresp=2'b1x`,
  'master.dataKnown': `${W} wstrb=2 wdata=32'hx00`,
  'slave.awReadyKnown': "awvalid awready='x",
  'slave.wReadyKnown': "wvalid wready='x",
  'slave.arReadyKnown': "arvalid arready='x",
  'master.bReadyKnown': `${AW} ${W} ${wlast}, bvalid bready='x`,
  'master.rReadyKnown': `${AR}, rvalid ${rlast} rready='x`,
  'slave.bAnswersWrite': [`${AW}, ${W} ${wlast} ${B}`, `${W} ${wlast}, ${B}`],
  'slave.rAnswersRead': `${AR} ${R} ${rlast}`,
  'slave.bExclusive': `${AW} ${W} ${wlast}, ${B} bresp=1`,
  'slave.rExclusive': `${AR}, ${R} ${rlast} rresp=1`,
});

const addresses = (a) =>
  Object.fromEntries(
    Object.entries({
      Burst: ['burst=3'],
      Size: ['size=3'],
      Page: ["burst=1 size=2 len=1 addr='hffc", "burst=1 size=0 len=255 addr='h1f01"],
      FixedLength: ['len=16'],
      WrapLength: ['burst=2 len=2', 'burst=2 len=0'],
      WrapAligned: ['burst=2 len=3 size=2 addr=2'],
      Cache: ['cache=4'],
      Exclusive: ['lock=1 len=2', 'lock=1 len=1 size=2 addr=4'],
    }).map(([rule, scripts]) => [
      `master.${a}${rule}`,
      scripts.map((fields) => `${a}valid ${a}ready ${fields.replace(/(\w+)=/g, `${a}$1=`)}`),
    ]),
  );

const wishbone = (waits) => ({
  'master.strobeInCycle': 'stb',
  'master.holds': [`cyc stb ${waits}, cyc stb adr=4`, `cyc stb ${waits}, cyc`],
  'master.dataHolds': `cyc stb we ${waits}, cyc stb we dat_w=1`,
  'master.known': "cyc stb adr='x",
  'master.dataKnown': "cyc stb we sel=1 dat_w='x",
  'slave.answersRequest': ['cyc ack', 'cyc stb ack, cyc ack', 'ack'],
  'slave.oneAnswer': 'cyc stb ack err',
  'slave.known': "cyc stb ack err='x",
});

const broken = {
  stream: {
    'source.holds': ['valid, valid data=1', 'valid, ready'],
    'source.known': "valid ready data='x",
    'sink.known': "valid ready='x",
  },
  axiStream: {
    'source.holds': ['tvalid, tvalid tlast', 'tvalid, tvalid tuser=1', 'tvalid, tready'],
    'source.strobesKept': 'tvalid tready tkeep=1 tstrb=3',
    'source.known': "tvalid tready tlast='x",
    'source.dataKnown': "tvalid tready tkeep=3 tstrb=3 tdata=32'hx00",
    'sink.known': "tvalid tready='x",
  },
  apb: {
    'master.setupFirst': ['psel penable pready', 'psel, psel penable pready, psel penable pready'],
    'master.accessFollows': ['psel, psel', 'psel, psel penable, penable'],
    'master.holds': 'psel, psel penable, psel penable pready paddr=4',
    'master.dataHolds': 'psel pwrite, psel pwrite penable pready pwdata=1',
    'master.readStrobes': 'psel pstrb=1',
    'master.known': "psel paddr='x",
    'master.dataKnown': "psel pwrite pstrb=1 pwdata='x",
    'slave.known': "psel, psel penable pready pslverr='x",
  },
  axiLite: {
    ...channels('', ''),
    'slave.bAnswersWrite': [`${AW}, ${B}`, `${W}, ${B}`],
    'slave.rAnswersRead': `${AR}, ${R}, ${R}`,
    'slave.bComesLater': [`${AW} ${W} ${B}`, `${AW}, ${W} ${B}`],
    'slave.rComesLater': `${AR} ${R}`,
  },
  axi4: {
    ...channels('wlast', 'rlast'),
    ...addresses('aw'),
    ...addresses('ar'),
    'master.wLast': [`${AW} awlen=1, ${W} wlast`, `awvalid, awvalid ${W}`],
    'master.wEarlyLength': [`${W}, ${W} wlast, ${AW}`, `${W}, ${W}, ${AW} awlen=1`, `${AW} ${W}`],
    'master.wStrobes': [
      `${AW} awaddr=1 awsize=2, ${W} wlast wstrb=15`,
      `${AW} awburst=1 awlen=1, ${W} wstrb=1, ${W} wlast wstrb=1`,
      `${AW} awburst=2 awlen=1 awaddr=1, ${W} wstrb=2, ${W} wlast wstrb=4`,
    ],
    'master.wEarlyStrobes': [`${W} wlast wstrb=2, ${AW}`, `${AW} ${W} wlast wstrb=2`],
    'slave.rLast': [`${AR} arlen=1, ${R} rlast`, `${AR} arlen=1 arid=1, ${AR} arid=1, ${R} rid=1 rlast`],
    'slave.rAnswersRead': [`${AR} arid=1, ${R} rlast rid=2`, `${AR}, ${R} rlast, ${R} rlast`],
    'slave.bAnswersWrite': [`${AW}, ${W} wlast ${B}`, `${AW} ${W} wlast, ${AW} awid=1, ${B} bid=1`],
  },
  wishbone: wishbone(''),
  pipelined: wishbone('stall'),
};

const legal = {
  stream: "data='x ready='x, valid, valid ready",
  axiStream: "tvalid tkeep=1 tstrb=1 tdata=32'hxxxxxx11, tvalid tready tkeep=1 tstrb=1 tdata=32'hxxxxxx11",
  apb: "penable paddr='x, psel pwdata=1, psel penable pwdata='x, psel penable pready, psel, psel penable pready",
  axiLite: `${W} wdata='x, ${AW} ${AR}, ${B} bresp=3 ${R} rdata='x`,
  axi4: [
    `${AR} arburst=1 arsize=2 araddr='hfff`,
    `${AR} arid=1 arlen=1 arlock=1 arcache=14`,
    `${R} rid=1 rresp=1, ${R} rlast, ${R} rid=1 rlast`,
    `${W} wstrb=12, ${W} wstrb=3 wlast, ${W} wlast, ${AW} awaddr=2 awsize=1 awlen=1 awburst=2, ${AW} awid=2`,
    `${B} bid=2, ${B}`,
  ].join(),
  wishbone: 'cyc stb, cyc stb ack, cyc, cyc stb, ack',
  pipelined: 'cyc stb, cyc stb adr=4 stall, cyc stb adr=4 ack, cyc, cyc err',
};

for (const [name, cases] of Object.entries(broken)) {
  describeWith(simulatorTools.icarus, `the rules of ${name}`, () => {
    const protocol = seamark[name === 'pipelined' ? 'wishbone' : name];
    const scripts = [legal[name], ...Object.values(cases).flat()];
    const dut = actor(signals[name], scripts);
    const act = (script, options = {}) =>
      dut.run(
        async (tb) => {
          tb.dut.fault.value = scripts.indexOf(script) + 1;
          tb.watch(protocol.at(tb.dut, '', { ...(name === 'axi4' && { outstanding: 2 }), ...options }));
          await tb.cycles(script.split(',').length + 1);
          return tb.summary();
        },
        { simulator: 'icarus' },
      );

    it('allow what is legal, and each has a design that breaks it', async () => {
      const rules = (await act(legal[name])).map((rule) => rule.name);
      assert.deepEqual(rules.sort(), Object.keys(cases).sort());
    });

    for (const [rule, own] of Object.entries(cases))
      it(`${rule} alone catches its broken designs`, async () => {
        for (const script of [own].flat()) {
          const { message } = await failure(act(script));
          const found = [...message.matchAll(/broke rule (\S+)/g)].map((match) => match[1]);
          // An X also makes each other rule that reads it come out X.
          const others = found.filter((each) => each !== rule);
          assert.ok(found.includes(rule), `${script}\n${message}`);
          assert.equal(
            others.length,
            /Known|known/.test(rule) ? (message.match(/it came out X/g) ?? []).length : 0,
            message,
          );
        }
      });

    if (name === 'stream')
      it('can be waived, by a name that exists', async () => {
        await act(scripts[1], { waive: ['source.holds'] });
        await failure(
          act(scripts[1], { waive: ['source.hold'] }),
          /rules\.test\.ts:\d+: .*did you mean 'source.holds'/,
        );
      });
  });
}

describeWith(simulatorTools.icarus, 'what the contract of AXI4 cannot hold', () => {
  const scripts = [`${AR}, ${AR}, ${AR}`, `${W} wstrb=1, ${W} wstrb=1 wlast, ${AW} awlen=1 awburst=1`];
  const dut = actor(signals.axi4, scripts);
  const act = (fault, options) =>
    dut.run(
      async (tb) => {
        tb.dut.fault.value = fault;
        seamark.axi4.monitor(tb, seamark.axi4.at(tb.dut, '', options));
        await tb.cycles(5);
      },
      { simulator: 'icarus' },
    );

  it('fails on more open bursts than it follows, and says what to raise', async () => {
    await failure(act(1, { outstanding: 2 }), /raise the port's option outstanding/);
    await act(1, { outstanding: 3 });
  });

  it('leaves the strobes of later early beats to the monitor', () =>
    failure(act(2, { outstanding: 2 }), /master\.wEarlyStrobes\n +beat 2 of the write at 0x0 strobes lane 0/));
});
