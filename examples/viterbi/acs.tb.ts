// Proves one step of a pipelined Viterbi stage against the algorithm, for all metrics and symbols.
import assert from 'node:assert/strict';
import { design, equivalence, type Expr } from 'seamark';

const STATES = Array.from({ length: 64 }, (_, state) => state);
const parity = (bits: number) => bits.toString(2).replaceAll('0', '').length % 2;

const trellisStep = {
  inputs: { metrics: 640, soft0: 3, soft1: 3 },
  outputs({ metrics, soft0, soft1 }: Record<string, Expr>) {
    const distance = (soft: Expr, bit: number) => (bit ? soft.neg().add(7) : soft);
    const through = (history: number) =>
      metrics
        .bits(10 * (history % 64) + 9, 10 * (history % 64))
        .add(distance(soft0, parity(history & 0o171)))
        .add(distance(soft1, parity(history & 0o133)))
        .wrap(10);
    const decisions = STATES.map((state) =>
      through(2 * state + 1)
        .sub(through(2 * state))
        .bit(9),
    );
    const survivors = STATES.map((state) => decisions[state].choose(through(2 * state + 1), through(2 * state)));
    return { decisions, survivors };
  },
};

// Each pass of the pipeline gives 16 states, a cycle after the one before.
const cycleOf = (state: number) => 3 + ((state % 32) >> 3);
const schedule = {
  cycles: 6,
  drive: { load: [1, 0], start: [1, 0], metrics: ['metrics', null], soft0: ['soft0', null], soft1: ['soft1', null] },
  points: Object.fromEntries(
    STATES.flatMap((state) => [
      [`decisions[${state}]`, { cycle: cycleOf(state) }],
      [`survivors[${state}]`, { signal: `updated[${10 * state + 9}:${10 * state}]`, cycle: cycleOf(state) }],
    ]),
  ),
};

const acs = (BUG: number) =>
  design({
    sources: [new URL('acs.sv', import.meta.url)],
    top: 'acs',
    clock: 'clk',
    reset: 'rst',
    parameters: { BUG },
  });

describe('add-compare-select', () => {
  it('takes one step of the trellis', async () => {
    const result = await equivalence(trellisStep, acs(0), schedule);
    assert(result.verdict === 'equivalent');
    assert.equal(result.points?.length, 128);
  });

  it('names the first point at which a wrong tie-break shows', async () => {
    const result = await equivalence(trellisStep, acs(1), schedule);
    assert(result.verdict === 'different');
    assert.deepEqual(result.point, { name: 'decisions[21]', signal: 'decisions[21]', cycle: 5 });
  });
});
