import { InvalidArgumentError, type Command } from 'commander';
import { Diagnostic, didYouMean } from '../../bridges/host/diagnostic.ts';
import { readText } from '../../bridges/host/text-file.ts';
import { withoutComments } from '../../bridges/sources.ts';
import { engineNames } from '../director/director.ts';
import type { TargetResult } from '../testbench/close-coverage.ts';
import { reachDesign } from '../testbench/reach/reach-design.ts';
import { chooseSimulator } from '../testbench/simulators.ts';
import { wholeNumber } from './arguments.ts';

interface Options {
  readonly top?: string;
  readonly clock?: string;
  readonly reset?: string;
  readonly cover?: string[];
  readonly assume?: string[];
  readonly lighthouse?: string[];
  readonly time: number;
  readonly effort?: number;
  readonly seed: number;
  readonly engines?: (typeof engineNames)[number][];
  readonly sim: string;
  readonly out: string;
  readonly draw?: boolean;
  readonly json?: boolean;
}

const each = (value: string, earlier: string[] = []): string[] => [...earlier, value];

function positive(text: string): number {
  if (!(Number(text) > 0)) throw new InvalidArgumentError('It must be a number above 0.');
  return Number(text);
}

function engines(text: string): Options['engines'] {
  return text.split(',').map((name) => {
    const engine = engineNames.find((known) => known === name.trim());
    if (engine) return engine;
    throw new InvalidArgumentError(
      `There is no engine '${name}'${didYouMean(name, engineNames) || '.'} The engines are ${engineNames.join(', ')}.`,
    );
  });
}

export function addReach(program: Command): void {
  program
    .command('reach')
    .description('reach each target, or prove it unreachable')
    .argument('<files...>', 'Verilog files and .f lists')
    .option('--top <module>', 'the top module (default: the one that no other instantiates)')
    .option('--clock <input>', "the clock (default: the design's only one)")
    .option('--reset <input>', 'the reset, with ! in front if it is active low')
    .option('--cover <expression>', 'a target; give it once for each', each)
    .option('--assume <property>', 'a rule that the inputs keep; give it once for each', each)
    .option('--lighthouse <expression>', 'a condition to pass on the way; give it once for each, in order', each)
    .option('--time <seconds>', 'the time limit', positive, 60)
    .option('--effort <units>', 'a limit on the search that, unlike --time, gives the same result everywhere', positive)
    .option('--seed <n>', 'the seed', wholeNumber, 1)
    .option('--engines <list>', `from ${engineNames.join(', ')} (default: all)`, engines)
    .option('--sim <simulator>', 'the simulator that replays each witness', 'embedded')
    .option('--out <folder>', 'where witnesses go', '.seamark/reach')
    .option('--draw', 'put each lighthouse graph there too, for Graphviz')
    .option('--json', 'print the results as JSON')
    .addHelpText(
      'after',
      "\nExample:\n  seamark reach fifo.sv --top fifo --clock clk --reset '!rst_n' --cover 'level == 16' --time 30",
    )
    .action(reach);
}

async function reach(files: string[], options: Options): Promise<void> {
  const { clock, reset, cover = [], assume = [], lighthouse = [], seed, out, effort, engines } = options;
  const interrupt = new AbortController();
  process.once('SIGINT', () => interrupt.abort());
  const top = options.top ?? onlyTop(files);
  const targets = await reachDesign({
    files: { sources: files, top },
    request: { top, clock, reset, covers: cover, assumptions: assume, lighthouses: lighthouse },
    // The clock of `performance.now()` starts with the process.
    deadline: 1000 * options.time,
    simulator: chooseSimulator(options.sim),
    draw: options.draw ?? false,
    signal: interrupt.signal,
    seed,
    out,
    effort,
    engines,
  });
  console.log(options.json ? JSON.stringify({ targets }) : targets.map(describe).join('\n'));
}

function describe({ name, verdict, cycle, engine, witness, assumptions = [], reason }: TargetResult): string {
  if (verdict === 'reached') return `reached      ${name}\n  at cycle ${cycle}, by ${engine}; ${witness}`;
  if (verdict === 'unknown') return `unknown      ${name}\n  ${reason}`;
  return `unreachable  ${name}\n  by ${engine}${assumptions.map((assumption) => `\n  assuming ${assumption}`).join('')}`;
}

function onlyTop(files: readonly string[]): string {
  const text = files.map((file) => withoutComments(readText(file))).join('\n');
  const modules = [...text.matchAll(/\bmodule\s+(\w+)/g)].map((match) => match[1]);
  const tops = modules.filter(
    (name) => !new RegExp(`(?<!\\bmodule\\s+|endmodule\\s*:\\s*)\\b${name}(\\s*#|\\s+\\w+\\s*[([])`).test(text),
  );
  if (tops.length === 1) return tops[0];
  throw new Diagnostic(`name the top module with --top${tops.length > 0 ? `: one of ${tops.join(', ')}` : ''}`);
}
