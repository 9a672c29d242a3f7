/** One task of a Slurm array. Its argument is the file of shares. */
import { readFileSync } from 'node:fs';
import type { Shares } from './cluster.ts';
import { nameOf } from './job.ts';
import { runHere } from './pool.ts';

const { shares, suite, seconds } = JSON.parse(readFileSync(process.argv[2], 'utf8')) as Shares;
const stop = new AbortController();
process.once('SIGTERM', () => stop.abort());
await runHere(shares[Number(process.env.SLURM_ARRAY_TASK_ID)], {
  suite,
  seconds,
  atOnce: 1,
  signal: stop.signal,
  onDone: ({ test, seed }, failed) => console.log(`${failed ? 'failed' : 'done'}  ${nameOf(test)}, seed ${seed}`),
});
