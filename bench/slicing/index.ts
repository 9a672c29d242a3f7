// `npm run bench -- slicing [SECONDS]`: each property of examples/slicing/alu.sv under one engine, with and without slicing.
import { join } from 'node:path';
import { temporaryFolder } from '../harness.ts';
import { builtCommand, printTable } from '../measure.ts';

const limit = Number(process.argv[2] ?? 30);
const design = [
  join(import.meta.dirname, '../../examples/slicing/alu.sv'),
  '--reset',
  'rst',
  '--out',
  temporaryFolder(),
];
const cases = [
  ['op == ADD |-> ##2 y == $past(a + b, 2)', 'induction'],
  ['op == ADD |-> ##2 y == $past(a + b, 2)', 'pdr'],
  ['op == MUL |-> ##2 y == $past(a * b, 2)', 'induction'],
  ['op == SQUARE |-> ##2 y == $past(a * a, 2)', 'induction'],
];

/** The seconds that the whole command takes, if it ends in a proof. */
function seconds(property: string, engine: string, pass: string): number | undefined {
  const start = performance.now();
  const flags = ['--assert', property, '--engines', engine, '--passes', pass, '--time', String(limit), '--json'];
  const [{ verdict }] = JSON.parse(builtCommand(['reach', ...design, ...flags])).targets;
  if (verdict === 'reached') throw new Error(`${property} fails`);
  return verdict === 'unreachable' ? (performance.now() - start) / 1000 : undefined;
}

// This builds the command and reads the netlist.
builtCommand(['reach', ...design, '--cover', 'op == 0']);
printTable([
  ['Property', 'Engine', 'Off', 'On', 'Ratio'],
  ...cases.map(([property, engine]) => {
    const [off, on] = ['coi', 'slice'].map((pass) => seconds(property, engine, pass));
    const times = [off, on].map((time) => (time ? `${time.toFixed(1)} s` : `over ${limit} s`));
    const ratio = on ? `${off ? '' : 'over '}${((off ?? limit) / on).toFixed(1)}` : '';
    return [`\`${property.replaceAll('|', '\\|')}\``, engine, ...times, ratio];
  }),
]);
