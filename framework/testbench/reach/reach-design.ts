/** The director on a design with no testbench: every input is steered, and each plan starts from power-up. */
import { Diagnostic } from '../../../bridges/host/diagnostic.ts';
import { loadSat } from '../../../bridges/sat/solver.ts';
import { direct, type Helm, type Orders, type Standing } from '../../director/director.ts';
import type { Plan } from '../../director/navigator.ts';
import { Prover } from '../../director/proof.ts';
import { drawLighthouses } from '../../director/search/drawing.ts';
import type { Logbook } from '../../director/search/logbook.ts';
import { withoutArithmetic } from '../../formal/words/arithmetic.ts';
import { withoutClockGates, withSampledLatches } from '../../netlist/latches.ts';
import { synchronous } from '../../netlist/synchronous.ts';
import type { TargetResult } from '../close-coverage.ts';
import { design, type DesignOptions } from '../design.ts';
import type { Target } from '../helm.ts';
import { sitesOf } from '../rtl/sites.ts';
import type { SimulatorName } from '../simulators.ts';
import { simulatedView } from '../views.ts';
import { saveFile, witnessText, type Cycle } from '../witness.ts';
import { boot } from './boot.ts';
import { judge, type Court } from './judge.ts';
import { cyclesOf, poseProblem, timingOf, type Request } from './problem.ts';
import { readDesign } from './read-design.ts';

export interface ReachOptions extends Pick<Orders, 'effort' | 'engines' | 'passes' | 'depth'> {
  /** Gives what ends the work early. It is called once the design is read, since nothing can be heard while Yosys runs. */
  readonly listen?: () => AbortSignal;
  readonly files: DesignOptions;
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
  /** Whether proofs leave the results of costly arithmetic free. They are quicker then, and some fail. */
  readonly freesArithmetic?: boolean;
}

export async function reachDesign(options: ReachOptions): Promise<TargetResult[]> {
  const { request, deadline, seed, simulator, out, effort, engines, passes, depth } = options;
  const hasTargets = request.covers.length > 0 || !!request.assertions?.length || !!request.targets;
  const read = await readDesign(options.files, hasTargets, request.at, simulator);
  const { files, sources } = read;
  const signal = options.listen?.();
  const netlist = withoutClockGates(read.netlist);
  const problem = poseProblem(netlist, request, sitesOf(read, netlist.declarations));
  const { rules } = problem;
  const witnesses = new Map<Target, Pick<TargetResult, 'cycle' | 'witness'>>();
  const asked = [...problem.covers, ...problem.statements];
  const targets = asked.map(({ name, hit }): Target => ({
    name,
    hit,
    get reached(): boolean {
      return witnesses.has(this);
    },
  }));
  if (targets.length === 0)
    throw new Diagnostic(
      'there is no target: give --cover or --assert, or put cover or assert statements in the design',
    );
  const timing = timingOf(problem);
  const edges = typeof timing === 'string' ? [timing] : timing.map(({ name }) => name);
  // With statements in the design, the netlist may be the only judge of a hit, so nothing about a latch is guessed.
  const model = synchronous(netlist.effects.length > 0 ? netlist : withSampledLatches(netlist, edges), timing);
  const simulated = await simulatedView(sources, simulator, request.clocks, undefined);
  const unprovable =
    typeof simulated === 'string'
      ? simulated
      : simulated.effects.length !== netlist.effects.length &&
          problem.statements.length + rules.assumptions.length > request.assumptions.length
        ? 'simulation and synthesis read different statements'
        : undefined;
  const proved =
    typeof simulated === 'string' || unprovable
      ? model
      : synchronous(withSampledLatches(withoutClockGates(simulated), edges), timing);
  const prover = new Prover(options.freesArithmetic ? withoutArithmetic(proved) : proved, rules, false);
  prover.givesHints = passes?.includes('invariants') ?? !engines;
  prover.relatesStages = !engines && request.targets !== undefined;
  await loadSat();
  if (rules.assumptions.length > 0 && prover.allowsARun(1, deadline) === false) throw prover.noRun(1);

  const clock = request.clocks.length > 0 ? request.clocks : problem.clocks.map(({ name }) => name);
  const dut = design({
    ...files,
    clock,
    assertions: files.assertions === 'simulator' ? 'simulator' : 'off',
  } as DesignOptions);
  const court: Court = {
    design: model,
    rules,
    isClocked: clock.length > 0,
    mayFail: netlist.effects.length > 0,
    simulate: (body) => dut.run(body, { simulator, seed, waves: false }),
  };
  const taken = new Set<string>();
  const play = async (cycles: readonly Cycle[]): Promise<void> => {
    const open = targets.filter(({ reached }) => !reached);
    for (const [index, cycle] of (
      await judge(
        court,
        cycles,
        open.map(({ hit }) => hit),
      )
    ).entries()) {
      if (cycle === undefined) continue;
      witnesses.set(open[index], {
        cycle,
        witness: saveFile(out, open[index].name, '.json', witnessText(cycles.slice(0, cycle + 1)), taken),
      });
    }
  };

  const { opening, navigator } = boot(model, problem, deadline);
  const helm: Helm<Target, Plan> = {
    seed,
    moves: false,
    question: ({ hit }) =>
      unprovable ??
      prover.question(
        hit,
        problem.statements.some((each) => each.isAssertion && each.hit === hit),
      ),
    terrain: () => ({
      survey: (some) => navigator.survey(some),
      obstacle: (target) => navigator.obstacle(target),
      isHeavy: (target) => navigator.readsLargeMemory(target),
      outOfReach: ({ hit }, budget) =>
        navigator.isOutOfReach(hit, budget)
          ? 'no path exists with one reset, and with every X and uninitialised register at 0'
          : undefined,
    }),
    still: (work) => work,
    steer: (plan) => play(cyclesOf([...opening, ...plan], model.inputs, problem)),
    steerFromPowerUp: (plan) => play(cyclesOf(plan, model.inputs, problem)),
  };
  const logbooks = new Map<Standing, Logbook>();
  const seconds = (deadline - performance.now()) / 1000;
  const findings = await direct(targets, helm, { seconds, effort, engines, passes, depth, signal, logbooks });
  return targets.map((target): TargetResult => {
    const [{ name }, logbook] = [target, logbooks.get(target)];
    if (options.draw && logbook?.edges.size) saveFile(out, name, '.dot', drawLighthouses(name, logbook), taken);
    const finding = findings.get(target)!;
    const reason = finding.verdict === 'reached' ? undefined : asked.find((each) => each.name === name)?.open;
    return reason ? { name, verdict: 'unknown', reason } : { name, ...finding, ...witnesses.get(target) };
  });
}
