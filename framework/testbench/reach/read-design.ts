import { Diagnostic } from '../../../bridges/host/diagnostic.ts';
import type { Location } from '../../../bridges/host/location.ts';
import { progress } from '../../../bridges/host/progress.ts';
import { readSources, withoutComments } from '../../../bridges/sources.ts';
import { loadNetlist } from '../../netlist/load.ts';
import type { Netlist } from '../../netlist/netlist.ts';
import type { DesignOptions } from '../design.ts';
import { prepare, type Prepared } from '../rtl/prepare.ts';
import type { SimulatorName } from '../simulators.ts';

/** The design with `FORMAL` defined, which is where RTL keeps its own statements. With `mayDrop`, it is read without if that fails. */
export async function readDesign(
  plain: DesignOptions,
  mayDrop: boolean,
  at: Location | undefined,
  simulator: SimulatorName = 'embedded',
): Promise<{ files: DesignOptions; netlist: Netlist } & Prepared> {
  const read = async (files: DesignOptions): ReturnType<typeof readDesign> => {
    const prepared = prepare(readSources(files, at), simulator, files.assertions, at);
    // Concurrent assertions often stand where synthesis does not look.
    const view = prepared.properties.size > 0 ? simulator : 'synthesis';
    return { files, ...prepared, netlist: await loadNetlist(prepared.sources, view, at) };
  };
  if (!readSources(plain, at).files.some(({ text }) => /`(ifn?def|elsif)\s+FORMAL\b/.test(withoutComments(text))))
    return read(plain);
  try {
    return await read({ ...plain, defines: { FORMAL: true, ...plain.defines } });
  } catch (error) {
    if (!mayDrop || !(error instanceof Diagnostic)) throw error;
    const design = await read(plain);
    progress(`warning: what stands under \`ifdef FORMAL is left out: ${error.message.split('\n')[0]}`);
    return design;
  }
}
