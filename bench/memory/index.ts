// `npm run bench -- memory [SECONDS] [DESIGN...]`: each design's invariant at two depths, and its planted bug.
import { join } from 'node:path';
import { temporaryFolder } from '../harness.ts';
import { builtCommand, printTable } from '../measure.ts';

const [limit = '60', ...only] = process.argv.slice(2);
const out = temporaryFolder();
const cases = [
  { name: 'filtered', settings: [], title: 'A zeroed RAM with an asynchronous read' },
  { name: 'filtered', settings: ['SYNC=1'], title: 'The same, with a synchronous read that holds' },
  { name: 'shadowed', settings: [], title: 'Two ports, byte masks, transparency and a shadow register' },
  { name: 'guarded', settings: [], title: 'Parity in each word, after a sweep that clears them' },
  { name: 'tracked', settings: [], title: 'A FIFO, with a checker that follows one word' },
].filter(({ name }) => only.length === 0 || only.includes(name));

/** The seconds that the whole command takes once the netlist is cached, if it gives the verdict. */
function seconds(name: string, settings: string[], expected: string): number | undefined {
  const file = join(import.meta.dirname, 'designs', `${name}.sv`);
  const command = [
    'reach',
    file,
    '--reset',
    'rst',
    '--out',
    out,
    '--json',
    ...settings.flatMap((each) => ['-P', each]),
  ];
  builtCommand([...command, '--time', '0.001']);
  const start = performance.now();
  const [{ verdict }] = JSON.parse(builtCommand([...command, '--time', limit])).targets;
  if (verdict !== expected && verdict !== 'unknown') throw new Error(`${name} with ${settings} came out ${verdict}`);
  return verdict === expected ? (performance.now() - start) / 1000 : undefined;
}

const shown = (time: number | undefined): string => (time ? `${time.toFixed(1)} s` : `over ${limit} s`);
printTable([
  ['Design', 'Proof, 4,096 words', 'Proof, 40,960 words', 'Ratio', 'Bug, 4,096 words'],
  ...cases.map(({ name, settings, title }) => {
    const [small, large] = [4096, 40_960].map((depth) => seconds(name, [...settings, `DEPTH=${depth}`], 'unreachable'));
    const bug = seconds(name, [...settings, 'BUG=1'], 'reached');
    return [title, shown(small), shown(large), small && large ? (large / small).toFixed(1) : '', shown(bug)];
  }),
]);
