// `npm start`: random stimulus misses a planted bug, the director finds it, and the mended design closes.
import { connect, gate } from './gate-bench.ts';

const RANDOM_CYCLES = 100_000;
const seed = Number(process.env.SEAMARK_SEED ?? 1);

function verify(plantBug: boolean) {
  return gate(plantBug).run(
    async (tb) => {
      const coverage = connect(tb);
      await tb.cycles(RANDOM_CYCLES);
      console.log(`  ${RANDOM_CYCLES.toLocaleString('en-US')} legal random cycles pass on ${tb.simulator}.`);
      console.log(`  Coverage holes: ${coverage.holes.join(', ')}`);
      console.log('  The director steers into them.\n');
      return tb.closeCoverage();
    },
    { seed },
  );
}

console.log('1. A frame gate with a planted bug (examples/demo/gate.sv)\n');
const caught = await verify(true).then(
  () => undefined,
  (error: Error) => error,
);
if (caught?.name !== 'SeamarkFailure') throw caught ?? new Error('the planted bug was not caught');
console.log(caught.message.replace(/^(?=.)/gm, '  '));

console.log('2. The corrected gate\n');
const { targets } = await verify(false);
for (const { name, verdict, cycle, engine, reason } of targets) {
  const how =
    verdict === 'reached'
      ? `at cycle ${cycle?.toLocaleString('en-US')}, by ${engine}`
      : (reason ?? `proved by ${engine}`);
  console.log(`  ${name.padEnd(18)}${verdict.padEnd(13)}${how}`);
}
const open = targets.filter(({ verdict }) => verdict === 'unknown').length;
console.log(`\n  It passes, with ${open} of ${targets.length} points left open.`);
process.exitCode = open === 0 ? 0 : 1;
