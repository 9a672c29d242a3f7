// `npm run bench -- director [--time SECONDS] [--ways LIST] [--sim S] [--fresh] [DESIGN...]`: each way to decide each hard target.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { findAbc, runAbc } from '../../bridges/abc/pdr.ts';
import { readSources } from '../../bridges/sources.ts';
import { Prover } from '../../framework/director/proof.ts';
import { plainAiger } from '../../framework/formal/files/write-aiger.ts';
import type { Model } from '../../framework/formal/model.ts';
import { loadNetlist } from '../../framework/netlist/load.ts';
import { synchronous } from '../../framework/netlist/synchronous.ts';
import { poseProblem } from '../../framework/testbench/reach/problem.ts';
import { clocksAndResets } from '../../framework/testbench/setup.ts';
import { builtCommand, printTable } from '../measure.ts';
import { fresh, targets as tuned } from './targets.ts';

interface Result {
  verdict: string;
  cycle?: number;
  engine?: string;
  reason?: string;
}

const { values, positionals } = parseArgs({
  options: {
    time: { type: 'string', default: '30' },
    ways: { type: 'string' },
    sim: { type: 'string' },
    fresh: { type: 'boolean' },
  },
  allowPositionals: true,
});
const targets = { ...tuned, ...fresh };
const out = mkdtempSync(join(tmpdir(), 'seamark-bench-'));
const fileOf = (top: string) => join(import.meta.dirname, 'designs', `${top}.sv`);

function seamark(top: string, cover: string, engines?: string): Result {
  const options = { clock: 'clk', reset: 'rst', cover, time: values.time, sim: values.sim, engines, out };
  const flags = Object.entries(options).flatMap(([name, value]) => (value ? [`--${name}`, value] : []));
  return JSON.parse(builtCommand(['reach', fileOf(top), '--json', ...flags])).targets[0];
}

/** Each of ABC's two engines gets the whole time, as if it had a core of its own. */
async function abc(top: string, cover: string, reachable: boolean): Promise<Result> {
  const netlist = await loadNetlist(readSources({ sources: [fileOf(top)], top }, undefined), 'synthesis', undefined);
  const request = { top, ...clocksAndResets('clk', 'rst'), covers: [cover], assumptions: [], lighthouses: [] };
  const { rules, covers } = poseProblem(netlist, request);
  const { model } = new Prover(synchronous(netlist, 'clk'), rules).question(covers[0].hit) as { model: Model };
  for (const engine of reachable ? ['pdr', 'bmc3'] : ['pdr']) {
    const { output } = runAbc(plainAiger(model), `${engine} -T ${values.time}`, Number(values.time));
    const frame = /was asserted in frame (\d+)/.exec(output)?.[1];
    if (frame) return { verdict: 'reached', cycle: Number(frame), engine };
    if (/Property proved/.test(output)) return { verdict: 'unreachable', engine };
  }
  return { verdict: 'unknown' };
}

// Random runs and `bmc3` prove nothing, so they are spared the unreachable targets.
const all: Record<string, (top: string, cover: string, reachable: boolean) => Result | Promise<Result>> = {
  random: (top, cover, reachable) => (reachable ? seamark(top, cover, 'random') : { verdict: 'unknown' }),
  ...(findAbc() ? { abc } : {}),
  'no-lighthouses': (top, cover) => seamark(top, cover, 'bmc,siva,induction,reachability,enlargement,pdr'),
  director: (top, cover) => seamark(top, cover),
};
const ways = values.ways?.split(',') ?? Object.keys(all);
const rows: string[][] = [];
for (const top of positionals.length > 0 ? positionals : Object.keys(values.fresh ? fresh : targets)) {
  // The first call reads the design and builds the simulator, and the rest find both in the cache.
  seamark(top, '1');
  for (const [cover, reachable] of targets[top]) {
    rows.push([top, `\`${cover}\``]);
    for (const way of ways) {
      const start = performance.now();
      const { verdict, cycle, engine, reason } = await all[way](top, cover, reachable);
      const seconds = ((performance.now() - start) / 1000).toFixed(1);
      if (verdict === (reachable ? 'unreachable' : 'reached')) throw new Error(`${way} is wrong on ${top}: ${cover}`);
      console.error(`${top}, ${cover}, ${way}: ${verdict} ${cycle ?? ''} ${engine ?? reason ?? ''} (${seconds} s)`);
      rows.at(-1)!.push(verdict === 'unknown' ? '-' : `${cycle === undefined ? 'proof' : cycle}, ${seconds} s`);
    }
  }
}
const decided = ways.map((_, i) => `${rows.filter((row) => row[i + 2] !== '-').length} of ${rows.length}`);
printTable([['Design', 'Target', ...ways], ...rows, ['', 'decided', ...decided]]);
rmSync(out, { recursive: true });
