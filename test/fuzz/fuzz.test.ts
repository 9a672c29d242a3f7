import assert from 'node:assert/strict';
import { failure } from '../support/scratch.ts';
import { inputOf, outcomeOf, readAs, readers } from './readers.ts';

const [CASES, SCALE] = [60, 50];

describe('damaged files', () => {
  for (const [name, { samples }] of Object.entries(readers)) {
    it(`${name} give a result or a diagnostic`, async () => {
      for (const sample of samples) assert.equal(await outcomeOf(name, Buffer.from(sample, 'latin1')), 'read');
      const outcomes = new Set();
      for (let number = 0; number < CASES; number++) {
        const outcome = await outcomeOf(name, inputOf(name, number, SCALE)).catch((cause) => {
          throw new Error(`replay: npm run bench -- fuzz ${name} --from ${number} --scale ${SCALE}`, { cause });
        });
        outcomes.add(outcome);
      }
      assert.deepEqual([...outcomes].sort(), ['read', 'refused']);
    });
  }

  it('designs that end inside a statement name its line', async () => {
    for (const cut of [
      'bind',
      'bind mix',
      'property p; a',
      'x: assert property (@(posedge clk) a',
      'default disable iff',
    ])
      await failure(
        readAs('designs', `module mix; sequence s; 1; endsequence\n${cut}`),
        /input\.sv:2: syntax error: this '\w+' has no end/,
      );
  });
});
