/** The other end of `second-core.ts`. */
import { loadSat } from '../../bridges/sat/solver.ts';
import { Aig } from '../logic/aig.ts';
import { Portfolio } from './portfolio.ts';
import type { Job } from './second-core.ts';

const portfolios = new Map<number, Portfolio>();

process.on('message', async ({ id, nodes, model, choice, level, milliseconds, cleared }: Job) => {
  const deadline = performance.now() + milliseconds;
  await loadSat();
  try {
    if (!portfolios.has(id)) {
      const aig = new Aig();
      for (let i = 0; i < nodes.length; i += 2) {
        if (nodes[i] < 0) aig.leaf();
        else aig.and(nodes[i], nodes[i + 1]);
      }
      portfolios.set(id, new Portfolio({ aig, ...model }, choice));
    }
    const outcome = portfolios.get(id)!.advance(level, deadline, cleared);
    if (outcome.verdict !== 'unknown') portfolios.delete(id);
    process.send!(outcome, () => undefined);
  } catch (error) {
    // A solver that runs out of memory aborts. That is no verdict, and this process is of no more use.
    if (!/^internal error/.test((error as Error).message)) process.exit(1);
    process.send!(error, () => undefined);
  }
});
