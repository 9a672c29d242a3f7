import { extname } from 'node:path';
import type { Command } from 'commander';
import { Diagnostic } from '../../bridges/host/diagnostic.ts';
import { writeWhole } from '../../bridges/host/write-whole.ts';
import { loadSat } from '../../bridges/sat/solver.ts';
import { isNetlistFile, netlistExtensions, readNetlistFile } from '../formal/files/netlist-file.ts';
import { writeAiger } from '../formal/files/write-aiger.ts';
import type { Model } from '../formal/model.ts';
import { passes, passNames, type PassName } from '../formal/passes/index.ts';
import { gateCount } from '../formal/rebuild.ts';
import { listOf, positive } from './arguments.ts';

/** `rewrite` is left out: other tools then take far longer to confirm that the result is equivalent. */
const DEFAULT_PASSES: PassName[] = ['constants', 'speculate'];

export function addReduce(program: Command): void {
  program
    .command('reduce')
    .description("shrink a netlist, keeping its outputs' behaviour")
    .argument('<file>', 'an AIGER, BLIF or .bench file')
    .requiredOption('-o, --out <file>', 'the result, as binary AIGER (.aig) or ASCII (.aag)')
    .option(
      '--passes <list>',
      `in order, from ${passNames.join(', ')} (default: ${DEFAULT_PASSES.join(',')})`,
      listOf('pass', passNames),
    )
    .option('--time <seconds>', 'the time limit; a pass that it cuts short changes nothing', positive, 300)
    .addHelpText('after', '\nExample:\n  seamark reduce s5378.bench -o small.aig')
    .action(reduce);
}

async function reduce(file: string, options: { out: string; passes?: PassName[]; time: number }): Promise<void> {
  const { out } = options;
  const form = extname(out).toLowerCase().slice(1);
  if (!isNetlistFile(file)) throw new Diagnostic(`reduce reads ${netlistExtensions.join(', ')} files`, { file });
  if (form !== 'aig' && form !== 'aag')
    throw new Diagnostic('the name of the result must end in .aig or .aag', { file: out });
  const netlist = readNetlistFile(file);
  await loadSat();
  const budget = { depth: 12, conflicts: 20_000, deadline: 1000 * options.time };
  const show = (name: string, model: Model): Model => {
    const late = performance.now() > budget.deadline ? '  (out of time)' : '';
    console.log(
      `${name.padEnd(12)} ${model.inputs.length} inputs, ${model.latches.length} registers, ${gateCount(model)} gates${late}`,
    );
    return model;
  };
  const model = (options.passes ?? DEFAULT_PASSES).reduce(
    (so, name) => show(name, passes[name](so, budget).model),
    show('read', netlist.model),
  );
  const inputNames = model.inputs.length === netlist.inputNames.length ? netlist.inputNames : [];
  writeWhole(out, writeAiger({ ...netlist, model, inputNames }, form));
}
