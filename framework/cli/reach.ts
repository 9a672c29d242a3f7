import type { Command } from 'commander';
import { engineNames } from '../director/director.ts';
import { passNames, type PassName } from '../formal/passes/index.ts';
import type { TargetResult } from '../testbench/close-coverage.ts';
import { reachDesign } from '../testbench/reach/reach-design.ts';
import { reachNetlist } from '../testbench/reach/reach-netlist.ts';
import { chooseSimulator } from '../testbench/simulators.ts';
import { each, listOf, positive, wholeNumber } from './arguments.ts';
import { addDesignOptions, designOf, netlistAmong, type DesignFlags } from './design-flags.ts';

interface Options extends DesignFlags {
  readonly cover?: string[];
  readonly assert?: string[];
  readonly lighthouse?: string[];
  readonly time: number;
  readonly effort?: number;
  readonly seed: number;
  readonly engines?: (typeof engineNames)[number][];
  readonly passes?: PassName[];
  readonly sim?: string;
  readonly out: string;
  readonly draw?: boolean;
  readonly json?: boolean;
}

export function addReach(program: Command): void {
  addDesignOptions(program.command('reach').description('reach each target, or prove it unreachable'))
    .option('--cover <expression>', 'a target; give it once for each', each)
    .option('--assert <property>', 'a property whose failure is a target; give it once for each', each)
    .option('--lighthouse <expression>', 'a condition to pass on the way; give it once for each, in order', each)
    .option('--time <seconds>', 'the time limit', positive, 60)
    .option('--effort <units>', 'a limit on the search that, unlike --time, gives the same result everywhere', positive)
    .option('--seed <n>', 'the seed', wholeNumber, 1)
    .option('--engines <list>', `from ${engineNames.join(', ')} (default: a portfolio)`, listOf('engine', engineNames))
    .option('--passes <list>', `reductions to run first, from ${passNames.join(', ')}`, listOf('pass', passNames))
    .option('--sim <simulator>', 'the simulator that replays each witness (default: embedded)')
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
  const { cover = [], lighthouse = [], seed, out, effort, engines, passes, draw = false } = options;
  const listen = (): AbortSignal => {
    const interrupt = new AbortController();
    process.once('SIGINT', () => interrupt.abort());
    return interrupt.signal;
  };
  // The clock of `performance.now()` starts with the process.
  const shared = { deadline: 1000 * options.time, seed, out, effort, engines, passes };
  const netlist = netlistAmong(files, options, ['cover', 'assert', 'lighthouse', 'sim', 'draw']);
  const ofVerilog = (): Promise<TargetResult[]> => {
    const { sources, request } = designOf(files, options);
    const simulator = chooseSimulator(options.sim ?? 'embedded', 'verilog');
    return reachDesign({
      ...shared,
      files: sources,
      request: { ...request, covers: cover, assertions: options.assert, lighthouses: lighthouse },
      simulator,
      draw,
      listen,
    });
  };
  const targets = await (netlist === undefined ? ofVerilog() : reachNetlist(netlist, { ...shared, signal: listen() }));
  console.log(options.json ? JSON.stringify({ targets }) : targets.map(describe).join('\n'));
}

function describe({ name, verdict, cycle, engine, witness, assumptions = [], reason }: TargetResult): string {
  if (verdict === 'reached') return `reached      ${name}\n  at cycle ${cycle}, by ${engine}; ${witness}`;
  if (verdict === 'unknown') return `unknown      ${name}\n  ${reason}`;
  return `unreachable  ${name}\n  by ${engine}${assumptions.map((assumption) => `\n  assuming ${assumption}`).join('')}`;
}
