// Proves multipliers right for all operands, with no testbench.
import assert from 'node:assert/strict';
import { design, equivalence } from 'seamark';

const rtl = (top: string, parameters = {}) =>
  design({ sources: [new URL(`${top}.sv`, import.meta.url)], top, parameters });

describe('multipliers', () => {
  it('a Booth multiplier is a * b', async () => {
    const { verdict } = await equivalence(rtl('product'), rtl('booth'));
    assert.equal(verdict, 'equivalent');
  });

  it('finds operands that need a long carry', async () => {
    const result = await equivalence(rtl('product'), rtl('booth', { BUG: 1 }));
    assert(result.verdict === 'different');
    const [a, b] = [result.inputs.a, result.inputs.b].map((bits) => BigInt.asIntN(16, BigInt(bits)));
    assert.equal(BigInt(result.values[0]), a * b);
    assert.notEqual(BigInt(result.values[1]), a * b);
  });

  it('a serial multiplier has the product when it is done', async () => {
    const { verdict } = await equivalence(
      { inputs: { a: 16, b: 16 }, outputs: ({ a, b }) => ({ p: a.mul(b) }) },
      rtl('serial'),
      // The operands may be anything after the first cycle.
      { cycles: 20, done: 'done', drive: { start: [1, 0], a: ['a', null], b: ['b', null] } },
    );
    assert.equal(verdict, 'equivalent');
  });
});
