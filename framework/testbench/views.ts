import { Diagnostic } from '../../bridges/host/diagnostic.ts';
import { formatLocation, type Location } from '../../bridges/host/location.ts';
import type { Sources } from '../../bridges/sources.ts';
import { toolDependentLine, type View } from '../../bridges/yosys/elaborate.ts';
import { loadNetlist } from '../netlist/load.ts';
import { synchronous, type SynchronousDesign } from '../netlist/synchronous.ts';

/** The design as a tool reads it, or why it gives no netlist. */
export async function designAs(
  sources: Sources,
  view: View,
  clock: string,
  at: Location | undefined,
): Promise<SynchronousDesign | string> {
  try {
    return synchronous(await loadNetlist(sources, view, at), clock);
  } catch (error) {
    if (error instanceof Diagnostic) return error.message.split('\n')[0];
    throw error;
  }
}

/** A proof must hold for the text that the simulator reads, which macros and pragmas can set apart from that of synthesis. */
export async function simulatedView(
  sources: Sources,
  simulator: View,
  synthesized: SynchronousDesign,
  clock: string,
  at: Location | undefined,
): Promise<SynchronousDesign | string> {
  const differs = toolDependentLine(sources);
  const design = differs ? await designAs(sources, simulator, clock, at) : synthesized;
  if (typeof design !== 'string') return design;
  return `simulation reads other text than synthesis (${formatLocation(differs)}), and it gives no netlist: ${design}`;
}
