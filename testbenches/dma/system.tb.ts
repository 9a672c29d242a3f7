import assert from 'node:assert/strict';
import { apb, axi4, type Testbench } from 'seamark';
import { block, catches } from './designs.ts';
import { Descriptor } from './env/descriptor.ts';
import { axiOf, patterned } from './env/mover.ts';
import { mapOf } from './env/registers.ts';
import { systemEnv } from './env/system.ts';

const JOBS = 24;

/** Software queues copies on both channels, and pauses the engine now and then. */
function copyMany(tb: Testbench) {
  const env = systemEnv(tb);
  const { memory } = axi4.slave(tb, axiOf(tb.dut), { stall: 0.3, latency: [0, 8], memory: patterned() });
  const { control, src, dst, words, go, status, events, finished } = mapOf(true).at(
    tb,
    apb.master(tb, apb.at(tb.dut)),
  ).registers;
  const jobs = Array.from({ length: JOBS }, (_, i) => {
    const job = tb.random(Descriptor);
    return { ...job, dst: 0x8000_0000 + 0x2000 * i + (job.dst % 0x1000), ...(i < 3 && { words: 60 }) };
  });

  env.phase('configure', () => control.write({ enable: true, mask: 1 }));
  env.phase('main', async () => {
    for (const [i, job] of jobs.entries()) {
      while (await status.fields.pending.read());
      await src.write(job.src);
      await dst.write(job.dst);
      await words.write(job.words);
      await go.write({ channel: i % 2 });
      if (i % 4 === 2) for (const enable of [false, true]) await control.write({ enable });
    }
  });
  env.phase('drain', async () => {
    for (let count = 0; count < JOBS; count += await finished.read()) {
      await tb.timeout(20_000, () => tb.until(() => tb.dut.irq.value));
      await events.write({ done: 1 });
    }
  });
  env.phase('check', async () => {
    assert.equal(await events.fields.failed.read(), 0);
    for (const job of jobs)
      assert.deepEqual(memory.read(job.dst, 4 * job.words), patterned().read(job.src, 4 * job.words));
  });
  return env.run();
}

describe('dma', () => {
  it('copies what software asks for, with every block checked in place', () => block('dma').run(copyMany));
  catches(
    'dma',
    9,
    'the glue withdraws a descriptor from the mover',
    copyMany,
    /u_mover.job_ broke rule source.holds[^]*at fault: the source side, which drives u_mover.job_valid/,
  );
});
