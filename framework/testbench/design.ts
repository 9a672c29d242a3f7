import { channel } from 'node:diagnostics_channel';
import { closeSync, mkdirSync, openSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { checkKeys, Diagnostic, show } from '../../bridges/host/diagnostic.ts';
import { CallSite, type Location } from '../../bridges/host/location.ts';
import { progress } from '../../bridges/host/progress.ts';
import { joinPath, splitPath } from '../../bridges/simulation.ts';
import { checkedStrings, readSources, sourceOptions, type SourceOptions } from '../../bridges/sources.ts';
import type { Scope } from '../kernel/scope.ts';
import { refuseGenerator } from '../kernel/work.ts';
import type { Duration } from '../kernel/time.ts';
import { chooseSeed } from '../random/seed.ts';
import { ctlOfDesign, type CtlOptions, type CtlResult } from './ctl.ts';
import { currentTest, type CurrentTest } from './current-test.ts';
import type { Core } from './instructions/core.ts';
import type { InstructionSet } from './instructions/instruction-set.ts';
import { proveInstructions, type InstructionProof, type InstructionProofOptions } from './instructions/prove.ts';
import { typesPath, warnIfStale } from './port-types.ts';
import { readRecording, SHRUNK } from './recordings/recording.ts';
import { prepare } from './rtl/prepare.ts';
import { runTest } from './run-test.ts';
import { isFst, type Body } from './run.ts';
import { Session } from './session.ts';
import { clocksAndResets, type ClockOption, type ResetOption, type Setup } from './setup.ts';
import { chooseSimulator, simulators, type SimulatorName } from './simulators.ts';
import type { Testbench } from './testbench.ts';

export interface DesignOptions extends SourceOptions {
  /** The clock, or a list of them. Rules, cover points and `tb.cycle` go by the first. */
  readonly clock?: ClockOption | readonly ClockOption[];
  /** The reset, or a list of them. */
  readonly reset?: ResetOption | readonly ResetOption[];
  /** For `$test$plusargs` and `$value$plusargs`, as in `['+verbose', '+image=boot.hex']`. */
  readonly plusargs?: readonly string[];
  /** Who checks the `assert property`, `assume property` and `cover property` statements in the RTL; `'seamark'` by default. */
  readonly assertions?: 'seamark' | 'simulator' | 'off';
  /** The file that `seamark types` writes for this design. A run warns when it no longer fits the ports. */
  readonly types?: string | URL;
}

export interface RunOptions {
  /** By default `SEAMARK_SIM`; else GHDL for VHDL, Verilator if it is installed, and the embedded simulator if not. */
  readonly simulator?: SimulatorName;
  /** Fixes all randomness. By default `SEAMARK_SEED`; else one is picked for the process, and a failure prints it. */
  readonly seed?: number;
  /**
   * Writes waves to this path, as FST if it ends in `.fst` and else as VCD. `true` writes VCD under `.seamark/waves`.
   * By default on if `SEAMARK_WAVES` is 1.
   */
  readonly waves?: boolean | string;
  /** The test fails if it has not ended by this simulated time. */
  readonly timeout?: Duration;
  /** Plusargs that come before those of the design. They need no new build. */
  readonly plusargs?: readonly string[];
  /** After a failure under played roles, runs `body` many times more to find a short stimulus that fails the same check. */
  readonly shrink?: boolean;
  /** The path of a recording, for the played roles to follow. It brings its own seed. */
  readonly replay?: string;
}

export interface Design<Dut extends Scope = Scope> {
  /**
   * Builds the design unless it is cached, starts a fresh simulation, applies reset, runs `body` and
   * tears down. It resolves to what `body` returns, and rejects when `body` throws or any check fails.
   */
  run<Result>(body: (tb: Testbench<Dut>) => Promise<Result> | Result, options?: RunOptions): Promise<Result>;
  /**
   * Checks a CTL formula on the netlist, from the end of reset on, with every other input free.
   * @example assert.equal((await fifo.ctl('AG EF level == 0')).verdict, 'holds');
   */
  ctl(formula: string, options?: CtlOptions): Promise<CtlResult>;
  /**
   * Proves that a processor runs each instruction as the table says, and the lemmas that join them into programs.
   * It prints each verdict and every assumption, and resolves whatever the verdicts are.
   * @example assert.equal((await cpu.proveInstructions(isa, core)).verdict, 'proved');
   */
  proveInstructions<Field extends string, Name extends string>(
    isa: InstructionSet<Field, Name>,
    core: Core,
    options?: InstructionProofOptions,
  ): Promise<InstructionProof>;
}

/** @internal What each design was described with. */
export const descriptions = new WeakMap<object, DesignOptions>();

/** @internal What `seamark types` hears of each design, on the diagnostics channel of this name. */
export const DESIGN_CHANNEL = 'seamark:design';
/** @internal */
export interface Described {
  readonly options: DesignOptions;
  readonly location: Location | undefined;
}

const wavesWritten = new Map<string, number>();

/**
 * Describes a design. Nothing is read or built until `run`. `Dut` is the `Ports` that `seamark types` writes.
 * @example
 * const fifo = design({ sources: ['rtl/fifo.sv'], top: 'fifo', clock: 'clk', reset: '!rst_n' });
 * it('starts empty', () => fifo.run(async (tb) => assert.equal(tb.dut.level.value, 0)));
 */
export function design<Dut extends Scope = Scope>(options: DesignOptions): Design<Dut> {
  checkKeys('design', options, [...sourceOptions, 'clock', 'reset', 'plusargs', 'assertions', 'types']);
  const { location } = new CallSite();
  const timing = clocksAndResets(options.clock, options.reset);
  const types = options.types === undefined ? undefined : typesPath(options.types);
  channel(DESIGN_CHANNEL).publish({ options, location } satisfies Described);
  const start = <Result>(body: Body<Result>, given: RunOptions, test: CurrentTest | undefined): Promise<Result> => {
    checkKeys('run', given, ['simulator', 'seed', 'waves', 'timeout', 'plusargs', 'shrink', 'replay']);
    if (typeof body !== 'function')
      throw new Diagnostic(`run takes a function, as in run(async (tb) => ...), not ${show(body)}`);
    refuseGenerator('run', body);
    const { SEAMARK_SIM, SEAMARK_WAVES } = process.env;
    const part = test ? test.runs.started++ : 0;
    const replay = recordingFor(given.replay, test, part);
    const seed = chooseSeed(replay?.run.seed ?? given.seed);
    const waves = wavesPath(given.waves ?? SEAMARK_WAVES === '1', options.top, test);
    const text = readSources(options, location);
    const simulator = chooseSimulator(given.simulator ?? (SEAMARK_SIM || undefined), text.language);
    const prepared = prepare(text, simulator, options.assertions, location);
    const { sources } = prepared;
    if (test?.codeCoverage && simulator !== 'verilator')
      progress(`${options.top} has no code coverage on ${simulator}`);
    const setup: Setup = { ...prepared, location, ...timing };
    const launch = {
      clocks: timing.clocks.map(({ name }) => joinPath(splitPath(name))),
      plusargs: [given.plusargs, options.plusargs, sources.plusargs].flatMap(checkedPlusargs),
      fst: isFst(waves) ? createdFile(waves!) : undefined,
      showAll: waves !== undefined,
      codeCoverage: test?.codeCoverage ?? false,
      seed,
    };
    return runTest({
      body,
      test,
      part,
      waves,
      replay,
      shrink: (given.shrink ?? test?.shrink !== undefined) ? (test?.shrink ?? SHRUNK) : undefined,
      start: (isTrial) => simulators[simulator](sources, isTrial ? { ...launch, fst: undefined } : launch, location),
      open(simulation) {
        if (types) warnIfStale(types, simulation.declarations);
        return new Session(setup, simulation, simulator, seed, given.timeout);
      },
    });
  };
  const described: Design<Dut> = {
    ctl: (formula, more = {}) => ctlOfDesign(options, timing, formula, more),
    proveInstructions: (isa, core, more = {}) => proveInstructions(options, timing, isa, core, more),
    async run(body, given = {}) {
      const test = currentTest();
      if (test) test.runs.open++;
      try {
        return await start(body as Body<Awaited<ReturnType<typeof body>>>, given, test);
      } finally {
        if (test) test.runs.open--;
      }
    },
  };
  descriptions.set(described, options);
  return described;
}

/** The one that `run` is given, or the runner's if it is of this simulation. */
function recordingFor(
  given: string | undefined,
  test: CurrentTest | undefined,
  part: number,
): (ReturnType<typeof readRecording> & { file: string }) | undefined {
  const file = given ?? test?.replay;
  if (file === undefined) return undefined;
  if (typeof file !== 'string') throw new Diagnostic(`replay must be the path of a recording, not ${show(file)}`);
  const recording = readRecording(file);
  return given !== undefined || recording.run.part === part ? { ...recording, file } : undefined;
}

function checkedPlusargs(given: readonly string[] = []): string[] {
  return checkedStrings('plusargs', given, undefined).map((arg) => (arg.startsWith('+') ? arg : `+${arg}`));
}

/** A simulator that cannot open its file says little, or nothing. */
function createdFile(path: string): string {
  try {
    mkdirSync(dirname(path), { recursive: true });
    closeSync(openSync(path, 'w'));
  } catch (error) {
    throw new Diagnostic(`cannot write the waves: ${(error as Error).message}`);
  }
  return resolve(path);
}

function wavesPath(waves: boolean | string, top: string, test: CurrentTest | undefined): string | undefined {
  if (typeof waves === 'string' && waves !== '') return waves;
  if (typeof waves !== 'boolean') throw new Diagnostic(`waves must be true, false or a path, not ${show(waves)}`);
  if (!waves) return undefined;
  const name = [...new Set([top, ...(test?.titles ?? [])])]
    .join('-')
    .replace(/[^\p{L}\p{N}_]+/gu, '-')
    .slice(0, 100);
  const count = (wavesWritten.get(name) ?? 0) + 1;
  wavesWritten.set(name, count);
  return `.seamark/waves/${name}${count > 1 ? `-${count}` : ''}.vcd`;
}
