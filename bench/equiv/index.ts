// `npm run bench -- equiv [WIDTHS] [--time SECONDS] [--only PATTERN]`: multipliers, beside ABC's `cec` under the same limit.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { design, equivalence } from 'seamark';
import { findAbc, runAbc } from '../../bridges/abc/pdr.ts';
import { readSources } from '../../bridges/sources.ts';
import { writeAiger } from '../../framework/formal/files/write-aiger.ts';
import { toCircuit } from '../../framework/formal/from-system.ts';
import * as t from '../../framework/logic/operators.ts';
import { loadNetlist } from '../../framework/netlist/load.ts';
import { temporaryFolder } from '../harness.ts';
import { printTable } from '../measure.ts';
import { boothByCases, fromHalves, gateLevel, operator, shiftAndAdd, type Shape } from './multipliers.ts';

const { values, positionals } = parseArgs({
  options: { time: { type: 'string', default: '120' }, only: { type: 'string', default: '' } },
  allowPositionals: true,
});
const time = Number(values.time);
const folder = temporaryFolder();
// A cache of its own, so that each read is timed cold.
process.env.SEAMARK_CACHE = folder;

const wallace = (shape: Shape) => gateLevel({ ...shape, products: 'plain', tree: 'wallace', adder: 'kogge-stone' });
const pairs: Record<string, (width: number) => string[]> = {
  'Booth, signed, Sklansky adder / `a * b`': (width) => [
    gateLevel({ width, signed: true, products: 'booth', tree: 'wallace', adder: 'sklansky' }),
    operator({ width, signed: true }),
  ],
  'Booth by `case` / shift-and-add': (width) => [boothByCases({ width }), shiftAndAdd({ width })],
  'Wallace, Kogge-Stone adder / shift-and-add': (width) => [wallace({ width }), shiftAndAdd({ width })],
  'Dadda, carry-select adder / `a * b`': (width) => [
    gateLevel({ width, products: 'plain', tree: 'dadda', adder: 'select' }),
    operator({ width }),
  ],
  'Four half-width Wallace / `a * b`': (width) => [fromHalves({ width }, wallace), operator({ width })],
};

async function timed<Result>(work: () => Promise<Result> | Result): Promise<[Result, string]> {
  const start = performance.now();
  return [await work(), `${((performance.now() - start) / 1000).toFixed(1)} s`];
}

const rows = [['Pair', 'Bits', 'Reading', 'Seamark', 'ABC `cec`']];
for (const width of positionals.length > 0 ? positionals.map(Number) : [16, 32, 64]) {
  for (const [name, texts] of Object.entries(pairs).filter(([name]) => new RegExp(values.only).test(name))) {
    const sides = texts(width).map((text, side) => {
      writeFileSync(join(folder, `${side}.v`), text);
      return { sources: [join(folder, `${side}.v`)], top: 'mul' };
    });
    const read = (side: number) => loadNetlist(readSources(sides[side], undefined), 'embedded', undefined);
    const [netlists, reading] = await timed(async () => [await read(0), await read(1)]);
    const [{ verdict }, proving] = await timed(() =>
      equivalence(design(sides[0]), design(sides[1]), { time, out: folder }),
    );

    // ABC gets the gates of both sides with no word in them, as two files with the same inputs.
    const products = netlists.map(({ signals }) => signals.get('p')!);
    const { model } = toCircuit({ registers: [], memories: [] }, [], [t.concat(products)]);
    const [first, second] = [0, 1].map((side) => {
      const targets = model.targets.slice(2 * width * side, 2 * width * (side + 1));
      return writeAiger(
        { model: { ...model, targets }, outputs: targets.length, inputNames: [], targetNames: [] },
        'aig',
      );
    });
    writeFileSync(join(folder, 'second.aig'), second);
    const command = `cec -n -T ${Math.ceil(time)} -C 100000000 ${join(folder, 'second.aig')}`;
    const [abc, abcTime] = await timed(() => findAbc() && runAbc(first, command, time).output);
    const decided = /Networks are (equivalent|NOT EQUIVALENT)/.exec(abc ?? '')?.[1];
    const abcCell = abc === undefined ? 'not installed' : `${decided?.toLowerCase() ?? 'undecided'}, ${abcTime}`;
    rows.push([name, String(width), reading, `${verdict}, ${proving}`, abcCell]);
    console.error(rows.at(-1)!.join(' | '));
  }
}
printTable(rows);
