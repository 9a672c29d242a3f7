/** How `reach` and `ctl` are told about a design. */
import { Option, type Command } from 'commander';
import { Diagnostic } from '../../bridges/host/diagnostic.ts';
import { readText } from '../../bridges/host/text-file.ts';
import { withoutComments } from '../../bridges/sources.ts';
import { isNetlistFile } from '../formal/files/netlist-file.ts';
import type { DesignOptions } from '../testbench/design.ts';
import type { Request } from '../testbench/reach/problem.ts';
import { assertionModes, type AssertionMode } from '../testbench/rtl/prepare.ts';
import { clocksAndResets } from '../testbench/setup.ts';
import { each } from './arguments.ts';

export interface DesignFlags {
  readonly top?: string;
  readonly clock?: string[];
  readonly reset?: string[];
  readonly assume?: string[];
  readonly assertions?: AssertionMode;
  readonly parameter?: string[];
  readonly define?: string[];
  readonly include?: string[];
}

export function addDesignOptions(command: Command, purpose: 'proving' | 'guessing' = 'proving'): Command {
  const isProving = purpose === 'proving';
  if (isProving) command.option('--assume <property>', 'a rule that the inputs keep; give it once for each', each);
  return command
    .argument(
      '<files...>',
      isProving
        ? 'Verilog files and .f lists, or one AIGER, BLIF or .bench file'
        : 'Verilog or VHDL files, and .f lists',
    )
    .option('--top <module>', 'the top module (default: the one that no other instantiates)')
    .option(
      '--clock <input>',
      'the clock (default: found in the design); give several as NAME=PERIOD, the main one first',
      each,
    )
    .option('--reset <input>', 'a reset, with ! in front if it is active low', each)
    .addOption(
      new Option('--assertions <mode>', "who checks the RTL's concurrent assertions (default: seamark)").choices(
        assertionModes,
      ),
    )
    .option('-P, --parameter <name=value>', 'a parameter of the top', each)
    .option('-D, --define <name[=value]>', 'a macro', each)
    .option('-I, --include <folder>', 'where `include looks', each);
}

/** The netlist file, if that is what was given. `others` are the command's own flags that only Verilog can have. */
export function netlistAmong(files: readonly string[], flags: object, others: readonly string[]): string | undefined {
  const file = files.find(isNetlistFile);
  if (file === undefined) return undefined;
  const stray = ['top', 'clock', 'reset', 'assume', 'assertions', 'parameter', 'define', 'include', ...others].find(
    (name) => name in flags,
  );
  if (files.length > 1) throw new Diagnostic('a netlist file must be the only file', { file });
  if (stray)
    throw new Diagnostic(`--${stray} is for Verilog; a netlist file brings its own targets and constraints`, { file });
  return file;
}

export function designOf(files: readonly string[], flags: DesignFlags): { sources: DesignOptions; request: Request } {
  const top = flags.top ?? onlyTop(files);
  const pairs = (texts: readonly string[] = []): [string, string | undefined][] =>
    texts.map((text) => /^([^=]*)(?:=(.*))?$/s.exec(text)!.slice(1) as [string, string | undefined]);
  const settings = (texts?: readonly string[]): Record<string, string | bigint | true> =>
    Object.fromEntries(
      pairs(texts).map(([name, value]) => [
        name,
        value === undefined ? true : /^-?\d+$/.test(value) ? BigInt(value) : value,
      ]),
    );
  const timing = clocksAndResets(
    pairs(flags.clock).map(([name, period]) => ({ name, period })),
    flags.reset,
  );
  return {
    sources: {
      sources: files,
      top,
      parameters: settings(flags.parameter),
      defines: settings(flags.define),
      includeDirs: flags.include ?? [],
      ...(flags.assertions && { assertions: flags.assertions }),
    },
    request: { top, ...timing, covers: [], assumptions: flags.assume ?? [], lighthouses: [] },
  };
}

function onlyTop(files: readonly string[]): string {
  const text = files.map((file) => withoutComments(readText(file, 'a design file', { file }))).join('\n');
  const modules = [...text.matchAll(/\bmodule\s+(\w+)/g)].map((match) => match[1]);
  const tops = modules.filter(
    (name) => !new RegExp(`(?<!\\bmodule\\s+|endmodule\\s*:\\s*)\\b${name}(\\s*#|\\s+\\w+\\s*[([])`).test(text),
  );
  if (tops.length === 1) return tops[0];
  throw new Diagnostic(`name the top module with --top${tops.length > 0 ? `: one of ${tops.join(', ')}` : ''}`);
}
