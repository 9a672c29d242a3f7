// What each engine and each pass does on its own, in this process.
import { loadSat } from '../../bridges/sat/solver.ts';
import { bmc } from '../../framework/formal/engines/bmc.ts';
import { engines } from '../../framework/formal/engines/index.ts';
import { readNetlistFile } from '../../framework/formal/files/netlist-file.ts';
import type { Budget, Model } from '../../framework/formal/model.ts';
import { coneOfInfluence } from '../../framework/formal/passes/cone-of-influence.ts';
import { passes } from '../../framework/formal/passes/index.ts';
import { speculate } from '../../framework/formal/passes/speculate.ts';
import { gateCount } from '../../framework/formal/rebuild.ts';
import { printTable } from '../measure.ts';

const budgetOf = (seconds: number): Budget => ({
  depth: 2000,
  conflicts: 20_000,
  deadline: performance.now() + 1000 * seconds,
});

function modelsOf(files: string[]): Model[] {
  return files.map((file) => {
    const { model, outputs } = readNetlistFile(file);
    return coneOfInfluence({ ...model, targets: [model.targets[model.targets.length > outputs ? outputs : 0]] }).model;
  });
}

export async function byEngine(files: string[], seconds: number): Promise<void> {
  await loadSat();
  const models = modelsOf(files);
  const results = Object.entries({ bmc, ...engines }).map(([name, engine]) => ({
    name,
    verdicts: models.map((model) => engine(model, budgetOf(seconds)).verdict),
  }));
  for (const [i, file] of files.entries())
    if (new Set(results.map(({ verdicts }) => verdicts[i]).filter((verdict) => verdict !== 'unknown')).size > 1)
      throw new Error(`the verdicts on ${file} differ`);
  const rows = results.map(({ name, verdicts }) => {
    const rivals = results.filter((other) => other.name !== name && other.name !== 'pdr');
    const alone = verdicts.filter(
      (verdict, i) => verdict !== 'unknown' && rivals.every((other) => other.verdicts[i] === 'unknown'),
    );
    return [
      name,
      ...['reached', 'unreachable'].map((wanted) => verdicts.filter((verdict) => verdict === wanted).length),
      alone.length,
    ].map(String);
  });
  printTable([['Engine', 'Reached', 'Unreachable', 'That no other of our own decides'], ...rows]);
}

export async function byPass(files: string[], seconds: number): Promise<void> {
  await loadSat();
  const models = modelsOf(files);
  const rows = Object.entries({
    ...passes,
    'speculate, with speculation off': speculate({ depth: 1, speculates: false }),
  }).map(([name, pass]) => {
    const start = performance.now();
    const reduced = models.map((model) => pass(model, budgetOf(seconds)).model);
    const took = ((performance.now() - start) / 1000).toFixed(1);
    const kept = (size: (model: Model) => number): string => {
      const [after, before] = [reduced, models].map((some) => some.reduce((sum, model) => sum + size(model), 0));
      return `${Math.round((100 * after) / before)}%`;
    };
    const proved = reduced.filter(({ targets }) => targets[0] === 0).length;
    return [
      name,
      kept(({ inputs }) => inputs.length),
      kept(({ latches }) => latches.length),
      kept(gateCount),
      `${proved}`,
      took,
    ];
  });
  printTable([['Pass', 'Inputs left', 'Registers left', 'Gates left', 'Proved', 'Seconds'], ...rows]);
}
