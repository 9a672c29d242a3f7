// `npm run bench -- instructions [BUG...]`: every check on testbenches/cpu, as it is and with each planted bug.
import { bugs, core, cpu, isa } from '../../testbenches/cpu/isa.ts';
import { temporaryFolder } from '../harness.ts';
import { printTable } from '../measure.ts';

const only = process.argv.slice(2).map(Number);
const rows = [['Planted bug', 'Proved', 'Fails', 'Unknown', 'Seconds']];
for (const { bug, what } of [{ bug: 0, what: 'none' }, ...bugs]) {
  if (only.length > 0 && !only.includes(bug)) continue;
  const start = performance.now();
  const { checks } = await cpu(bug).proveInstructions(isa, core, { out: temporaryFolder(), print: () => undefined });
  const [proved, fails, unknown] = ['proved', 'fails', 'unknown'].map((verdict) =>
    checks.filter((check) => check.verdict === verdict).map(({ name }) => name),
  );
  const seconds = ((performance.now() - start) / 1000).toFixed(1);
  rows.push([what, String(proved.length), fails.join(', '), unknown.join(', '), seconds]);
}
printTable(rows);
