import { synthesize } from '../../bridges/ghdl/synthesize.ts';
import { Diagnostic } from '../../bridges/host/diagnostic.ts';
import { formatLocation, type Location } from '../../bridges/host/location.ts';
import type { Declaration } from '../../bridges/simulation.ts';
import type { Sources } from '../../bridges/sources.ts';
import { toolDependentLine, type View } from '../../bridges/yosys/elaborate.ts';
import { toTicks } from '../kernel/time.ts';
import { whyUnfaithful } from '../netlist/fidelity.ts';
import { fromGhdl } from '../netlist/from-ghdl.ts';
import { loadNetlist } from '../netlist/load.ts';
import type { Netlist } from '../netlist/netlist.ts';

/** The design as a tool reads it, or why it gives no netlist. */
export async function netlistAs(sources: Sources, view: View, at: Location | undefined): Promise<Netlist | string> {
  try {
    return await loadNetlist(sources, view, at);
  } catch (error) {
    if (error instanceof Diagnostic) return error.message.split('\n')[0];
    throw error;
  }
}

/** The same for VHDL. `declarations` are the simulator's. */
export async function netlistOfVhdl(
  sources: Sources,
  declarations: readonly Declaration[],
  at: Location | undefined,
): Promise<Netlist | string> {
  try {
    return fromGhdl(await synthesize(sources, at), declarations);
  } catch (error) {
    if (error instanceof RangeError)
      return `GHDL's netlist of ${sources.top} is too deep or too large: ${error.message}`;
    if (error instanceof Diagnostic) return error.message.split('\n')[0];
    throw error;
  }
}

/** A proof must hold for the text that the simulator reads, which macros and pragmas can set apart from that of synthesis. */
export async function simulatedView(
  sources: Sources,
  simulator: View,
  clocks: readonly { readonly period: string }[],
  at: Location | undefined,
): Promise<Netlist | string> {
  const netlist = await netlistAs(sources, simulator, at);
  if (typeof netlist !== 'string') return whyUnfaithful(netlist, shortestPeriod(clocks)) ?? netlist;
  return `simulation reads other text than synthesis (${formatLocation(toolDependentLine(sources))}), and it gives no netlist: ${netlist}`;
}

/** In seconds. A design whose clock was not named gets the usual period. */
export function shortestPeriod(clocks: readonly { readonly period: string }[]): number {
  const periods = clocks.length > 0 ? clocks.map(({ period }) => period) : ['10ns'];
  return Math.min(...periods.map((period) => toTicks(period, -15, undefined))) / 1e15;
}
