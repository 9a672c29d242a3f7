import { randomInt } from 'node:crypto';
import { checkKeys, Diagnostic, show } from '../../bridges/host/diagnostic.ts';
import { CallSite } from '../../bridges/host/location.ts';
import { readSources, type SourceOptions } from '../../bridges/sources.ts';
import type { Duration } from '../kernel/time.ts';
import { currentTest, type CurrentTest } from './current-test.ts';
import { runSession } from './run.ts';
import { Session, type Setup } from './session.ts';
import { chooseSimulator, simulators, type SimulatorName } from './simulators.ts';
import type { Testbench } from './testbench.ts';

export interface DesignOptions extends SourceOptions {
  /** The clock input. It starts low, and rises once a period; that is 10 ns by default. */
  readonly clock?: string | { readonly name: string; readonly period?: Duration };
  /** The reset input, with `!` in front if it is active low. It is applied for 4 cycles by default. */
  readonly reset?: string | { readonly name: string; readonly cycles?: number };
}

export interface RunOptions {
  /** By default `SEAMARK_SIM`; else Verilator if it is installed, and the embedded simulator if not. */
  readonly simulator?: SimulatorName;
  /** Fixes all randomness. By default `SEAMARK_SEED`; else one is picked for the process, and a failure prints it. */
  readonly seed?: number;
  /** Writes a VCD file: to this path, or for `true` under `.seamark/waves`. By default on if `SEAMARK_WAVES` is 1. */
  readonly waves?: boolean | string;
}

export interface Design {
  /**
   * Builds the design unless it is cached, starts a fresh simulation, applies reset, runs `body` and
   * tears down. It resolves to what `body` returns, and rejects when `body` throws or any check fails.
   */
  run<Result>(body: (tb: Testbench) => Promise<Result> | Result, options?: RunOptions): Promise<Result>;
}

const processSeed = randomInt(1, 1_000_000);
const wavesWritten = new Map<string, number>();

/**
 * Describes a design. Nothing is read or built until `run`.
 * @example
 * const fifo = design({ sources: ['rtl/fifo.sv'], top: 'fifo', clock: 'clk', reset: '!rst_n' });
 * it('starts empty', () => fifo.run(async (tb) => assert.equal(tb.dut.level.value, 0)));
 */
export function design(options: DesignOptions): Design {
  checkKeys('design', options, ['sources', 'top', 'clock', 'reset', 'parameters', 'defines', 'includeDirs']);
  const { location } = new CallSite();
  const timing = clockAndReset(options);
  return {
    async run(body, runOptions = {}) {
      checkKeys('run', runOptions, ['simulator', 'seed', 'waves']);
      if (typeof body !== 'function')
        throw new Diagnostic(`run takes a function, as in run(async (tb) => ...), not ${show(body)}`);
      const { SEAMARK_SIM, SEAMARK_WAVES } = process.env;
      const test = currentTest();
      const simulator = chooseSimulator(runOptions.simulator ?? (SEAMARK_SIM || undefined));
      const seed = chooseSeed(runOptions.seed);
      const waves = wavesPath(runOptions.waves ?? SEAMARK_WAVES === '1', options.top, test);
      const setup: Setup = { sources: readSources(options, location), location, ...timing };
      const simulation = await simulators[simulator](setup.sources, location);
      return runSession(simulation, () => new Session(setup, simulation, simulator, seed), body, test, waves);
    },
  };
}

function clockAndReset(options: DesignOptions): Pick<Setup, 'clock' | 'reset'> {
  const expand = <Full extends { name: string }>(
    what: string,
    given: string | Full | undefined,
    keys: string[],
  ): Full | undefined => {
    const full = typeof given === 'string' ? ({ name: given } as Full) : given;
    if (full !== undefined) checkKeys(what, full, keys);
    if (full && typeof full.name !== 'string') throw new Diagnostic(`the ${what} needs a name, not ${show(full.name)}`);
    return full;
  };
  const clock = expand('clock', options.clock, ['name', 'period']);
  const reset = expand('reset', options.reset, ['name', 'cycles']);
  const cycles = reset?.cycles ?? 4;
  if (!Number.isSafeInteger(cycles) || cycles < 1)
    throw new Diagnostic(`reset must last 1 cycle or more, not ${show(cycles)}`);
  return {
    clock: clock && { name: clock.name, period: clock.period ?? '10ns' },
    reset: reset && { name: reset.name.replace(/^[!~]/, ''), activeLow: /^[!~]/.test(reset.name), cycles },
  };
}

function chooseSeed(given: number | undefined): number {
  const { SEAMARK_SEED } = process.env;
  const seed = given ?? (SEAMARK_SEED ? Number(SEAMARK_SEED) : processSeed);
  if (Number.isSafeInteger(seed)) return seed;
  throw new Diagnostic(
    given === undefined
      ? `SEAMARK_SEED must be a whole number, not ${show(SEAMARK_SEED)}`
      : `the seed must be a whole number, not ${show(given)}`,
  );
}

function wavesPath(waves: boolean | string, top: string, test: CurrentTest | undefined): string | undefined {
  if (typeof waves === 'string') return waves;
  if (!waves) return undefined;
  const name = [...new Set([top, ...(test?.titles ?? [])])]
    .join('-')
    .replace(/[^\p{L}\p{N}_]+/gu, '-')
    .slice(0, 100);
  const count = (wavesWritten.get(name) ?? 0) + 1;
  wavesWritten.set(name, count);
  return `.seamark/waves/${name}${count > 1 ? `-${count}` : ''}.vcd`;
}
