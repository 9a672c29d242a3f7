import assert from 'node:assert/strict';
import { contract, design, sv } from 'seamark';

const buffer = design({ sources: [new URL('buffer.sv', import.meta.url)], top: 'buffer', clock: 'clk', reset: 'rst' });

// The contract keeps its own count of credits, and its own queue of the tags that are under way.
const link = contract({
  state: {
    credits: { width: 3, init: 4, next: sv`credits - send + credit` },
    tags: { width: 4, depth: 4, push: sv`send`, data: sv`tag`, pop: sv`credit` },
  },
  roles: {
    sender: {
      drives: { send: 1, tag: 4 },
      rules: { paid: sv`send |-> credits > 0`, paired: sv`send && tag[0] |=> send` },
    },
    receiver: { drives: { credit: 1, done_tag: 4 }, rules: { inOrder: sv`credit |-> done_tag == tags.front` } },
    pacer: { drives: { drain: 1 } },
  },
});

describe('credits', () => {
  it('can leave the sender owing a word that it cannot pay for', () => {
    const found = link.findDeadEnd('sender');
    assert.ok(found.verdict === 'reached');
    assert.deepEqual(found.rules, ['sender.paid', 'sender.paired']);
  });

  it('come back in order, when the sender avoids that', () =>
    buffer.run(async (tb) => {
      tb.play(link.at(tb.dut), 'sender', { avoidDeadEnds: true });
      tb.play(link.at(tb.dut), 'pacer', { bias: { drain: 0.3 } });
      await tb.cycles(10_000);
    }));
});
