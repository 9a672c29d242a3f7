/** `proveInstructions`: puts each opcode and lemma to the director, and reports what was shown and what was assumed. */
import { checkKeys, Diagnostic, didYouMean, show } from '../../../bridges/host/diagnostic.ts';
import { CallSite } from '../../../bridges/host/location.ts';
import { SharedState } from '../../temporal/shared-state.ts';
import type { TargetResult } from '../close-coverage.ts';
import type { DesignOptions } from '../design.ts';
import type { Request } from '../reach/problem.ts';
import { reachDesign, type ReachOptions } from '../reach/reach-design.ts';
import { checksOf, lemmas, type Lemma } from './checks.ts';
import { readCore, type Core } from './core.ts';
import { InstructionSet } from './instruction-set.ts';

export interface InstructionProofOptions {
  /** Properties that the inputs keep, as SystemVerilog text. */
  readonly assume?: readonly string[];
  /** The opcodes and lemmas to check; all of them by default. */
  readonly only?: readonly string[];
  /** The most seconds to work for; 120 by default. */
  readonly time?: number;
  /** A folder for the witnesses; `.seamark/instructions` by default. */
  readonly out?: string;
  /** Gets the report; `console.log` by default. */
  readonly print?: (report: string) => void;
}

export interface InstructionCheck {
  readonly name: string;
  readonly kind: 'opcode' | 'lemma';
  readonly verdict: 'proved' | 'fails' | 'unknown';
  /** When it fails: the cycle, from power-up, and the path of the inputs that lead there, for `tb.replay`. */
  readonly cycle?: number;
  readonly witness?: string;
  /** When it is unknown, or fails with no witness: why. */
  readonly reason?: string;
}

export interface InstructionProof {
  /** `proved` only if every check is. */
  readonly verdict: 'proved' | 'fails' | 'unknown';
  readonly checks: readonly InstructionCheck[];
  /** All that the proofs take for granted. */
  readonly assumptions: readonly string[];
}

const RETIRES = ' retires';
const isLemma = (name: string): boolean => Object.hasOwn(lemmas, name);
/** Chance shows most bugs and makes most opcodes retire, and most checks yield to slicing and induction. The whole director gets the rest. */
const ROUNDS: (Pick<ReachOptions, 'engines' | 'passes' | 'effort' | 'freesArithmetic'> & {
  share: number;
  takes(name: string): boolean;
})[] = [
  { engines: ['random'], effort: 1, share: 0.1, takes: () => true },
  { engines: ['induction'], freesArithmetic: true, share: 0.4, takes: isLemma },
  {
    engines: ['induction'],
    passes: ['slice'],

    share: 0.6,
    takes: (name) => !name.endsWith(RETIRES) && !isLemma(name),
  },
  { share: 1, takes: () => true },
];

/** @internal */
export async function proveInstructions<Field extends string, Name extends string>(
  files: DesignOptions,
  timing: Pick<Request, 'clocks' | 'resets'>,
  isa: InstructionSet<Field, Name>,
  core: Core,
  options: InstructionProofOptions,
): Promise<InstructionProof> {
  if (!(isa instanceof InstructionSet))
    throw new Diagnostic(`proveInstructions takes an instructionSet(...), not ${show(isa)}`);
  const opcodes = isa.table.meanings.map(({ name }) => name);
  const all = [...opcodes, ...Object.keys(lemmas)];
  const { assume, only, time, out, print } = checked(options, all);
  if (timing.resets.length === 0) throw new Diagnostic('proveInstructions needs a design that names its reset');
  const { location: at } = new CallSite();
  const coreOf = readCore(core, isa.table, at);

  const deadline = performance.now() + 1000 * time;
  const results = new Map<string, TargetResult>();
  const names = only.flatMap((name) => (opcodes.includes(name) ? [name, name + RETIRES] : [name]));
  for (const { share, takes, ...choice } of ROUNDS) {
    const open = names.filter((name) => takes(name) && (results.get(name)?.verdict ?? 'unknown') === 'unknown');
    if (open.length === 0) continue;
    const targets: Request['targets'] = (signals, isIdle) => {
      const state = new SharedState('instructions');
      const checks = checksOf(isa.table, coreOf(signals, state.withoutPast), state, isIdle);
      const hits = new Map([
        ...checks.opcodes.flatMap(({ name, retires, fails }) => [
          [name, fails] as const,
          [name + RETIRES, retires] as const,
        ]),
        ...Object.entries(checks.lemmas),
      ]);
      const named = open.map((name) => ({ name, hit: hits.get(name)! }));
      return { named, registers: state.cone(named.map(({ hit }) => hit)) };
    };
    const request = { ...timing, at, top: files.top, covers: [], assumptions: assume, lighthouses: [], targets };
    const end = performance.now() + share * (deadline - performance.now());
    const settings = { deadline: end, seed: 1, simulator: 'embedded', out, draw: false } as const;
    // Induction closes once it spans the pipeline with a stall in each stage, or else not at all.
    const depth = choice.engines && 2 * core.depth + 4;
    for (const result of await reachDesign({ ...choice, ...settings, depth, files, request }))
      results.set(result.name, result);
  }

  const checks = only.map((name) => checkOf(results.get(name)!, results.get(name + RETIRES)));
  const left = all.filter((name) => !only.includes(name));
  const assumptions = [
    ...new Set([...assume, ...[...results.values()].flatMap((result) => result.assumptions ?? [])]),
    `reset (${timing.resets.map(({ name }) => name).join(', ')}) is applied at power-up, and nothing is checked while it is`,
    "the core's fetch, load and store are what memory sees; any word may be fetched or loaded",
    'a word that matches no instruction of the table may do anything that the lemmas allow',
    ...(left.length > 0 ? [`not checked, and so taken to hold: ${left.join(', ')}`] : []),
  ];
  const verdict = (['fails', 'unknown'] as const).find((each) => checks.some((it) => it.verdict === each)) ?? 'proved';
  print([...checks.map(describe), ...assumptions.map((assumption) => `assuming  ${assumption}`)].join('\n'));
  return { verdict, checks, assumptions };
}

function checked(options: InstructionProofOptions, all: readonly string[]): Required<InstructionProofOptions> {
  checkKeys('proveInstructions', options, ['assume', 'only', 'time', 'out', 'print']);
  const { assume = [], only = all, time = 120, out = '.seamark/instructions', print = console.log } = options;
  const clash = all.find((name, i) => all.indexOf(name) < i || name.endsWith(RETIRES));
  if (clash) throw new Diagnostic(`an instruction cannot be called '${clash}', which names another check`);
  for (const [name, list] of Object.entries({ assume, only }))
    if (!Array.isArray(list) || list.some((each) => typeof each !== 'string'))
      throw new Diagnostic(`${name} takes a list of strings, not ${show(list)}`);
  const stranger = only.find((name) => !all.includes(name));
  if (stranger !== undefined)
    throw new Diagnostic(`there is no opcode or lemma '${stranger}'${didYouMean(stranger, all)}`);
  if (only.length === 0) throw new Diagnostic('only must name an opcode or a lemma');
  if (typeof time !== 'number' || !(time > 0))
    throw new Diagnostic(`time must be a number of seconds above 0, not ${show(time)}`);
  if (typeof out !== 'string') throw new Diagnostic(`out must be the path of a folder, not ${show(out)}`);
  if (typeof print !== 'function') throw new Diagnostic(`print must be a function, not ${show(print)}`);
  return { assume, only: [...new Set(only)], time, out, print };
}

/** An opcode is proved only once it has been seen to retire. */
function checkOf({ name, verdict, cycle, witness, reason }: TargetResult, retires?: TargetResult): InstructionCheck {
  const kind = retires ? 'opcode' : 'lemma';
  if (verdict === 'reached') return { name, kind, verdict: 'fails', cycle, witness };
  if (retires?.verdict === 'unreachable') return { name, kind, verdict: 'fails', reason: 'it can never retire' };
  if (verdict === 'unknown') return { name, kind, verdict, reason };
  if (retires?.verdict === 'unknown')
    return { name, kind, verdict: 'unknown', reason: `no run was found in which it retires: ${retires.reason}` };
  return { name, kind, verdict: 'proved' };
}

function describe({ name, kind, verdict, cycle, witness, reason }: InstructionCheck): string {
  const detail = witness ? `at cycle ${cycle}; ${witness}` : reason;
  const claim = kind === 'lemma' ? `: ${lemmas[name as Lemma]}` : '';
  return `${verdict.padEnd(10)}${name}${claim}${detail ? `\n  ${detail}` : ''}`;
}
