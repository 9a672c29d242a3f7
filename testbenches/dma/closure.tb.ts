import assert from 'node:assert/strict';
import { apb, covergroup, sv, type Testbench } from 'seamark';
import { block, catches } from './designs.ts';
import { axiOf, moverEnv } from './env/mover.ts';

const RANDOM_CYCLES = 4000;
const [CONTROL, STATUS] = [0x04, 0x18];

const corners = covergroup({
  points: {
    buffersTouch: sv`cmd_valid && cmd_words != 0 && cmd_dst == cmd_src + 4 * cmd_words`,
    slowSlave: sv`slow && m_axi_awvalid && !m_axi_awready`,
    bothQueuesFull: sv`level_a == 4 && level_b == 4`,
    dataFifoFull: sv`u_mover.level == 16`,
    lastWordOfPage: sv`cmd_valid && cmd_words > 1 && cmd_dst[11:0] == 12'hffc`,
    queueOverflows: sv`level_a > 4`,
  },
});

/** Contracts play software and a memory that takes one burst at a time, under the mover's checks. */
function played(tb: Testbench, ...rounds: (() => Promise<unknown>)[]) {
  const env = moverEnv(tb, { active: false, outstanding: 1 });
  tb.play(axiOf(tb.dut, 1), 'slave', { bias: { rvalid: 0.8, wready: 0.8 } });
  tb.cover(corners);
  return env.run(async () => {
    for (const round of rounds) {
      const prefer = sv`paddr < 40; if (paddr[5:2] == 4) pwdata[7:0] < 40;`;
      const software = tb.play(apb.at(tb.dut), 'master', { bias: { pwrite: 0.8, psel: 0.8 }, prefer });
      await round();
      await tb.until(() => tb.dut.psel.value && tb.dut.penable.value);
      software.stop();
      await finishQueued(tb);
    }
  });
}

/** What a round has queued must come out. The next then starts with room in the queues. */
async function finishQueued(tb: Testbench) {
  const bus = apb.master(tb, apb.at(tb.dut));
  await bus.writeWord(CONTROL, 1);
  await tb.timeout(50_000, async () => {
    while (await bus.readWord(STATUS));
  });
  bus.stop();
}

async function close(tb: Testbench) {
  const { targets } = await tb.closeCoverage({ time: 240 });
  assert.deepEqual(
    targets.filter(({ verdict }) => verdict === 'unknown'),
    [],
  );
  assert.equal(targets.find(({ name }) => name === 'queueOverflows')!.verdict, 'unreachable');
}

const closes = (tb: Testbench) =>
  played(
    tb,
    () => tb.cycles(RANDOM_CYCLES),
    () => close(tb),
  );

describe('dma, under played contracts', function () {
  this.timeout(600_000);
  it('closes coverage', () => block('dma').run(closes));

  for (const [bug, what, report] of [
    [10, 'buffers that only touch are refused', /mover.(outcomes|\w+ addresses)/],
    [11, 'a slow slave makes it withdraw a write', /broke rule master.awHolds/],
  ] as const) {
    it(`misses bug ${bug} in many random cycles`, () =>
      block('dma', bug).run((tb) => played(tb, () => tb.cycles(25 * RANDOM_CYCLES))));
    catches('dma', bug, what, closes, report);
  }
});
