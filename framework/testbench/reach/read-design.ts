import { Diagnostic } from '../../../bridges/host/diagnostic.ts';
import type { Location } from '../../../bridges/host/location.ts';
import { progress } from '../../../bridges/host/progress.ts';
import { readSources, withoutComments, type SourceOptions, type Sources } from '../../../bridges/sources.ts';
import { loadNetlist } from '../../netlist/load.ts';
import type { Netlist } from '../../netlist/netlist.ts';

/** The design with `FORMAL` defined, which is where RTL keeps its own statements. With `mayDrop`, it is read without if that fails. */
export async function readDesign(
  plain: SourceOptions,
  mayDrop: boolean,
  at: Location | undefined,
): Promise<{ files: SourceOptions; sources: Sources; netlist: Netlist }> {
  const read = async (files: SourceOptions): ReturnType<typeof readDesign> => {
    const sources = readSources(files, at);
    return { files, sources, netlist: await loadNetlist(sources, 'synthesis', at) };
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
