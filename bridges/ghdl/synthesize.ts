/** VHDL as cells and nets, from `ghdl --synth`. Only its dump is whole: the Verilog of GHDL 2.0 drops each `when others`. */
import { readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { resolveFlags } from '../flags.ts';
import { cached } from '../host/cache.ts';
import type { Location } from '../host/location.ts';
import { progress } from '../host/progress.ts';
import { requireTools, runTool } from '../host/tools.ts';
import type { Sources } from '../sources.ts';
import { Staging } from '../staging.ts';

export interface GhdlNet {
  readonly id: string;
  /** That of the port which it comes out of. */
  readonly name: string;
  readonly width: number;
}

export interface GhdlCell {
  /** The user's name for it as a path, or nothing. */
  readonly path: readonly string[];
  /** A gate, as in `$add`, or a module, as in `\fifo`. */
  readonly type: string;
  readonly parameters: readonly bigint[];
  readonly inputs: readonly (GhdlNet | undefined)[];
  /** The names of its inputs. */
  readonly ports: readonly string[];
  readonly outputs: readonly GhdlNet[];
  readonly location: Location | undefined;
}

/** By type, the top first. A module's first cell is its own outside: that takes its outputs, and gives its inputs. */
export type GhdlModules = ReadonlyMap<string, readonly GhdlCell[]>;

/** For synthesis, GHDL goes by a file's extension. */
const asVhdl = (staged: string): string => staged.replace(/\.sv$/, '.vhd');

export async function synthesize(sources: Sources, at: Location | undefined): Promise<GhdlModules> {
  const tools = requireTools('ghdl', ['ghdl'], 'ghdl', at);
  const staging = new Staging(sources, 'when running');
  const { flags, stamps } = resolveFlags(sources.flags.ghdl);
  const roots = staging.roots.slice(1);
  const args = [
    ...'--synth --std=08 -frelaxed -fsynopsys --mb-comments'.split(' '),
    ...flags.filter((flag) => /^(-[fgP]|--(std|work|ieee))/.test(flag)),
    ...Object.entries(sources.parameters).map(([name, value]) => `-g${name}=${value}`),
    ...['--out=dump', ...roots.map(asVhdl), '-e', sources.top],
  ];
  const folder = await cached('ghdl-netlist', [tools, stamps, args, [...staging.files]], async (draft) => {
    progress(`synthesizing ${sources.top} with GHDL`);
    const work = join(draft, 'work');
    staging.writeTo(work);
    for (const name of roots) renameSync(join(work, name), join(work, asVhdl(name)));
    const { ok, output: written } = await runTool('ghdl', args, work);
    const output = written.replace(/(seamark_\d+)\.vhd/g, '$1.sv');
    if (!ok) {
      const [, name = '', line = '0', message = output.trim().split('\n')[0]] =
        /^(\S+):(\d+):\d+:(?!warning|note)(?:error:)? ?(.*)/m.exec(output) ?? [];
      throw staging.diagnostic(`GHDL cannot synthesize this: ${message}`, name, Number(line), at);
    }
    writeFileSync(join(draft, 'dump'), output);
    rmSync(work, { recursive: true });
  });
  return readDump(readFileSync(join(folder, 'dump'), 'utf8'), staging);
}

type Growing = GhdlCell & { [List in 'parameters' | 'inputs' | 'ports' | 'outputs']: GhdlCell[List][number][] };

function netOf(text: string): GhdlNet | undefined {
  const [, name, id, width] = /([^.\\]*)\{(n\d+)w(\d+)\}$/.exec(text) ?? [];
  return id === undefined ? undefined : { id, name: name.toLowerCase(), width: Number(width) };
}

function readDump(dump: string, staging: Staging): GhdlModules {
  const modules = new Map<string, GhdlCell[]>();
  let module: string | undefined;
  let location: Location | undefined;
  let cell: Growing | undefined;
  for (const [, word, rest] of dump.matchAll(/^ +(module|#|instance|parameters|input|outputs) (.*)/gm)) {
    if (word === 'module') [module, cell] = [/ (\\.*)/.exec(rest)?.[1], undefined];
    else if (word === '#') location = staging.locate(rest.split(':')[0], Number(rest.split(':')[1]));
    else if (word === 'instance' && module !== undefined) {
      const [, name, type] = /^(.*?)\{i\d+\}: (.*)/.exec(rest) ?? [];
      const path = name?.startsWith('\\') ? name.toLowerCase().replaceAll('\\', '').split('.') : [];
      cell = { path, type, parameters: [], inputs: [], ports: [], outputs: [], location };
      (modules.get(module) ?? modules.set(module, []).get(module)!).push(cell);
    } else if (word === 'parameters') cell?.parameters.push(...(rest.match(/(?<=^|[ =])\d+/g) ?? []).map(BigInt));
    else if (word === 'input') {
      cell?.inputs.push(netOf(rest));
      cell?.ports.push(/([^.\\]*)\{p/.exec(rest)?.[1].toLowerCase() ?? '');
    } else if (word === 'outputs') cell?.outputs.push(...rest.split(' ').flatMap((each) => netOf(each) ?? []));
  }
  return modules;
}
