import { Option, type Command } from 'commander';
import { ctlEngines, type CtlEngine } from '../formal/ctl/check.ts';
import { ctlOfDesign, ctlOfNetlist } from '../testbench/ctl.ts';
import { each, positive } from './arguments.ts';
import { addDesignOptions, designOf, netlistAmong, type DesignFlags } from './design-flags.ts';

interface Options extends DesignFlags {
  readonly formula: string;
  readonly fair?: string[];
  readonly engine: CtlEngine;
  readonly time: number;
  readonly out: string;
  readonly json?: boolean;
}

export function addCtl(program: Command): void {
  addDesignOptions(program.command('ctl').description('check a CTL formula, such as "can it always get back to idle?"'))
    .requiredOption('--formula <text>', 'with AG, AF, AX, EG, EF, EX, A[f U g], E[f U g], !, &&, || and ->')
    .option('--fair <expression>', 'a condition that holds again and again; give it once for each', each)
    .addOption(new Option('--engine <name>', 'how sets of states are kept').choices(ctlEngines).default('bdd'))
    .option('--time <seconds>', 'the time limit', positive, 60)
    .option('--out <folder>', 'where the witness of a failed AG goes', '.seamark/ctl')
    .option('--json', 'print the result as JSON')
    .addHelpText('after', "\nExample:\n  seamark ctl dma.sv --reset rst --formula 'AG EF state == IDLE'")
    .action(ctl);
}

async function ctl(files: string[], options: Options): Promise<void> {
  const { formula, assume, fair, engine, time, out } = options;
  const netlist = netlistAmong(files, options, []);
  const design = netlist === undefined ? designOf(files, options) : undefined;
  const result = await (design
    ? ctlOfDesign(design.sources, { ...design.request, at: { file: '--formula' } }, formula, {
        assume,
        fair,
        engine,
        time,
        out,
      })
    : ctlOfNetlist(netlist!, formula, { fair, engine, time, out }));
  const { verdict, cycle, witness, reason } = result;
  const detail = reason ?? (witness && `at cycle ${cycle}; ${witness}`);
  console.log(
    options.json ? JSON.stringify(result) : `${verdict.padEnd(8)} ${formula}${detail ? `\n  ${detail}` : ''}`,
  );
  if (verdict === 'fails') process.exitCode = 1;
}
