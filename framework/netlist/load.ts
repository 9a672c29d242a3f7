import { digest } from '../../bridges/host/cache.ts';
import { Diagnostic } from '../../bridges/host/diagnostic.ts';
import type { Location } from '../../bridges/host/location.ts';
import { findTool } from '../../bridges/host/tools.ts';
import type { Sources } from '../../bridges/sources.ts';
import { readWithVerilator } from '../../bridges/verilator/elaborate.ts';
import { preprocess } from '../../bridges/verilog/tokens.ts';
import { elaborate, toolDependentLine, toolMacros, type View } from '../../bridges/yosys/elaborate.ts';
import { withSimplerText } from '../../bridges/yosys/simpler-text.ts';
import { fromYosys } from './from-yosys.ts';
import type { Netlist } from './netlist.ts';
import { fromVerilator } from './verilator/from-verilator.ts';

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
  const netlist = recent.get(key) ?? (await read(sources, view, at, forceable));
  recent.delete(key);
  recent.set(key, netlist);
  if (recent.size > KEPT) recent.delete(recent.keys().next().value!);
  return netlist;
}

/** For guesses about a design. Verilator answers in a fraction of Yosys's time. */
export async function quickNetlist(sources: Sources): Promise<Netlist | undefined> {
  try {
    return fromVerilator(await readWithVerilator(sources, 'synthesis', undefined));
  } catch (error) {
    if (error instanceof Diagnostic) return undefined;
    throw error;
  }
}

async function readWithYosys(
  sources: Sources,
  view: View,
  at: Location | undefined,
  forceable: readonly string[],
): Promise<Netlist> {
  try {
    return fromYosys(await elaborate(sources, view, at, forceable), forceable);
  } catch (error) {
    const isOnlyReader = forceable.length > 0 || !findTool('verilator');
    if (!isOnlyReader || !(error instanceof Diagnostic) || !error.problem.startsWith('Yosys ')) throw error;
    const simpler = withSimplerText(sources, preprocess(sources, toolMacros[view]));
    return fromYosys(await elaborate(simpler, view, at, forceable), forceable);
  }
}

/**
 * Yosys needs no installation, so it comes first, and Verilator reads what it cannot. The order is turned round for a
 * design with interfaces, which Yosys reads only in part.
 */
async function read(
  sources: Sources,
  view: View,
  at: Location | undefined,
  forceable: readonly string[],
): Promise<Netlist> {
  const byYosys = (): Promise<Netlist> => readWithYosys(sources, view, at, forceable);
  const byVerilator = async (): Promise<Netlist> => fromVerilator(await readWithVerilator(sources, view, at));
  if (sources.language !== 'verilog' || forceable.length > 0) return byYosys();
  const hasVerilator = Boolean(findTool('verilator'));
  const readers = hasVerilator ? [byYosys, byVerilator] : [byYosys];
  if (sources.files.some(({ text }) => text.includes('endinterface'))) readers.reverse();
  const errors = new Map<unknown, Diagnostic>();
  for (const reader of readers) {
    try {
      return await reader();
    } catch (error) {
      if (!(error instanceof Diagnostic)) throw error;
      errors.set(reader, error);
    }
  }
  const first = errors.get(byYosys)!;
  if (!first.problem.startsWith('Yosys ')) throw first;
  const more = hasVerilator
    ? `Verilator gives no netlist either: ${errors.get(byVerilator)!.message.split('\n')[0]}`
    : 'if the text is right, install verilator, which reads more SystemVerilog, or convert it with sv2v';
  throw new Diagnostic(`${first.problem}; ${more}`, first.location, first.notes);
}
