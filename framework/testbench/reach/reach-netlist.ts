import { Diagnostic } from '../../../bridges/host/diagnostic.ts';
import type { Orders } from '../../director/director.ts';
import { decideGates } from '../../director/gate-level.ts';
import { readNetlistFile } from '../../formal/files/netlist-file.ts';
import { aigerWitness } from '../../formal/files/write-aiger.ts';
import type { TargetResult } from '../close-coverage.ts';
import { saveFile } from '../witness.ts';

export interface NetlistOptions extends Omit<Orders, 'seconds'> {
  /** On the clock of `performance.now()`. */
  readonly deadline: number;
  readonly seed: number;
  /** A folder for the witnesses. */
  readonly out: string;
}

/** Each bad-state property of the file is a target, or each output if it has none. */
export async function reachNetlist(
  file: string,
  { deadline, seed, out, ...orders }: NetlistOptions,
): Promise<TargetResult[]> {
  const { model, outputs, targetNames } = readNetlistFile(file);
  if (model.targets.length === 0)
    throw new Diagnostic('there is no target: it has no output and no bad-state property', { file });
  const [first, kind] = model.targets.length > outputs ? [outputs, 'b'] : [0, 'o'];
  const targets = targetNames.slice(first).map((name, i) => ({ name: name ?? kind + i, index: first + i }));
  const findings = await decideGates(model, targets, seed, {
    ...orders,
    seconds: (deadline - performance.now()) / 1000,
  });
  const taken = new Set<string>();
  return findings.map(({ trace, ...finding }, i): TargetResult => {
    const { name } = targets[i];
    const found = trace && {
      cycle: trace.inputs.length - 1,
      witness: saveFile(out, name, '.aiw', aigerWitness(i, trace), taken),
    };
    return { name, ...finding, ...found };
  });
}
