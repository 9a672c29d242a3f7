/** The other end of `second-core.ts`. */
import { loadSat } from '../../bridges/sat/solver.ts';
import { Aig } from '../logic/aig.ts';
import { portfolio } from './portfolio.ts';
import type { Job } from './second-core.ts';

process.on('message', async ({ nodes, model, engines, level, milliseconds }: Job) => {
  const deadline = performance.now() + milliseconds;
  await loadSat();
  const aig = new Aig();
  for (let i = 0; i < nodes.length; i += 2) {
    if (nodes[i] < 0) aig.leaf();
    else aig.and(nodes[i], nodes[i + 1]);
  }
  process.send!(portfolio({ aig, ...model }, engines, level, deadline), () => undefined);
});
