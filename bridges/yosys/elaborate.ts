/** Embedded Yosys: RTL to one flat word-level module, with no optimisation that would resolve an X. */
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Tree } from '@yowasp/yosys';
import { cached } from '../host/cache.ts';
import { Diagnostic } from '../host/diagnostic.ts';
import type { Location } from '../host/location.ts';
import { progress } from '../host/progress.ts';
import { lineAt } from '../host/text-file.ts';
import { splitPath } from '../simulation.ts';
import { checkVerilog, withoutComments, type Sources } from '../sources.ts';
import { Staging } from '../staging.ts';
import { outline } from '../verilog/outline.ts';
import { preprocess, type Token } from '../verilog/tokens.ts';
import { withAllOnes } from './all-ones.ts';
import { lostReference, missedImport, withQualifiedNames } from './imports.ts';
import type { YosysModule } from './json.ts';
import { withSigns } from './signs.ts';
import { withPrintedTasks } from './system-tasks.ts';
import { withZeroImages } from './zero-fill.ts';

/**
 * Which text to read. `synthesis` defines SYNTHESIS and skips `translate_off` regions.
 * The others read what the simulator of that name reads.
 */
export type View = 'synthesis' | 'embedded' | 'verilator' | 'icarus' | 'ghdl';

export interface Elaborated {
  readonly module: YosysModule;
  /** The text that Yosys read. */
  readonly tokens: readonly Token[];
  readonly top: string;
  readonly timescale: string;
  /** The user's line for a cell's or a wire's `src` attribute. */
  locate(src: string | undefined): Location | undefined;
}

export const toolMacros: Record<View, string[]> = {
  synthesis: ['SYNTHESIS'],
  embedded: [],
  ghdl: [],
  icarus: ['__ICARUS__'],
  verilator: ['VERILATOR', 'verilator', 'verilator3', 'SYSTEMVERILOG'],
};
const synthesisPragma = /\b(synopsys|synthesis)(?=[ \t]+(?:translate_o|full_case|parallel_case))/g;

/** The first line at which synthesis and simulation read different text, if there is one. */
export function toolDependentLine(sources: Sources): Location | undefined {
  const conditional = new RegExp(`\`(?:ifn?def|elsif)\\s+(?:YOSYS|${Object.values(toolMacros).flat().join('|')})\\b`);
  for (const { path, text } of sources.files) {
    const found = [withoutComments(text).search(conditional), text.search(synthesisPragma)].filter((at) => at >= 0);
    if (found.length > 0) return { file: path, line: lineAt(text, Math.min(...found)) };
  }
  return undefined;
}

export async function elaborate(
  sources: Sources,
  view: View,
  at: Location | undefined,
  forceable: readonly string[] = [],
): Promise<Elaborated> {
  checkVerilog('Yosys', sources, at);
  const differs = toolDependentLine(sources) !== undefined;
  const tokens = preprocess(sources, toolMacros[view]);
  const units = tokens.some(({ text }) => text === 'import') ? outline(tokens) : undefined;
  const qualified = (text: string): string => (units ? withQualifiedNames(text, units) : text);
  const staging = new Staging(withSigns(withAllOnes(sources, tokens), toolMacros[view]), 'when building', (text) =>
    withPrintedTasks(withPlainCases(qualified(view === 'synthesis' ? text : asSimulated(text)))),
  );
  const files = new Map(staging.files);
  // An instance keeps the sign of each parameter, which `hierarchy -chparam` loses.
  const settings = Object.entries(staging.parameters)
    .map(([name, value]) => `.${name}(${value})`)
    .join(', ');
  files.set('seamark_top.sv', `module seamark_top; ${sources.top} ${settings && `#(${settings})`} dut(); endmodule\n`);
  const macros = differs ? toolMacros[view].map((name) => `-D${name}=1`) : [];
  // A net that may be forced must not be merged with what drives it.
  const buffers = forceable.map((path) => `insbuf w:*${splitPath(path).at(-1)!.replace(/\W/g, '?')}`);
  const script = [
    `read_verilog -sv -defer -pwires -nosynthesis -noblackbox ${[...macros, ...staging.roots].join(' ')} seamark_top.sv`,
    'hierarchy -simcheck -top seamark_top',
    'setattr -mod -unset top',
    'setattr -mod -set top 1 seamark_top/dut %M',
    'delete seamark_top',
    ...buffers,
    'proc -norom',
    'setattr -unset keep_hierarchy',
    'setattr -mod -unset keep_hierarchy',
    'setattr -set keep 1 w:* w:$* %d',
    'flatten -wb',
    'delete t:$scopeinfo',
    ...buffers,
    'memory_collect',
    // To standard output, since each write to a file in Yosys's sandbox copies the whole file.
    'write_json',
  ].join('; ');

  const folder = await cached('yosys', ['0.55', 'with its log', script, [...files]], async (draft) => {
    progress(`reading ${sources.top} with Yosys`);
    const imaged = withZeroImages(files);
    const quick = imaged && (await run(script, imaged));
    const first = quick?.json === undefined ? await run(script, files) : quick;
    // Yosys cannot make a wire of a real parameter, and takes that of an interface's parameter for a port.
    // With no such wires, only the parameters of the top have values.
    const { json, log } = /with non-constant value|does not have a port named '\w+\./.test(first.log)
      ? await run(script.replace(' -pwires', ''), files)
      : first;
    writeFileSync(join(draft, 'log'), log);
    if (json !== undefined) writeFileSync(join(draft, 'netlist.json'), json);
    // A complaint about the text is kept, since it will come again. Running out of memory may not.
    else if (!/:\d+\S*: ERROR/.test(log)) throw explain(log, staging, sources, at);
  });
  const log = readFileSync(join(folder, 'log'), 'utf8');
  if (!existsSync(join(folder, 'netlist.json'))) throw explain(log, staging, sources, at);
  const missed = units && missedImport(log, units);
  if (missed)
    throw new Diagnostic(`Yosys cannot follow the import of ${missed} here; write it as package::${missed}`, at);
  const lost = lostReference(log, tokens);
  if (lost) throw staging.diagnostic(`Yosys cannot follow the name ${lost.name}`, lost.file, lost.line, at);
  const { modules } = JSON.parse(readFileSync(join(folder, 'netlist.json'), 'utf8')) as {
    modules: Record<string, YosysModule>;
  };
  return {
    module: Object.values(modules).find((module) => 'top' in module.attributes)!,
    tokens,
    top: sources.top,
    timescale: sources.timescale,
    locate(src) {
      const match = [...(src ?? '').matchAll(/(seamark_\d+\.sv):([1-9]\d*)/g)].at(-1);
      return match && staging.locate(match[1], Number(match[2]));
    },
  };
}

/** Yosys turns the branch that such a case does not list into X, where a simulator keeps the old value. */
export function withPlainCases(text: string): string {
  return text
    .replace(/\b(?:unique0?|priority)(?=\s+(?:case[xz]?|if)\b)/g, '')
    .replace(/\(\*[ \t]*(?:(?:full|parallel)_case[ \t,]*)+\*\)/g, '');
}

function asSimulated(text: string): string {
  return text.replace(synthesisPragma, '').replace(/(`(?:ifn?def|elsif)\s+)YOSYS\b/g, '$1SEAMARK_UNDEFINED');
}

async function run(script: string, files: ReadonlyMap<string, string>): Promise<{ json?: string; log: string }> {
  const tree: Tree = {};
  for (const [path, text] of files) {
    const parts = path.split('/').filter(Boolean);
    const folder = parts.slice(0, -1).reduce((parent, part) => (parent[part] ??= {}) as Tree, tree);
    folder[parts.at(-1)!] = text;
  }
  const { runYosys } = await import('@yowasp/yosys');
  let log = '';
  const collect = (bytes: Uint8Array | null): void => {
    if (bytes) log += Buffer.from(bytes).toString();
  };
  const json: Buffer[] = [];
  try {
    const stdout = (bytes: Uint8Array | null): void => void (bytes && json.push(Buffer.from(bytes)));
    await runYosys(['-q', '-p', script], tree, { stdout, stderr: collect });
    const text = Buffer.concat(json).toString();
    // What an initial block prints may come first.
    return { json: text.slice(text.indexOf('{\n  "creator"')), log };
  } catch (error) {
    return { log: log.includes('ERROR') ? log : `ERROR: ${(error as Error).message}` };
  }
}

function explain(log: string, staging: Staging, sources: Sources, at: Location | undefined): Diagnostic {
  const [, name = '', line = '0', message = log] = /^(?:(\S+?):(\d+)\S*: )?ERROR: (.*)/m.exec(log) ?? [];
  const missing = /Module `\\(\S+)' referenced/.exec(message)?.[1];
  if (missing) {
    const problem = `the module '${missing}' is in none of the sources`;
    for (const { path, text } of sources.files) {
      const offset = withoutComments(text).search(new RegExp(`\\b${missing.replace(/\W/g, '\\$&')}\\s*[#\\w]`));
      if (offset >= 0) return staging.diagnostic(problem, staging.nameOf(path), lineAt(text, offset), at);
    }
    return new Diagnostic(problem, at);
  }
  const parameter = /Can't find object for defparam `(\S+)`|does not have a parameter named '(\S+)'/.exec(message);
  const unknown = parameter?.[1] ?? parameter?.[2];
  if (unknown !== undefined && unknown in sources.parameters)
    return new Diagnostic(`${sources.top} has no parameter '${unknown}'`, at);
  return staging.diagnostic(`Yosys cannot read this: ${message}`, name, Number(line), at);
}
