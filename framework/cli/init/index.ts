import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Command } from 'commander';
import { Diagnostic, didYouMean } from '../../../bridges/host/diagnostic.ts';
import { MEMBER_MARK, type SignalDeclaration } from '../../../bridges/simulation.ts';
import { readSources } from '../../../bridges/sources.ts';
import { quickNetlist } from '../../netlist/load.ts';
import { design, type DesignOptions } from '../../testbench/design.ts';
import { typesText } from '../../testbench/port-types.ts';
import { netlistAs, netlistOfVhdl } from '../../testbench/views.ts';
import { addDesignOptions, designOf, type DesignFlags } from '../design-flags.ts';
import { probe } from '../probe.ts';
import { findBuses } from './buses.ts';
import { findLanes } from './lanes.ts';
import { neededFiles } from './needed-files.ts';
import { heldValue, playedOthers, testbenchText, type Plan } from './testbench-text.ts';
import { guessClocks, guessResets, type Guess } from './timing.ts';

interface Options extends DesignFlags {
  readonly sim?: string;
  readonly out: string;
}

const tsconfig = {
  compilerOptions: {
    target: 'es2022',
    module: 'preserve',
    strict: true,
    noEmit: true,
    allowImportingTsExtensions: true,
    skipLibCheck: true,
  },
};

export function addInit(program: Command): void {
  addDesignOptions(
    program.command('init').description('write a first testbench and the port types for a design'),
    'guessing',
  )
    .option('--sim <simulator>', 'the simulator that reads the design (default: as for run)')
    .option('--out <folder>', 'where the files go', '.')
    .addHelpText('after', '\nExample:\n  seamark init rtl/*.sv --top fifo')
    .action(init);
}

async function init(files: string[], flags: Options): Promise<void> {
  const { sources: given, request } = designOf(files, flags);
  const { top } = given;
  const [bench, types] = ['tb', 'ports'].map((kind) => join(flags.out, `${top}.${kind}.ts`));
  for (const file of [bench, types])
    if (existsSync(file))
      throw new Diagnostic(`${file} exists, and init overwrites nothing`, undefined, [
        'remove it, or name another folder with --out; seamark types renews the port types',
      ]);
  const sources = neededFiles(files, readSources(given, undefined));
  const isSet = ([, value]: [string, unknown]): boolean => Object.keys(value as object).length > 0;
  const described = Object.fromEntries(Object.entries({ ...given, sources }).filter(isSet)) as unknown as DesignOptions;
  const { simulator, declarations, sources: prepared } = await probe(described, flags.sim);
  const quick = simulator === 'verilator' ? await quickNetlist(prepared) : undefined;
  const read =
    prepared.language === 'vhdl'
      ? await netlistOfVhdl(prepared, declarations, undefined)
      : (quick ?? (await netlistAs(prepared, 'synthesis', undefined)));
  const netlist = typeof read === 'string' ? undefined : read;

  const ports = declarations.flatMap((port) => (port.kind === 'signal' && port.direction ? port : []));
  const besides = (all: readonly SignalDeclaration[], guesses: readonly Guess[]): SignalDeclaration[] =>
    all.filter(
      ({ path, caseless }) => !guesses.some(({ name }) => path === portNamed(caseless ? name.toLowerCase() : name)),
    );
  const bits = ports.filter(({ direction, width }) => direction === 'input' && width === 1);
  const told = (names: readonly string[] | undefined): Guess[] | undefined =>
    names?.map((name) => {
      if (besides(bits, [{ name, why: '' }]).length < bits.length) return { name, why: 'as given' };
      throw new Diagnostic(
        `'${name}' is not a 1-bit input of ${top}${didYouMean(
          portNamed(name),
          bits.map(({ path }) => path),
        )}`,
      );
    });
  const clocks = told(flags.clock && request.clocks.map(({ name }) => name)) ?? guessClocks(bits, prepared, netlist);
  const resets = told(flags.reset) ?? guessResets(besides(bits, clocks), prepared, netlist);
  const rest = besides(ports, [...clocks, ...resets]);
  const { buses, misses } =
    clocks.length > 0
      ? await design({ ...described, assertions: flags.assertions === 'simulator' ? 'simulator' : 'off' }).run(
          (tb) => findBuses(tb.dut, rest),
          { simulator, waves: false },
        )
      : { buses: [], misses: [] };

  const one = <Item>(key: string, items: readonly Item[]): object =>
    items.length === 0 ? {} : { [key]: items.length > 1 ? items : items[0] };
  const timed = clocks.map(({ name }, i) =>
    flags.clock?.[i].includes('=') ? { name, period: request.clocks[i].period } : name,
  );
  const loose = rest.filter(({ path }) => !buses.some(({ paths }) => paths.includes(path)));
  // Lanes keep only the rule of a stream, so they would answer what a memory bus never asked.
  const onlyStreams = buses.every(({ protocol }) => protocol === 'stream' || protocol === 'axiStream');
  const lanes = onlyStreams && clocks.length > 0 ? findLanes(loose) : [];
  const plan: Plan = {
    options: {
      ...described,
      ...one('clock', timed),
      ...one(
        'reset',
        resets.map(({ name }) => name),
      ),
      types,
    },
    buses,
    lanes,
    others: loose.filter(({ direction }) => direction === 'input'),
    outputs: loose.filter(({ direction }) => direction === 'output'),
  };
  const texts = new Map([
    [bench, testbenchText(plan, `./${basename(types, '.ts')}.js`)],
    [types, typesText(top, declarations)],
  ]);
  if (!existsSync('tsconfig.json')) texts.set('tsconfig.json', `${JSON.stringify(tsconfig, null, 2)}\n`);
  try {
    mkdirSync(flags.out, { recursive: true });
    for (const [file, text] of texts) writeFileSync(file, text, { flag: 'wx' });
  } catch (error) {
    throw new Diagnostic(`cannot write the testbench: ${(error as Error).message}`);
  }

  const say = (what: string, lines: readonly string[]): void =>
    lines.forEach((line) => console.log(`${what.padEnd(8)}${line}`));
  const guessed = (guesses: readonly Guess[], flag: string): string[] =>
    guesses.length > 0 ? guesses.map(({ name, why }) => `${name} (${why})`) : [`none found; name one with ${flag}`];
  const played = playedOthers(plan);
  const nameOf = ({ path }: SignalDeclaration): string => path.replaceAll(MEMBER_MARK, '.');
  const held = plan.others
    .filter((port) => !played.includes(port))
    .map((port) => nameOf(port) + (heldValue(port) === 0n ? '' : ` at ${heldValue(port)}`));
  console.log(`Guessed for ${top}; check these, and edit ${bench} where they are wrong:`);
  say('clock', guessed(clocks, '--clock'));
  say('reset', guessed(resets, '--reset'));
  say(
    'bus',
    buses.map(
      ({ protocol, scope, prefix, role, paths }) =>
        `${protocol} at ${[...scope, prefix].filter(Boolean).join('.') || paths[0]} (the testbench ${role ? `is its ${role}` : 'watches it'})`,
    ),
  );
  say(
    'lanes',
    lanes.map(({ valid, ready }) => `${valid.width} streams side by side in ${valid.path} and ${ready.path}`),
  );
  say('random', played.length > 0 ? [played.map(nameOf).join(', ')] : []);
  say('held', held.length > 0 ? [held.join(', ')] : []);
  say(
    'note',
    misses.filter((why) => !lanes.some(({ valid }) => why.startsWith(`${valid.path} `))),
  );
  say(
    'note',
    sources.length < files.length ? [`${top} needs only ${sources.length} of the ${files.length} files`] : [],
  );
  say('note', typeof read === 'string' ? [`tb.closeCoverage will have no netlist to work on: ${read}`] : []);
  say('wrote', [[...texts.keys()].join(', ')]);
  say('next', [`npx seamark run${flags.sim ? ` --sim ${flags.sim}` : ''}`]);
}

function portNamed(name: string): string {
  return name.replace(/^[!~]/, '').replaceAll('.', MEMBER_MARK);
}
