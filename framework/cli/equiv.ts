import { InvalidArgumentError, type Command } from 'commander';
import { Diagnostic } from '../../bridges/host/diagnostic.ts';
import { compare } from '../equiv/compare.ts';
import type { Driven, Schedule } from '../equiv/options.ts';
import type { Equivalence } from '../equiv/result.ts';
import type { Party } from '../equiv/subject.ts';
import { isNetlistFile } from '../formal/files/netlist-file.ts';
import { chooseSimulator } from '../testbench/simulators.ts';
import { each, positive, wholeNumber } from './arguments.ts';
import { designOf, type DesignFlags } from './design-flags.ts';

interface Options extends Omit<DesignFlags, 'top' | 'reset'>, Pick<Schedule, 'cycles' | 'drive' | 'done'> {
  readonly top?: string[];
  readonly reset?: string[] | false;
  readonly with?: string[];
  readonly point?: Schedule['points'];
  readonly time: number;
  readonly seed: number;
  readonly sim: string;
  readonly out: string;
  readonly json?: boolean;
}

export function addEquiv(program: Command): void {
  program
    .command('equiv')
    .description('compare two designs, port by port')
    .argument('<first>', 'a Verilog file or a .f list')
    .argument('<second>', 'another, with the same ports unless --cycles is given')
    .option(
      '--top <module>',
      'the top of both, or given twice of each (default: the one that no other instantiates)',
      each,
    )
    .option('--with <file>', 'a further source of both, such as a cell library', each)
    .option(
      '--clock <input>',
      'the clock (default: the only one); give several as NAME=PERIOD, the main one first',
      each,
    )
    .option(
      '--reset <input>',
      'a reset, with ! in front if it is active low (default: the input that acts as one)',
      each,
    )
    .option('--no-reset', 'compare from power-up, and look for no reset')
    .option('-P, --parameter <name=value>', 'a parameter of both tops', each)
    .option('-D, --define <name[=value]>', 'a macro', each)
    .option('-I, --include <folder>', 'where `include looks', each)
    .option('--cycles <n>', 'the first is untimed, and the second takes this many clock edges', wholeNumber)
    .option(
      '--drive <input=values>',
      "its value in each cycle: numbers, the first design's inputs, or ? for any",
      driven,
    )
    .option('--point <name=signal[@cycle]>', 'where the second holds a value of the first', point)
    .option('--done <signal>', 'read the results in the first cycle in which this is 1')
    .option('--time <seconds>', 'the time limit', positive, 120)
    .option('--seed <n>', 'the seed', wholeNumber, 1)
    .option('--sim <simulator>', 'the simulator that replays a difference', 'embedded')
    .option('--out <folder>', 'where the witness goes', '.seamark/equiv')
    .option('--json', 'print the result as JSON')
    .addHelpText(
      'after',
      '\nExample:\n  seamark equiv product.v booth.v --time 60\n  seamark equiv sum.v serial.v --cycles 4 --drive byte=b0,b1,b2,b3 --point total=acc',
    )
    .action(equiv);
}

async function equiv(first: string, second: string, options: Options): Promise<void> {
  const { top = [], cycles, drive, point: points, done, seed, out } = options;
  if (top.length > 2) throw new Diagnostic('--top may be given once, or once for each design');
  const partyOf = (file: string, name: string | undefined): Party => {
    if (isNetlistFile(file)) throw new Diagnostic('equiv reads Verilog, and this is a netlist file', { file });
    let found: ReturnType<typeof designOf>;
    try {
      found = designOf([file], { ...options, top: name, reset: options.reset || [] });
    } catch (error) {
      throw error instanceof Diagnostic && !error.location ? new Diagnostic(error.problem, { file }) : error;
    }
    const { clocks, resets } = found.request;
    return { files: { ...found.sources, sources: [...(options.with ?? []), file] }, clocks, resets, at: { file } };
  };
  const result = await compare(
    partyOf(first, top[0]),
    partyOf(second, top.at(-1)),
    { cycles, drive, points, done },
    // The clock of `performance.now()` starts with the process.
    {
      deadline: 1000 * options.time,
      seed,
      simulator: chooseSimulator(options.sim),
      out,
      findReset: options.reset !== false,
    },
  );
  console.log(options.json ? JSON.stringify(result) : describe(result, [first, second]).join('\n  '));
  if (result.verdict === 'different') process.exitCode = 1;
}

function describe(result: Equivalence, files: readonly string[]): string[] {
  if (result.verdict === 'unknown') return ['unknown', result.reason];
  if (result.verdict === 'equivalent') {
    return [
      'equivalent',
      `by ${result.methods.join(', ')}`,
      ...(result.points ?? []).map(({ name, signal, cycle }) => `${name} is ${signal} in cycle ${cycle}`),
      ...result.assumptions.map((assumption) => `assuming ${assumption}`),
    ];
  }
  const { point, values, inputs, simulator, witness } = result;
  return [
    'different',
    `${point.name} is ${values[0]} in ${files[0]}`,
    `${point.signal} is ${values[1]} in ${files[1]}, in cycle ${point.cycle}`,
    ...Object.entries(inputs).map(([name, value]) => `with ${name} = ${value}`),
    `replayed on ${simulator}; ${witness}`,
  ];
}

function driven(text: string, earlier: Schedule['drive'] = {}): Schedule['drive'] {
  const [, input, list] = /^([^=]+)=(.+)$/.exec(text) ?? [];
  if (!input) throw new InvalidArgumentError('It must be an input and its values, as in start=1,0.');
  const valueOf = (item: string): Driven =>
    item === '?' ? null : /^(-?\d+|0x[\da-f]+|0b[01]+)$/i.test(item) ? BigInt(item) : item;
  return { ...earlier, [input]: list.split(',').map((item) => valueOf(item.trim())) };
}

function point(text: string, earlier: Schedule['points'] = {}): Schedule['points'] {
  const [, name, signal, cycle] = /^([^=@]+)(?:=([^=@]+))?(?:@(\d+))?$/.exec(text) ?? [];
  if (!name) throw new InvalidArgumentError('It must be a name, a signal and perhaps a cycle, as in sum=acc@2.');
  if (Object.hasOwn(earlier, name)) throw new InvalidArgumentError(`${name} is already a point.`);
  return { ...earlier, [name]: { signal, cycle: cycle === undefined ? undefined : Number(cycle) } };
}
