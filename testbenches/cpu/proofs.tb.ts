// Proves each opcode and each lemma, and shows that a planted bug fails its own check and not those of the others.
import assert from 'node:assert/strict';
import { bugs, core, cpu, isa } from './isa.ts';

// `npm run bench -- instructions` puts every check to every bug.
const only = bugs.map(({ check }) => check);
const print = process.env.SEAMARK_QUIET ? () => undefined : console.log;

describe('cpu, proved', () => {
  it('runs every instruction as the table says', async () =>
    assert.equal((await cpu().proveInstructions(isa, core, { time: 280, print })).verdict, 'proved'));

  for (const { bug, what, check } of bugs) {
    it(`fails ${check} alone when ${what}`, async () => {
      const { checks } = await cpu(bug).proveInstructions(isa, core, { only, time: 280, print });
      const others = checks.filter(({ verdict }) => verdict !== 'proved');
      assert.deepEqual(
        others.map(({ name, verdict }) => `${name} ${verdict}`),
        [`${check} fails`],
      );
    });
  }
});
