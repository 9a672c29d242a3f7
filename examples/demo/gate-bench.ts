import { contract, covergroup, design, sv, type Testbench } from 'seamark';

export const gate = (plantBug: boolean) =>
  design({
    sources: [new URL('gate.sv', import.meta.url)],
    top: 'gate',
    clock: 'clk',
    reset: '!rst_n',
    parameters: { PLANT_BUG: plantBug },
  });

const stream = contract({
  roles: {
    source: { drives: { valid: 1, data: 32 }, rules: { holds: sv`valid && !ready |=> valid && $stable(data)` } },
    sink: { drives: { ready: 1 } },
  },
});

const forwarding = contract({
  roles: {
    gate: { drives: { accepted: 1, out_valid: 1 }, rules: { forwards: sv`accepted |-> out_valid` } },
  },
});

const goals = covergroup({
  points: {
    noise: sv`state == HUNT && in_valid`,
    badSum: sv`rejected`,
    goodFrame: sv`accepted`,
    stalledOutput: sv`(out_valid && !out_ready)[*4]`,
    fullFrame: sv`accepted && length == DEPTH`,
    loadWhileSending: sv`in_ready && out_valid`,
  },
});

/** Plays both neighbours of the gate, checks it, and counts the goals. */
export function connect(tb: Testbench) {
  tb.play(stream.at(tb.dut, 'in_'), 'source', { bias: { valid: 0.9 } });
  tb.play(stream.at(tb.dut, 'out_'), 'sink');
  tb.watch(forwarding.at(tb.dut));
  return tb.cover(goals);
}
