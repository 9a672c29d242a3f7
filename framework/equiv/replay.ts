/** Plays inputs on a simulator. Only what it shows counts as a difference. */
import { Failure } from '../../bridges/host/diagnostic.ts';
import { PlanRun } from '../director/plan-run.ts';
import type { SynchronousDesign } from '../netlist/synchronous.ts';
import { design, type DesignOptions } from '../testbench/design.ts';
import type { Setup } from '../testbench/setup.ts';
import type { SimulatorName } from '../testbench/simulators.ts';
import { drive, type Cycle } from '../testbench/witness.ts';
import type { Probe, Subject } from './subject.ts';

export interface Stage {
  readonly subject: Subject;
  readonly model: SynchronousDesign;
  readonly clocks: Setup['clocks'];
  readonly simulator: SimulatorName;
}

/** The bits of a probe in a cycle, the highest first, with `x` for each that is not 0 or 1. */
export type Recording = (probe: Probe, cycle: number) => string;

/** Gives the reason if the design stops the simulation. */
export async function replay(
  stage: Stage,
  cycles: readonly Cycle[],
  probes: readonly Probe[],
): Promise<Recording | string> {
  const { subject, model, clocks, simulator } = stage;
  const paths = [...new Set(probes.map(({ path }) => path))];
  const rows: string[][] = [];
  if (subject.netlist.delay && simulator === 'embedded') {
    // The embedded simulator refuses delays. A comparison ignores them, so its netlist is run without.
    const watched = paths.map((path) => model.signals.get(path)!);
    const run = new PlanRun(model, model.inputs, watched);
    for (const cycle of cycles) {
      run.step(model.inputs.map((input) => [input, cycle.get(input.name)!]));
      rows.push(watched.map((term) => run.seen(term).toString(2).padStart(term.width, '0')));
    }
  } else {
    try {
      await design({ ...subject.files, clock: clocks, reset: [] } as DesignOptions).run(
        async (tb) => {
          for (const cycle of cycles) {
            for (const [path, value] of cycle) drive(tb.signal(path), value);
            await (clocks.length > 0 ? tb.clock.rise() : subject.netlist.delay ? tb.wait('1ms') : tb.settled());
            rows.push(paths.map((path) => tb.signal(path).bits.replace(/[^01]/g, 'x')));
          }
        },
        { simulator, seed: 1, waves: false },
      );
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      if (rows.length < cycles.length)
        return `${subject.top} stopped the replay of a difference: ${error.message.trim()}`;
    }
  }
  return ({ path, low, width }, cycle) => {
    const bits = rows[cycle][paths.indexOf(path)];
    return bits.slice(bits.length - low - width, bits.length - low);
  };
}

/** Whether a bit is 0 in one and 1 in the other. */
export function clash(a: string, b: string): boolean {
  return [...a].some((bit, i) => bit !== b[i] && bit !== 'x' && b[i] !== 'x');
}

/** In decimal, or as bits if some are X. */
export function shown(bits: string, signed: boolean): string {
  if (bits.includes('x')) return `${bits.length}'b${bits}`;
  return String(signed ? BigInt.asIntN(bits.length, BigInt(`0b${bits}`)) : BigInt(`0b${bits}`));
}
