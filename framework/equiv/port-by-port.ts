/** Two designs with the same ports: whether they give the same outputs in every cycle after reset. */
import { decideGates } from '../director/gate-level.ts';
import { hintsOf } from '../director/hints.ts';
import * as t from '../logic/operators.ts';
import { saveFile, witnessText, type Cycle } from '../testbench/witness.ts';
import { provedByInduction } from './induction.ts';
import { machineOf, type Machine } from './machine.ts';
import type { Pair } from './miter.ts';
import { Product } from './product.ts';
import { proveWhatever, type Effort } from './prove.ts';
import { clash, replay, shown, type Recording, type Stage } from './replay.ts';
import * as result from './result.ts';
import { checkPorts, outputsOf, type Subject } from './subject.ts';
import { timed, withFilling, withFoundReset } from './timing.ts';

export interface Settings extends Effort, Pick<Stage, 'simulator'> {
  /** A folder for the witness. */
  readonly out: string;
  /** Whether to look for a reset if none is named. */
  readonly findReset: boolean;
}

/** Inputs that should show a difference, or else a proof, or why there is neither. */
type Finding = Cycle[] | 'equivalent' | 'depends on unknowns' | { readonly reason: result.Equivalence };

const DEPTHS = [2, 3, 4, 6, 9];

export async function comparePorts(subjects: Pair<Subject>, settings: Settings): Promise<result.Equivalence> {
  checkPorts(...subjects);
  const outputs = outputsOf(subjects[0]);
  const paths = outputs.map(({ path }) => path);
  const { timing, designs } = timed(subjects);
  const [a, b] = designs.map((design, side) => machineOf(design, paths, `#${side}`));
  if (typeof a === 'string') return result.unknown(a);
  if (typeof b === 'string') return result.unknown(b);
  const { inputs } = designs[0];
  const hasState = a.registers.length + b.registers.length > 0;
  const product = new Product(
    [a, b],
    inputs,
    settings.findReset ? withFilling(withFoundReset(timing, inputs, [a, b]), [a, b]) : timing,
  );
  const finding = hasState ? await withState(product, settings) : withoutState(product, paths, settings);
  const obstacles = [...a.obstacles, ...b.obstacles];
  if (finding === 'equivalent') {
    const assumptions = [...(hasState ? product.timing.assumptions : []), ...sharedUnknowns(a, b, product)];
    return { verdict: 'equivalent', methods: [...settings.methods], assumptions };
  }
  if (finding === 'depends on unknowns') return result.dependsOnUnknowns(obstacles);
  if ('reason' in finding) return finding.reason;

  const { simulator } = settings;
  const probes = outputs.map((port) => ({ ...port, low: 0 }));
  const recordings: Recording[] = [];
  for (const [side, subject] of subjects.entries()) {
    const recording = await replay(
      { subject, model: designs[side], clocks: timing.clocks, simulator },
      finding,
      probes,
    );
    if (typeof recording === 'string') return result.unknown(recording);
    recordings.push(recording);
  }
  const [first, second] = recordings;
  for (let cycle = hasState ? product.timing.resetCycles : 0; cycle < finding.length; cycle++) {
    const probe = probes.find((each) => clash(first(each, cycle), second(each, cycle)));
    if (!probe) continue;
    const text = witnessText(finding.slice(0, cycle + 1));
    return {
      verdict: 'different',
      point: { name: probe.path, signal: probe.path, cycle },
      values: [shown(first(probe, cycle), probe.signed), shown(second(probe, cycle), probe.signed)],
      inputs: result.decimals(finding[cycle]),
      witness: saveFile(settings.out, `${subjects[1].top}.${probe.path}`, '.json', text, new Set()),
      simulator,
    };
  }
  return result.notReplayed(simulator, obstacles);
}

function withoutState(
  { outputs, words, inputs, unknowns }: Product,
  paths: readonly string[],
  effort: Effort,
): Finding {
  const answer = proveWhatever({ pairs: outputs, hints: words }, unknowns, effort);
  if (answer.verdict === 'unknown') return { reason: result.outOfTime(answer.open.map((i) => paths[i])) };
  if (answer.verdict !== 'different') return answer.verdict;
  return [new Map(inputs.map((input) => [input.name, answer.values.get(input) ?? 0n]))];
}

/** Simulation, and then induction on words and the director's engines on gates, in turn. */
async function withState(product: Product, effort: Effort): Promise<Finding> {
  const start = performance.now();
  const after = (share: number): number => start + share * (effort.deadline - start);
  const hasUnknowns = product.unknowns.length > 0 || product.registers.some(({ free }) => free);
  const plain = product.simulate(true, effort.seed, after(0.1));
  if (plain.difference) return plain.difference;
  const { difference, classes } = hasUnknowns ? product.simulate(false, effort.seed, after(0.2)) : plain;

  const byWords = (depth: number, lastStart: number): boolean => {
    const methods = new Set(['induction']);
    if (!provedByInduction(product, classes, depth, { ...effort, methods, deadline: after(0.8) }, lastStart))
      return false;
    for (const method of methods) effort.methods.add(method);
    return true;
  };
  const byGates = async (zeroed: boolean, deadline: number): Promise<Finding> => {
    const circuit = product.circuit(zeroed);
    const model = { ...circuit.model, hints: hintsOf(circuit, circuit.booting) };
    const seconds = Math.max(0, deadline - performance.now()) / 1000;
    const [finding] = await decideGates(model, [{ name: 'a difference', index: 0 }], effort.seed, { seconds });
    if (finding.verdict === 'unknown')
      return { reason: result.unknown(`no proof and no difference: ${finding.reason}`) };
    if (finding.verdict === 'reached') return product.cyclesOf(circuit, finding.trace!.inputs);
    effort.methods.add(finding.engine);
    return 'equivalent';
  };
  const isOpen = (finding: Finding): boolean => typeof finding === 'object' && 'reason' in finding;

  let finding: Finding | undefined = difference;
  if (!finding) {
    if (byWords(1, after(0.25))) return 'equivalent';
    finding = await byGates(false, Math.min(effort.deadline, performance.now() + 0.05 * (effort.deadline - start)));
    if (isOpen(finding) && DEPTHS.some((depth) => byWords(depth, after(0.5)))) return 'equivalent';
    if (isOpen(finding) && performance.now() < effort.deadline) finding = await byGates(false, effort.deadline);
  }
  if (!Array.isArray(finding) || !hasUnknowns) return finding;
  const real = await byGates(true, effort.deadline);
  return Array.isArray(real) ? real : 'depends on unknowns';
}

/** What the proof assumes of the values that neither design gives. A register that reset sets needs no mention. */
function sharedUnknowns(a: Machine, b: Machine, { timing }: Product): string[] {
  const inReset = t.substitution(timing.resetCycles > 0 ? timing.resets : new Map());
  const isFilled = timing.resets.size === 0 && timing.resetCycles > 0;
  const starts = new Set(a.registers.flatMap(({ free, next }) => (free && inReset(next).op !== 'const' ? [free] : [])));
  return [
    ...(!isFilled && b.registers.some(({ free }) => starts.has(free!)) ? [result.SAME_STARTS] : []),
    ...(a.unknowns.some((unknown) => b.unknowns.includes(unknown)) ? [result.SAME_UNKNOWNS] : []),
  ];
}
