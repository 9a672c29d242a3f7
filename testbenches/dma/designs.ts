import assert from 'node:assert/strict';
import { design, type Design, type Testbench } from 'seamark';

const uses = {
  dma_fifo: [],
  dma_queue: ['dma_fifo'],
  dma_arbiter: [],
  dma_regs: [],
  dma_mover: ['dma_fifo'],
  dma: ['dma_fifo', 'dma_queue', 'dma_arbiter', 'dma_regs', 'dma_mover'],
};

/** One block or the whole engine, sound or with a planted bug. */
export function block(top: keyof typeof uses, bug = 0): Design {
  const sources = [...uses[top], top].map((name) => new URL(`rtl/${name}.sv`, import.meta.url));
  return design({ sources, top, clock: 'clk', reset: '!rst_n', parameters: { BUG: bug } });
}

/** A test that passes only if `test` fails on the planted bug, and says this. */
export function catches(
  top: keyof typeof uses,
  bug: number,
  what: string,
  test: (tb: Testbench) => Promise<unknown>,
  report: RegExp,
): void {
  it(`catches bug ${bug}: ${what}`, () => assert.rejects(block(top, bug).run(test), report));
}
