// Proves one operation at a time. The antecedent settles the multiplexers, and slicing then removes what they pass over.
import assert from 'node:assert/strict';
import { design, sv } from 'seamark';

const alu = design({ sources: [new URL('alu.sv', import.meta.url)], top: 'alu', clock: 'clk', reset: 'rst' });

describe('alu', () => {
  it('multiplies through its shared multiplier', () =>
    alu.run(async (tb) => {
      const { verdict } = await tb.reach(sv`op == MUL ##2 y != $past(a * b, 2)`, { time: 200 });
      assert.equal(verdict, 'unreachable');
    }));
});
