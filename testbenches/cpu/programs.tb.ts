// Constrained-random programs, with the table as the reference model. The testbench is both memories.
import assert from 'node:assert/strict';
import { randomizable, sv, uint, type Testbench } from 'seamark';
import { bugs, cpu, isa, width } from './isa.ts';

/** With few registers in use, most instructions depend on those just before them. */
const Crowded = isa.instruction.extend({
  rules: { few: sv`rd inside {0, 4, 5}; rs1 inside {0, 4, 5}; rs2 inside {0, 4, 5};` },
});
const Word = randomizable({ fields: { value: uint(width) } });
const Ready = randomizable({ fields: { value: uint(1) }, rules: { mostly: sv`value dist { 1 := 3, 0 := 1 };` } });

/** Runs until so many instructions have retired, and returns the names of those that did. */
async function runProgram(tb: Testbench, length: number): Promise<Set<string>> {
  const { dut } = tb;
  const read = (name: string): bigint => BigInt(tb.signal(name).value);
  const registers = Array.from({ length: 8 }, (_, i) => (i === 0 ? 0n : BigInt(tb.random(Word).value)));
  tb.load(dut.regs, registers);
  const reference = isa.machine({ registers });
  const data = new Map<bigint, bigint>();
  const wordAt = (address: bigint): bigint =>
    data.get(address) ?? data.set(address, BigInt(tb.random(Word).value)).get(address)!;
  const program = new Map<bigint, bigint>();
  const seen = new Set<string>();

  for (let [retired, quiet] = [0, 0]; retired < length; quiet++) {
    await tb.settled();
    // The program is written as it is fetched. What lies behind is drawn anew, so that it cannot stay in a loop.
    const address = read('fetch_address');
    if (!program.has(address))
      program.set(address, BigInt(tb.random(retired % 200 < 100 ? Crowded : isa.instruction).word));
    dut.fetch_data.value = program.get(address)!;
    dut.data_ready.value = tb.random(Ready).value;
    if (read('data_read')) dut.data_in.value = wordAt(read('data_address'));
    await tb.clock.rise();
    assert.ok(quiet < 100, 'nothing retires');
    if (!read('retires')) continue;

    assert.equal(read('w_pc'), reference.pc, 'the address of the next instruction');
    const { name, store } = reference.step(program.get(reference.pc)!, wordAt);
    const stored = read('data_write') ? { address: read('data_address'), data: read('data_out') } : undefined;
    assert.deepEqual(stored, store, `the store of ${name}`);
    if (store) data.set(store.address, store.data);
    await tb.settled();
    assert.deepEqual(tb.dump(dut.regs).map(BigInt), reference.registers, `the registers after ${name}`);
    const inFlight = ['d', 'x', 'w'].flatMap((stage) => (read(`${stage}_valid`) ? [read(`${stage}_pc`)] : []));
    for (const pc of program.keys()) if (!inFlight.includes(pc)) program.delete(pc);
    seen.add(name);
    [retired, quiet] = [retired + 1, 0];
  }
  return seen;
}

describe('cpu, on random programs', () => {
  it('agrees with the table after every instruction', async () =>
    assert.equal((await cpu().run((tb) => runProgram(tb, 1500))).size, 16));

  for (const { bug, what } of bugs) {
    it(`disagrees when ${what}`, () =>
      assert.rejects(
        cpu(bug).run((tb) => runProgram(tb, 20_000), { simulator: 'embedded' }),
        /the address of|the registers after|the store of/,
      ));
  }
});
