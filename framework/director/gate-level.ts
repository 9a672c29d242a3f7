/** The director on a model that has only gates, as a netlist file gives it. The model itself is the judge. */
import { Failure } from '../../bridges/host/diagnostic.ts';
import { loadSat } from '../../bridges/sat/solver.ts';
import { bmc } from '../formal/engines/bmc.ts';
import type { Budget, Model, Reduction, Trace } from '../formal/model.ts';
import { withoutDeadLogic } from '../formal/passes/cone-of-influence.ts';
import { passes } from '../formal/passes/index.ts';
import { knownStart } from '../formal/passes/known-start.ts';
import { applyPasses, followedBy } from '../formal/rebuild.ts';
import { reaches } from '../formal/simulate.ts';
import { direct, type Finding, type Helm, type Orders } from './director.ts';
import type { Row } from './search/effort.ts';
import { surveyOfGates } from './search/survey.ts';

export interface GateTarget {
  readonly name: string;
  /** Among the model's targets. */
  readonly index: number;
}

/** With several targets, the reductions that they share get this part of the time. */
const SHARED_PART = 0.2;

export async function decideGates(
  original: Model,
  wanted: readonly GateTarget[],
  seed: number,
  orders: Orders,
): Promise<(Finding & { trace?: Trace })[]> {
  await loadSat();
  const deadline = performance.now() + 1000 * orders.seconds;
  const anyRun =
    original.assumptions.length > 0 && bmc({ ...original, targets: [1] }, { depth: 1, conflicts: 1e6, deadline });
  if (anyRun && anyRun.verdict === 'unknown' && anyRun.cleared > 0)
    throw new Failure('the constraints allow no run, so they prove nothing');
  const budget: Budget = {
    depth: 12,
    conflicts: 2000,
    deadline: performance.now() + 1000 * orders.seconds * (orders.passes ? 0.5 : SHARED_PART),
  };
  const cut = applyPasses(
    { ...original, targets: wanted.map(({ index }) => original.targets[index]) },
    [passes.constants, ...(orders.passes ?? []).map((name) => passes[name])],
    budget,
  );
  const { model, lift } = followedBy(cut, knownStart(cut.model));
  const start = Uint8Array.from(model.latches, ({ init }) => init!);
  const targets = wanted.map(({ name, index }, place) => ({
    name,
    index,
    place,
    reached: false,
    trace: undefined as Trace | undefined,
  }));
  type Target = (typeof targets)[number];
  const partOf = (whole: Model, some: readonly Target[]): Reduction =>
    withoutDeadLogic({ ...whole, targets: some.map(({ place }) => whole.targets[place]) });

  const play = async (inputs: readonly Row[], target: Target): Promise<void> => {
    const trace = lift({ initial: start, inputs });
    if (!reaches(original, trace, original.targets[target.index]))
      throw new Error(`internal error: the trace for ${target.name} misses it`);
    [target.reached, target.trace] = [true, trace];
  };
  let shared: Model | undefined;
  const helm: Helm<Target, readonly Row[]> = {
    seed,
    moves: false,
    isExact: true,
    question(target) {
      const isShared = !orders.passes && !orders.engines && targets.filter(({ reached }) => !reached).length > 1;
      shared ??= isShared ? passes.speculate(model, budget).model : model;
      return {
        model: partOf(shared, [target]).model,
        conclude(outcome) {
          if (outcome.verdict === 'reached') return { verdict: 'possible', plan: outcome.trace.inputs };
          if (outcome.verdict === 'unknown') return outcome;
          const used = shared === model && !orders.passes ? outcome.used : [...original.assumptions.keys()];
          return { verdict: 'unreachable', assumptions: used.map((index) => `constraint ${index}`) };
        },
      };
    },
    terrain: () => ({ survey: (some) => surveyOfGates(partOf(model, some).model), obstacle: () => undefined }),
    still: (work) => work,
    steer: play,
    steerFromPowerUp: play,
  };
  const findings = await direct(targets, helm, {
    ...orders,
    passes: orders.passes && [],
    seconds: (deadline - performance.now()) / 1000,
  });
  return targets.map((target) => ({ ...findings.get(target)!, trace: target.trace }));
}
