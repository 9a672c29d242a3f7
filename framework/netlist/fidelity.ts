/** Whether a proof about a netlist is also one about the HDL as a simulator runs it. */
import { formatLocation } from '../../bridges/host/location.ts';
import { splitPath, type Declaration } from '../../bridges/simulation.ts';
import type { Sources } from '../../bridges/sources.ts';
import { quirksOf, type Quirks } from '../../bridges/verilog/quirks.ts';
import type { Token } from '../../bridges/verilog/tokens.ts';
import type { Netlist } from './netlist.ts';

export function quirksAmong(
  tokens: readonly Token[],
  sources: Pick<Sources, 'top' | 'timescale'>,
  declarations: readonly Declaration[],
): Quirks {
  const names = new Set(declarations.flatMap(({ kind, path }) => (kind === 'constant' ? [] : splitPath(path))));
  return quirksOf(tokens, sources, (name) => names.has(name));
}

/** Why it is not, if so. `period` is the shortest of the clocks', in seconds. */
export function whyUnfaithful({ quirks: { first, lag } }: Netlist, period = Infinity): string | undefined {
  const quirk = first ?? (lag && 2 * lag.seconds >= period && { what: 'a # delay of half a cycle or more', ...lag });
  return quirk ? `the netlist cannot model it: ${quirk.what} (${formatLocation(quirk.at)})` : undefined;
}

/** What each proof about it relies on. */
export function premisesOf({ quirks: { lag } }: Netlist): string[] {
  return lag ? [`the # delays, as at ${formatLocation(lag.at)}, are over before each clock edge`] : [];
}
