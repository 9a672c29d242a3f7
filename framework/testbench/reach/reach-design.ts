/** The director on a design with no testbench: every input is steered, and each plan starts from power-up. */
import { Diagnostic } from '../../../bridges/host/diagnostic.ts';
import { loadSat } from '../../../bridges/sat/solver.ts';
import { readSources, type SourceOptions } from '../../../bridges/sources.ts';
import { direct, type Helm, type Orders, type Target } from '../../director/director.ts';
import { Navigator, type Plan } from '../../director/navigator.ts';
import { Prover } from '../../director/proof.ts';
import { drawLighthouses } from '../../director/search/drawing.ts';
import type { Logbook } from '../../director/search/logbook.ts';
import { evaluate } from '../../logic/evaluate.ts';
import { initialWord } from '../../logic/system.ts';
import { loadNetlist } from '../../netlist/load.ts';
import { synchronous } from '../../netlist/synchronous.ts';
import type { TargetResult } from '../close-coverage.ts';
import { design } from '../design.ts';
import type { SimulatorName } from '../simulators.ts';
import { simulatedView } from '../views.ts';
import { saveFile, witnessText, type Cycle } from '../witness.ts';
import { judge } from './judge.ts';
import { poseProblem, type Request } from './problem.ts';

export interface ReachOptions extends Pick<Orders, 'effort' | 'engines' | 'signal'> {
  readonly files: SourceOptions;
  readonly request: Request;
  /** On the clock of `performance.now()`. */
  readonly deadline: number;
  readonly seed: number;
  /** Where each witness is replayed. */
  readonly simulator: SimulatorName;
  /** A folder for the witnesses. */
  readonly out: string;
  /** Whether to put a drawing of each lighthouse graph there too. */
  readonly draw: boolean;
}

export async function reachDesign({
  files,
  request,
  deadline,
  seed,
  simulator,
  out,
  draw,
  ...orders
}: ReachOptions): Promise<TargetResult[]> {
  const sources = readSources(files, undefined);
  const netlist = await loadNetlist(sources, 'synthesis', undefined);
  const { clock, reset, rules, waypoints, ...problem } = poseProblem(netlist, request);
  if (problem.targets.length === 0)
    throw new Diagnostic('there is no target: give --cover, or put cover or assert statements in the design');
  const model = synchronous(netlist, clock ?? 'no clock');
  const simulated = await simulatedView(sources, simulator, model, clock ?? 'no clock', undefined);
  const prover = typeof simulated === 'string' ? simulated : new Prover(simulated, rules);
  await loadSat();
  if (typeof prover !== 'string' && rules.assumptions.length > 0) prover.allowsARun(deadline);

  const witnesses = new Map<Target, readonly Cycle[]>();
  const targets: Target[] = problem.targets.map(({ name, hit }) => ({
    name,
    hit,
    get reached(): boolean {
      return witnesses.has(this);
    },
  }));
  const dut = design({ ...files, clock });
  const play = async (plan: Plan, ownReset: boolean): Promise<void> => {
    const cycles = plan.map(
      (values, index): Cycle =>
        new Map(
          model.inputs.map((input) => {
            const scheduled = input === reset?.input && (!ownReset || !values.has(input));
            return [
              input.name,
              scheduled
                ? evaluate(reset.schedule, () => BigInt(Math.min(index, rules.resetCycles)))
                : (values.get(input) ?? 0n),
            ];
          }),
        ),
    );
    const open = targets.filter(({ reached }) => !reached);
    const firsts = await dut.run(
      (tb) =>
        judge(
          tb,
          cycles,
          rules,
          open.map(({ hit }) => hit),
          clock !== undefined,
        ),
      { simulator, seed, waves: false },
    );
    for (const [index, first] of firsts.entries())
      if (first !== undefined) witnesses.set(open[index], cycles.slice(0, first + 1));
  };

  const initial = new Map([...model.registers, ...rules.registers].map(({ current, init }) => [current, init]));
  const navigator = new Navigator(model, rules, new Map(reset ? [[reset.input, reset.schedule]] : []), {
    register: (current) => initial.get(current)!,
    word: (name, index) =>
      initialWord(
        model.memories.find((memory) => memory.name === name)!,
        index,
      ).init,
  });
  const helm: Helm = {
    seed,
    prover,
    moves: false,
    inReset: rules.inReset,
    navigator: () => navigator,
    still: (work) => work,
    steer: (plan) => play(plan, false),
    steerFromPowerUp: (plan) => play(plan, true),
  };
  const logbooks = new Map<Target, Logbook>();
  const findings = await direct(targets, helm, {
    ...orders,
    waypoints,
    logbooks,
    seconds: (deadline - performance.now()) / 1000,
  });

  const taken = new Set<string>();
  return targets.map((target): TargetResult => {
    const [{ name }, cycles, logbook] = [target, witnesses.get(target), logbooks.get(target)];
    if (draw && logbook?.edges.size) saveFile(out, name, '.dot', drawLighthouses(name, logbook), taken);
    const found = cycles && {
      cycle: cycles.length - 1,
      witness: saveFile(out, name, '.json', witnessText(cycles), taken),
    };
    return { name, ...findings.get(target)!, ...found };
  });
}
