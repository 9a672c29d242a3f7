/** Cases for the pages on the director and on proofs, in the form of `simulation-pages.ts`. */
import assert from 'node:assert/strict';
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { design, sv } from 'seamark';
import { cpu, isa } from '../../testbenches/cpu/isa.ts';
import { inline } from '../support/scratch.ts';
import { root } from './blocks.ts';
import { fifo, lab, playBoth } from './lab.ts';

const verdictsOf = (targets) => targets.map(({ verdict }) => verdict);

export const formalPages = {
  'README.md': [async (run) => assert.deepEqual(verdictsOf((await run()).printed[0][0]), ['reached', 'unreachable'])],
  'docs/director.md': [
    (run) =>
      lab.run(async (tb) => {
        playBoth(tb);
        const { targets, verdict } = await run({ tb });
        assert.deepEqual([...verdictsOf(targets), verdict], ['unreachable', 'reached']);
      }),
    async (run) => {
      const { witness } = await fifo.run((tb) => (playBoth(tb), tb.reach(sv`level == 16`, { out: '.seamark/reach' })));
      copyFileSync(witness, '.seamark/reach/overflow.json');
      const level = [];
      const watched = {
        run: (body, options) => fifo.run(async (tb) => level.push(await body(tb), tb.dut.level.value), options),
      };
      await run({ fifo: watched });
      assert.equal(level[1], 16);
    },
  ],
  'docs/proofs.md': [
    async (run) => {
      const dma = inline(`module dma (input clk, rst, start, input [3:0] len, output reg state);
          localparam IDLE = 0;
          reg [3:0] left;
          always @(posedge clk) if (rst) state <= IDLE; else if (state == IDLE) {state, left} <= {start, len};
            else if (left != 0) {state, left} <= {left != 1, left - 4'd1};
        endmodule`);
      assert.equal((await run({ dma })).verdict, 'holds');
    },
  ],
  'docs/word-level.md': [
    async (run) => assert.equal((await run()).isa.machine().step(0x1000).name, 'SUB'),
    (run) => fifo.run(async (tb) => assert.match((await run({ tb, isa, memory: new Map() })).name, /^[A-Z]+$/)),
    async (run) => {
      // The processor's own testbench makes every check.
      const options = { only: ['SUB'], print: () => undefined };
      const core = { store: { valid: sv`data_write && data_ready`, address: sv`data_address`, data: sv`data_out` } };
      const quick = {
        proveInstructions: (table, given) => cpu().proveInstructions(table, { ...core, ...given }, options),
      };
      assert.deepEqual(verdictsOf((await run({ cpu: quick, isa })).checks), ['proved']);
    },
  ],
  'docs/equivalence.md': [
    (run) => run(),
    async (run) => {
      const serial = design({ sources: [join(root, 'examples/multipliers/serial.sv')], top: 'serial' });
      assert.equal((await run({ serial })).result.verdict, 'equivalent');
    },
  ],
};
