/** CTL questions about a design or a netlist file. */
import { checkKeys, Diagnostic, didYouMean, Failure, show } from '../../bridges/host/diagnostic.ts';
import { CallSite } from '../../bridges/host/location.ts';
import { loadSat } from '../../bridges/sat/solver.ts';
import type { SourceOptions } from '../../bridges/sources.ts';
import { joined, wiredTo } from '../director/problem.ts';
import { planOf } from '../director/search/survey.ts';
import { checkCtl, ctlEngines, type CtlQuestion } from '../formal/ctl/check.ts';
import { isUniversal, parseCtl, type Ctl } from '../formal/ctl/formula.ts';
import { readNetlistFile } from '../formal/files/netlist-file.ts';
import { aigerWitness } from '../formal/files/write-aiger.ts';
import { coneOf, mapSystem, oversized, toCircuit } from '../formal/from-system.ts';
import type { Model, Trace } from '../formal/model.ts';
import { withoutDeadLogic } from '../formal/passes/cone-of-influence.ts';
import * as t from '../logic/operators.ts';
import { whyUnfaithful } from '../netlist/fidelity.ts';
import { synchronous } from '../netlist/synchronous.ts';
import { cyclesOf, poseProblem, timingOf, type Request } from './reach/problem.ts';
import { readDesign } from './reach/read-design.ts';
import { shortestPeriod } from './views.ts';
import { saveFile, witnessText } from './witness.ts';

export interface CtlOptions {
  /** Properties that the inputs keep, as SystemVerilog text. */
  readonly assume?: readonly string[];
  /** Conditions that hold again and again. Only such runs count. */
  readonly fair?: readonly string[];
  /** How sets of states are kept; `'bdd'` by default. */
  readonly engine?: 'bdd' | 'formula';
  /** The most seconds to work for; 60 by default. */
  readonly time?: number;
  /** A folder for the witness of an `AG` formula that fails. None is written by default. */
  readonly out?: string;
}

export interface CtlResult {
  readonly verdict: 'holds' | 'fails' | 'unknown';
  /** When `AG f` fails: the first cycle, from power-up, in which `f` can be false. */
  readonly cycle?: number;
  /** When `AG f` fails, and `out` was given: the path of the inputs that lead there. */
  readonly witness?: string;
  /** When unknown: why. */
  readonly reason?: string;
}

/** @internal */
export async function ctlOfDesign(
  files: SourceOptions,
  timing: Pick<Request, 'clocks' | 'resets' | 'at'>,
  text: string,
  options: CtlOptions,
): Promise<CtlResult> {
  checkKeys('ctl', options, ['assume', 'fair', 'engine', 'time', 'out']);
  const { assume = [], fair = [] } = options;
  if (![[text], assume, fair].every((list) => Array.isArray(list) && list.every((each) => typeof each === 'string')))
    throw new Diagnostic(
      `ctl takes a formula as a string, and assume and fair as lists of strings, not ${show({ text, assume, fair })}`,
    );
  const at = timing.at ?? new CallSite().location;
  const conditions = new Map<string, number>();
  const indexOf = (atom: string): number => conditions.get(atom) ?? conditions.set(atom, conditions.size).get(atom)!;
  const [formula, fairIndices] = [parseCtl(text, indexOf, false, at), fair.map((each) => indexOf(` ${each}`))];
  const { netlist } = await readDesign(files, true, at);
  const problem = poseProblem(netlist, {
    ...timing,
    at,
    top: files.top,
    covers: [...conditions.keys()],
    assumptions: assume,
    lighthouses: [],
  });
  const doubt = whyUnfaithful(netlist, shortestPeriod(timing.clocks));
  if (doubt) return { verdict: 'unknown', reason: doubt };
  const design = synchronous(netlist, timingOf(problem));

  const [wired, scheduled] = [wiredTo(design), t.substitution(problem.resets)];
  const system = mapSystem(joined(design, problem.rules.registers, wired), scheduled);
  const [atoms, assumptions] = [
    problem.covers.map(({ hit }) => hit),
    problem.rules.assumptions.map(({ holds }) => holds),
  ].map((terms) => terms.map((term) => scheduled(wired(term))));
  const cone = coneOf(system, [...atoms, ...assumptions]);
  const obstacle = [...design.opaque].find(([variable]) => cone.terms.has(variable))?.[1] ?? oversized(cone.memories);
  if (obstacle) return { verdict: 'unknown', reason: `the netlist cannot model it: ${obstacle}` };

  const circuit = toCircuit(system, assumptions, [
    ...atoms,
    t.eq(problem.age, t.constant(problem.rules.resetCycles, problem.age.width)),
  ]);
  const save = (trace: Trace): [string, string] => [
    '.json',
    witnessText(cyclesOf(planOf(circuit, trace.inputs), design.inputs, problem)),
  ];
  const result = await decide(
    circuit.model,
    { formula: afterReset(formula, atoms.length), fair: fairIndices },
    text,
    options,
    save,
  );
  const choosesX = [...design.unknowns].some((variable) => cone.terms.has(variable)) && !isUniversal(formula);
  return result.verdict === 'holds' && choosesX
    ? { verdict: 'unknown', reason: 'it holds if each X may be chosen, and the design has some' }
    : result;
}

/** @internal The atoms and the fairness conditions are names of outputs or of bad states. */
export function ctlOfNetlist(file: string, text: string, options: CtlOptions): Promise<CtlResult> {
  const { model, outputs, targetNames } = readNetlistFile(file);
  const names = targetNames.map((name, i) => name ?? (i < outputs ? `o${i}` : `b${i - outputs}`));
  const targets: number[] = [];
  const indexOf = (name: string): number => {
    if (!names.includes(name)) throw new Diagnostic(`there is no output '${name}'${didYouMean(name, names)}`, { file });
    return targets.push(model.targets[names.indexOf(name)]) - 1;
  };
  const question = { formula: parseCtl(text, indexOf, true, { file }), fair: (options.fair ?? []).map(indexOf) };
  const cut = withoutDeadLogic({ ...model, targets });
  return decide(cut.model, question, text, options, (trace) => ['.aiw', aigerWitness(0, cut.lift(trace))]);
}

/** The formula as asked of the first state in which the atom `running` holds. */
function afterReset(formula: Ctl<number>, running: number): Ctl<number> {
  const isRunning: Ctl<number> = { op: 'atom', atom: running };
  if (formula.op === 'not' && formula.f.op === 'EU' && formula.f.f.op === 'true')
    return { op: 'not', f: { ...formula.f, g: { op: 'and', f: isRunning, g: formula.f.g } } };
  return {
    op: 'not',
    f: { op: 'EU', f: { op: 'not', f: isRunning }, g: { op: 'and', f: isRunning, g: { op: 'not', f: formula } } },
  };
}

async function decide(
  model: Model,
  question: CtlQuestion,
  name: string,
  { engine = 'bdd', time = 60, out }: CtlOptions,
  fileOf: (trace: Trace) => [extension: string, text: string],
): Promise<CtlResult> {
  if (!ctlEngines.includes(engine)) throw new Diagnostic(`the engine must be 'bdd' or 'formula', not ${show(engine)}`);
  if (typeof time !== 'number' || !(time > 0))
    throw new Diagnostic(`time must be a number of seconds above 0, not ${show(time)}`);
  await loadSat();
  const outcome = checkCtl(model, question, engine, {
    depth: 0,
    conflicts: 200_000,
    deadline: performance.now() + 1000 * time,
  });
  if (outcome.verdict === 'unknown')
    return { verdict: 'unknown', reason: 'the sets of states outgrew their limit or their time' };
  if (outcome.verdict === 'holds') return outcome;
  const { trace } = outcome;
  const found = trace && {
    cycle: trace.inputs.length - 1,
    ...(out !== undefined && { witness: saveFile(out, name, ...fileOf(trace), new Set()) }),
  };
  if (outcome.verdict === 'fails') return { verdict: 'fails', ...found };
  if (outcome.verdict === 'empty')
    throw new Failure('the assumptions and fairness conditions allow no run, so they prove nothing');
  const place = found ? ` after cycle ${found.cycle}${found.witness ? ` of ${found.witness}` : ''}` : '';
  throw new Failure(`the assumptions lead to a dead end: they cannot be kept${place}`);
}
