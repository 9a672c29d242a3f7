/** Verilator as a reader of SystemVerilog that Yosys does not know. Its XML has every parameter, type and width settled. */
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { resolveFlags } from '../flags.ts';
import { cached } from '../host/cache.ts';
import { Diagnostic } from '../host/diagnostic.ts';
import type { Location } from '../host/location.ts';
import { progress } from '../host/progress.ts';
import { requireTools, runTool } from '../host/tools.ts';
import type { Sources } from '../sources.ts';
import { Staging } from '../staging.ts';
import { preprocess, type Token } from '../verilog/tokens.ts';
import { toolMacros, withPlainCases, type View } from '../yosys/elaborate.ts';
import { explain } from './build.ts';
import { readXml, type Element } from './declarations.ts';
import { parameterFlags } from './parameters.ts';

export interface Syntax {
  readonly netlist: Element;
  readonly tokens: readonly Token[];
  readonly sources: Sources;
  locate(element: Element): Location | undefined;
  /** The words on an element's line and on `more` lines after it. The XML leaves out some things that they tell. */
  wordsAt(element: Element, more?: number): string[];
}

const ownConditional = /(`(?:ifn?def|elsif)\s+)(VERILATOR|verilator3?)\b/g;
const skippedRegion = /(?:\/\/|\/\*)\s*(?:synopsys|synthesis)\s+translate_off[^]*?translate_on(?:\s*\*\/)?/g;

/**
 * Designs hide from Verilator what it cannot read, and the view of another tool shows that again. So if such a view
 * fails, Verilator's own is taken. That will not do for Icarus, whose proofs must be of the text that it simulates.
 */
export async function readWithVerilator(sources: Sources, view: View, at: Location | undefined): Promise<Syntax> {
  try {
    return await readAs(sources, view, at);
  } catch (error) {
    const hides = sources.files.some(({ text }) => text.search(ownConditional) >= 0);
    if (!(error instanceof Diagnostic) || !hides || view === 'verilator' || view === 'icarus') throw error;
    const syntax = await readAs(sources, 'verilator', at);
    if (view === 'embedded')
      progress(`warning: ${sources.top} is read with VERILATOR defined, since ${error.message.split('\n')[0]}`);
    return syntax;
  }
}

async function readAs(sources: Sources, view: View, at: Location | undefined): Promise<Syntax> {
  const tool = requireTools('verilator', ['verilator'], 'verilator', at);
  const asViewed = (text: string): string => {
    if (view === 'verilator') return text;
    const plain = text.replace(ownConditional, '$1SEAMARK_UNDEFINED');
    return view === 'synthesis' ? plain.replace(skippedRegion, (region) => region.replace(/[^\n]/g, ' ')) : plain;
  };
  const staging = new Staging(sources, 'when running', (text) => withPlainCases(asViewed(text)));
  const { flags: extra, stamps } = resolveFlags(sources.flags.verilator);
  const flags = [
    ...'--xml-only -Mdir xml --xml-output ../model.xml --public-flat-rw --assert --coverage-user --timing'.split(' '),
    // That pass keeps only the first driver of a net that has several.
    '-fno-dfg',
    ...['-Werror-USERERROR', '-Werror-USERFATAL'],
    ...['-Wno-fatal', '-Wno-lint', '-Wno-style', '--timescale', sources.timescale, '--top-module', sources.top],
    ...(view === 'verilator' ? extra : toolMacros[view].map((name) => `-D${name}=1`)),
    ...parameterFlags(staging.parameters),
    ...staging.roots,
  ];
  const folder = await cached('verilator-xml', [tool, flags, stamps, [...staging.files]], async (draft) => {
    progress(`reading ${sources.top} with Verilator`);
    staging.writeTo(join(draft, 'work'));
    const { ok, output } = await runTool('verilator', flags, join(draft, 'work'));
    if (!ok) throw explain(output, staging, at);
    rmSync(join(draft, 'work'), { recursive: true });
  });

  const { netlist, files } = readXml(readFileSync(join(folder, 'model.xml'), 'utf8'));
  const names = new Map(files.children.map(({ attributes }) => [attributes.id, attributes.filename!]));
  const locate = ({ attributes }: Element): Location | undefined => {
    const [file, line] = (attributes.loc ?? '').split(',');
    return staging.locate(names.get(file) ?? '', Number(line));
  };
  const tokens = preprocess(sources, toolMacros[view]);
  const lines = new Map<string, string[]>();
  for (const { file, line, text, use } of tokens) {
    // Verilator puts what a macro gives on the last line of its use.
    const span = use
      ? sources.files
          .find(({ path }) => path === file)!
          .text.slice(...use)
          .split('\n').length
      : 1;
    for (const key of new Set([`${file}:${line}`, `${file}:${line + span - 1}`]))
      (lines.get(key) ?? lines.set(key, []).get(key)!).push(text);
  }
  const wordsAt = (element: Element, more = 0): string[] => {
    const { file, line = 0 } = locate(element) ?? {};
    return Array.from({ length: more + 1 }, (_, i) => lines.get(`${file}:${line + i}`) ?? []).flat();
  };
  return { netlist, tokens, sources, locate, wordsAt };
}
