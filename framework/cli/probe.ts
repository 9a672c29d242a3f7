/** What a design declares, as the simulator that will run it shows that. */
import type { Location } from '../../bridges/host/location.ts';
import type { Declaration } from '../../bridges/simulation.ts';
import { readSources, type Sources } from '../../bridges/sources.ts';
import type { DesignOptions } from '../testbench/design.ts';
import { prepare } from '../testbench/rtl/prepare.ts';
import { chooseSimulator, simulators, type SimulatorName } from '../testbench/simulators.ts';

export interface Probed {
  readonly sources: Sources;
  readonly simulator: SimulatorName;
  readonly declarations: readonly Declaration[];
}

export async function probe(options: DesignOptions, wanted: string | undefined, at?: Location): Promise<Probed> {
  const given = readSources(options, at);
  const simulator = chooseSimulator(wanted ?? (process.env.SEAMARK_SIM || undefined), given.language);
  const { sources } = prepare(given, simulator, options.assertions, at);
  const plusargs = [...(options.plusargs ?? []), ...sources.plusargs];
  const launch = { clocks: [], plusargs, fst: undefined, showAll: false, codeCoverage: false, seed: 1 };
  const simulation = await simulators[simulator](sources, launch, at);
  await simulation.close(0);
  return { sources, simulator, declarations: simulation.declarations };
}
