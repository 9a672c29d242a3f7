/** The simulators by name. Nothing else in the framework asks which one is running. */
import { startGhdl } from '../../bridges/ghdl/ghdl.ts';
import { Diagnostic, didYouMean, show } from '../../bridges/host/diagnostic.ts';
import type { Location } from '../../bridges/host/location.ts';
import { progress } from '../../bridges/host/progress.ts';
import { startIcarus } from '../../bridges/icarus/icarus.ts';
import type { Launch, Simulation } from '../../bridges/simulation.ts';
import { checkVerilog, type Sources } from '../../bridges/sources.ts';
import { missingVerilatorTools } from '../../bridges/verilator/build.ts';
import { startVerilator } from '../../bridges/verilator/simulation.ts';
import { startEmbedded } from '../netlist/embedded.ts';
import { loadNetlist } from '../netlist/load.ts';

export type SimulatorName = 'verilator' | 'icarus' | 'ghdl' | 'embedded';

type Start = (sources: Sources, launch: Launch, at: Location | undefined) => Promise<Simulation>;

export const simulators: Readonly<Record<SimulatorName, Start>> = {
  verilator: startVerilator,
  icarus: startIcarus,
  ghdl: startGhdl,
  async embedded(sources, { fst, plusargs }, at) {
    checkVerilog('the embedded simulator', sources, at);
    if (fst) throw new Diagnostic('the embedded simulator does not write FST; name a .vcd file', at);
    if (plusargs.length > 0)
      throw new Diagnostic(`the embedded simulator does not take plusargs, such as ${plusargs[0]}`, at);
    return startEmbedded(await loadNetlist(sources, 'embedded', at, sources.forceable));
  },
};

let announced = false;

/** Checks a name. With none, it picks Verilator if that is installed, and says so once. */
export function chooseSimulator(name: string | undefined, language: Sources['language'] = 'verilog'): SimulatorName {
  const names = Object.keys(simulators);
  if (name !== undefined) {
    if (names.includes(name)) return name as SimulatorName;
    throw new Diagnostic(`the simulator ${show(name)} is not supported${didYouMean(String(name), names)}`, undefined, [
      `choose from ${names.join(', ')}`,
    ]);
  }
  if (language === 'vhdl') return 'ghdl';
  const missing = missingVerilatorTools();
  if (!announced)
    progress(
      missing.length === 0 ? 'using verilator' : `using the embedded simulator, since ${missing[0]} is not installed`,
    );
  announced = true;
  return missing.length === 0 ? 'verilator' : 'embedded';
}
