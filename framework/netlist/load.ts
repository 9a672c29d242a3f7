import { digest } from '../../bridges/host/cache.ts';
import type { Location } from '../../bridges/host/location.ts';
import type { Sources } from '../../bridges/sources.ts';
import { elaborate, toolDependentLine, type View } from '../../bridges/yosys/elaborate.ts';
import { fromYosys } from './from-yosys.ts';
import type { Netlist } from './netlist.ts';

const KEPT = 8;
const recent = new Map<string, Netlist>();

/** The netlist of a design. Views that read the same text give the same object. */
export async function loadNetlist(
  sources: Sources,
  view: View,
  at: Location | undefined,
  forceable: readonly string[] = [],
): Promise<Netlist> {
  const key = digest([sources, toolDependentLine(sources) && view, forceable]);
  const netlist = recent.get(key) ?? fromYosys(await elaborate(sources, view, at, forceable), forceable);
  recent.delete(key);
  recent.set(key, netlist);
  if (recent.size > KEPT) recent.delete(recent.keys().next().value!);
  return netlist;
}
