// Two ways to put random traffic through a design with a stream on each side.
import assert from 'node:assert/strict';
import type { Testbench } from 'seamark';
import { stream } from '../../examples/fifo/stream.ts';

export async function played(tb: Testbench, cycles: number) {
  tb.play(stream.at(tb.dut, 'in_'), 'source');
  tb.play(stream.at(tb.dut, 'out_'), 'sink');
  await tb.cycles(cycles);
}

/** A design with a `key` sends each word on mixed with that. */
export async function awaited(tb: Testbench, cycles: number) {
  const { in_valid, in_ready, in_data, out_valid, out_ready, out_data } = tb.dut;
  const key = 'key' in tb.dut ? tb.dut.key : undefined;
  const expected: number[] = [];
  let state = 1;
  const random = () => {
    state ^= state << 13;
    state ^= state >>> 17;
    return (state ^= state << 5) >>> 0;
  };
  for (let i = 0; i < cycles; i++) {
    await tb.clock.rise();
    if (in_valid.value && in_ready.value) expected.push((in_data.value ^ (key?.value ?? 0)) >>> 0);
    if (out_valid.value && out_ready.value) assert.equal(out_data.value, expected.shift());
    if (!in_valid.value || in_ready.value) {
      in_valid.value = random() & 1;
      in_data.value = random();
    }
    out_ready.value = random() & 1;
  }
}
