/** GHDL's mcode back end, which compiles the design in memory each time that it starts, with the VPI plug-in. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { resolveFlags } from '../flags.ts';
import { cached } from '../host/cache.ts';
import { Diagnostic } from '../host/diagnostic.ts';
import type { Command } from '../host/job.ts';
import type { Location } from '../host/location.ts';
import { progress } from '../host/progress.ts';
import { requireTools, runTool } from '../host/tools.ts';
import { stoppedBy, type Launch, type Simulation } from '../simulation.ts';
import type { Sources } from '../sources.ts';
import { Staging } from '../staging.ts';
import { inoutPorts, isDriverName } from '../verilog/inout-drivers.ts';
import { buildPlugin } from '../vpi/build.ts';
import { Child, loadLink, pluginEnvironment, type OutputReader } from '../vpi/child.ts';
import { describe } from '../vpi/describe.ts';
import { VpiSimulation, type Described } from '../vpi/simulation.ts';
import { RunTimeTypes } from './types.ts';

/** Raise it when what is cached in `model.bin` changes. */
const FORMAT = 3;
// Each `tb.settled()` takes delta cycles, so GHDL's own limit on them would end an exhaustive test.
const runFlags = ['--assert-level=error', '--ieee-asserts=disable-at-0', '--stop-delta=2000000000'];
const runFlag =
  /^(-g|--(assert-level|ieee-asserts|asserts|stop-\w+|max-stack-alloc|backtrace-severity|wave|vcd|psl-report|unbuffered))/;
const limits = {
  write: 'a write through the VPI of GHDL would hold for ever, so only inputs can be written',
  force: 'the VPI of GHDL cannot release a signal',
};

export async function startGhdl(sources: Sources, launch: Launch, at: Location | undefined): Promise<Simulation> {
  const { top, parameters, flags, timescale, language } = sources;
  if (language !== 'vhdl') throw new Diagnostic(`${top} is Verilog, and GHDL reads only VHDL`, at);
  if (launch.plusargs.length > 0)
    throw new Diagnostic(`VHDL has no plusargs, such as ${launch.plusargs[0]}; set generics with parameters`, at);
  const tools = requireTools('ghdl', ['ghdl'], 'ghdl', at);
  const plugin = await buildPlugin('ghdl', at);
  const env = pluginEnvironment('ghdl', top);
  const staging = new Staging(sources, 'when running');
  const { flags: extra, stamps } = resolveFlags(flags.ghdl);
  const inFemtoseconds = timescale.endsWith('fs') || sources.files.some(({ text }) => /\d\s+fs\b/i.test(text));
  const ghdl = (folder: string, ...more: string[]): Command => ({
    program: 'ghdl',
    args: [
      ...[
        '-c',
        '--std=08',
        '-frelaxed',
        '-fsynopsys',
        '--mb-comments',
        `--time-resolution=${inFemtoseconds ? 'fs' : 'ps'}`,
      ],
      ...extra.filter((flag) => !runFlag.test(flag)),
      ...staging.roots.slice(1).map((name) => join(folder, name)),
      ...['-r', top, `--vpi=${join(plugin, 'seamark.vpi')}`, ...runFlags],
      ...Object.entries(parameters).map(([name, value]) => `-g${name}=${value}`),
      ...extra.filter((flag) => runFlag.test(flag)),
      ...more,
    ],
  });

  const folder = await cached('ghdl', [FORMAT, tools, stamps, ghdl(''), [...staging.files]], async (draft) => {
    progress(`reading ${top} with GHDL`);
    if (!(await runTool('ghdl', ['--version'])).output.includes('mcode'))
      throw new Diagnostic("the simulator 'ghdl' needs the mcode back end of GHDL", at, [
        'on Debian: apt-get install ghdl-mcode',
      ]);
    staging.writeTo(draft);
    const plain = await describe(ghdl(draft), env, draft);
    if (!plain.listing) throw explain(plain.output, staging, sources, at);
    const { args } = ghdl(draft, '--dump-rti', '--stop-time=0ns', '--stop-delta=1');
    const types = new RunTimeTypes(
      (
        await runTool(
          'ghdl',
          args.filter((arg) => !arg.startsWith('--vpi=')),
        )
      ).output,
    );
    const shown = plain.listing.listed.map(({ declaration }) => declaration);

    const inouts = inoutPorts(shown).flatMap(({ path }) => (types.logicOf(path) ? path : []));
    addDrivers(
      staging,
      top,
      inouts.map((path, index) => driverBlock(path, index, types.logicOf(path) === 'vector')),
    );
    staging.writeTo(draft);
    // A port of an unresolved type takes no second driver.
    const driven = inouts.length > 0 ? (await describe(ghdl(draft), env, draft)).listing : undefined;
    if (!driven) new Staging(sources, 'when running').writeTo(draft);
    const { bases, words } = driven ?? plain.listing;
    const drivers = new Map(
      inouts.map((path, i) => [
        path,
        { value: `seamark_buffer_${i}.seamark_value`, enable: `seamark_buffer_${i}.seamark_enable` },
      ]),
    );
    const described: Described = {
      bases,
      words,
      precision: inFemtoseconds ? -15 : -12,
      drivers: driven ? drivers : new Map(),
      declarations: types.complete(shown.filter(({ path }) => !isDriverName(path))),
    };
    writeFileSync(join(draft, 'model.bin'), serialize(described));
  });

  const design = deserialize(readFileSync(join(folder, 'model.bin'))) as Described;
  const command = ghdl(folder, ...(launch.fst ? [`--fst=${launch.fst}`] : []));
  const child = new Child(await loadLink(plugin), command, env, design.words, outputReader(staging));
  return new VpiSimulation(
    child,
    design,
    launch.clocks.map((name) => name.toLowerCase()),
    limits,
  );
}

/** The test's side of an inout port. */
function driverBlock(port: string, index: number, isVector: boolean): string {
  const type = isVector ? `std_logic_vector(${port}'range)` : 'std_logic';
  const at = isVector ? '(seamark_i)' : '';
  const drive = `${port}${at} <= seamark_value${at} when seamark_enable${at} = '1' else 'Z';`;
  return [
    `seamark_buffer_${index}: block use ieee.std_logic_1164.all;`,
    `signal seamark_value, seamark_enable: ${type} := ${isVector ? "(others => '0')" : "'0'"}; begin`,
    isVector ? `seamark_bits: for seamark_i in ${port}'range generate ${drive} end generate;` : drive,
    'end block; ',
  ].join(' ');
}

/** Adds the blocks on the last line of each architecture of the top. */
function addDrivers({ files }: Staging, top: string, blocks: readonly string[]): void {
  const nextUnit = String.raw`(?:library|use|context|entity|architecture|package|configuration)\b`;
  const architecture = new RegExp(
    String.raw`\barchitecture\s+(\w+)\s+of\s+${top}\s+is\b[^]*?\bbegin\b[^]*?(?=\bend(?:\s+architecture)?(?:\s+\1)?\s*;\s*(?:$|${nextUnit}))`,
    'gi',
  );
  for (const [name, text] of files) {
    const bare = text.replace(/--.*|\/\*[^]*?\*\//g, (comment) => comment.replace(/[^\n]/g, ' '));
    const ends = [...bare.matchAll(architecture)].map((match) => match.index + match[0].length);
    files.set(
      name,
      ends.reduceRight((edited, end) => edited.slice(0, end) + blocks.join('') + edited.slice(end), text),
    );
  }
}

function withPlainNames(output: string): string {
  return output
    .replace(/(?:\/[^/\n:]+)+\/(?=seamark_\d+\.sv)/g, '')
    .replace(/^(loading VPI module.*|VPI module loaded!)\n/gm, '');
}

function outputReader(staging: Staging): OutputReader {
  const stop =
    /(\S+):(\d+):\d+:@\w+:\((?:psl )?(?:assertion|report) (?:error|failure)\): (.*)|^\S*ghdl\S*:error: (.*?)(?: at (\S+):(\d+))?$|^(simulation (?:finished|stopped)) @/m;
  return (raw) => {
    const output = withPlainNames(raw);
    const found = stop.exec(output);
    const shown = staging.restore(output.slice(0, found?.index));
    if (!found) return { shown, failure: undefined };
    const message = found[3] ?? found[4] ?? `${found[7]} by std.env`;
    return {
      shown,
      failure: stoppedBy(message, staging.locate(found[1] ?? found[5] ?? '', Number(found[2] ?? found[6]))),
    };
  };
}

function explain(raw: string, staging: Staging, { top, parameters }: Sources, at: Location | undefined): Diagnostic {
  const output = withPlainNames(raw);
  const generic = /cannot find in top entity generic '(\w+)'|no generic "(\w+)" for -g/.exec(output);
  const unknown = Object.keys(parameters).find(
    (name) => name.toLowerCase() === (generic?.[1] ?? generic?.[2])?.toLowerCase(),
  );
  if (unknown) return new Diagnostic(`${top} has no generic '${unknown}'`, at);
  const [, name = '', line = '0', message = output.trim()] =
    /^(\S+):(\d+):\d+:(?!warning|note|@\w+:\(\w+ (?:note|warning))(?:error:)? ?(.*)/m.exec(output) ?? [];
  return staging.diagnostic(`GHDL cannot read this: ${message}`, name, Number(line), at);
}
