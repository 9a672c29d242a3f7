import { filter, map, mergeMap } from 'rxjs';
import { axi4, environment, monitor, scoreboard, SparseMemory, stream, sv, type Scope } from 'seamark';
import { descriptors, type Descriptor } from './descriptor.ts';

export const axiOf = (scope: Scope, outstanding = 2) => axi4.at(scope, 'm_axi_', { outstanding });

/** Contents in which no two nearby words are alike. */
export const patterned = () => new SparseMemory({ fill: (address) => Math.imul(address, 0x9e3779b1) >>> 24 });

const overlaps = ({ src, dst, words }: Descriptor) => Math.min((dst - src) >>> 0, (src - dst) >>> 0) < 4 * words;
const wordsFrom = (address: number, count: number) => Array.from({ length: count }, (_, i) => (address + 4 * i) >>> 0);

/** It checks each word that is moved, and leaves the choice of bursts to the design and the rules of AXI4. */
export const moverEnv = environment(
  'mover',
  { stall: 0.3, errors: 0.03, outstanding: 2 },
  (env, { stall, errors, outstanding }) => {
    const { tb, scope } = env;
    const jobs = stream.source(env, descriptors(scope, 'job_'), { stall });
    const slave = axi4.slave(env, axiOf(scope, outstanding), { stall, errors, latency: [0, 4], memory: patterned() });
    tb.assume({ wholeWords: sv`job_valid |-> job_words != 0 && job_src[1:0] == 0 && job_dst[1:0] == 0` }, { scope });

    const bursts = (kind: 'read' | 'write') => slave.transactions.pipe(filter((burst) => burst.kind === kind));
    for (const [kind, start] of [
      ['read', 'src'],
      ['write', 'dst'],
    ] as const) {
      scoreboard(env, {
        name: `${kind} addresses`,
        expected: jobs.transactions.pipe(mergeMap((job) => (overlaps(job) ? [] : wordsFrom(job[start], job.words)))),
        actual: bursts(kind).pipe(mergeMap(({ address, beats }) => wordsFrom(address, beats))),
      });
    }
    const [read, written] = [bursts('read'), bursts('write')].map((each) => each.pipe(mergeMap(({ data }) => data)));
    scoreboard(env, { name: 'data', expected: read, actual: written });

    // Each descriptor must end. Its outcome is known only then, since any of its bursts may get an error.
    const ends = monitor(env, () => scope.done.value && { failed: Boolean(scope.failed.value) });
    const one = () => 'a descriptor';
    scoreboard(env, { name: 'ends', expected: jobs.transactions.pipe(map(one)), actual: ends.pipe(map(one)) });
    const open: { failed: boolean }[] = [];
    jobs.transactions.subscribe((job) => open.push({ failed: overlaps(job) }));
    slave.transactions.subscribe(({ response }) => {
      if (response !== 'OKAY' && open.length > 0) open[open.length - 1].failed = true;
    });
    scoreboard(env, { name: 'outcomes', expected: ends, model: () => open.shift(), actual: ends });
    return { jobs, slave, ends };
  },
);
