/** Icarus Verilog: compiles a design for `vvp`, and runs that with the VPI plug-in. */
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { resolveFlags } from '../flags.ts';
import { cached } from '../host/cache.ts';
import { Diagnostic } from '../host/diagnostic.ts';
import type { Command } from '../host/job.ts';
import type { Location } from '../host/location.ts';
import { progress } from '../host/progress.ts';
import { requireTools, runTool } from '../host/tools.ts';
import { stoppedBy, type Declaration, type Launch, type Simulation } from '../simulation.ts';
import { checkVerilog, type Sources } from '../sources.ts';
import { Staging } from '../staging.ts';
import { addDrivers, driverNames, inoutPorts, isDriverName } from '../verilog/inout-drivers.ts';
import { defaultTimescale } from '../verilog/timing.ts';
import { preprocess } from '../verilog/tokens.ts';
import { parametersAround, TypeReader } from '../verilog/types.ts';
import { buildPlugin } from '../vpi/build.ts';
import { Child, loadLink, pluginEnvironment, type OutputReader } from '../vpi/child.ts';
import { describe } from '../vpi/describe.ts';
import type { Listing } from '../vpi/listing.ts';
import { VpiSimulation, type Described } from '../vpi/simulation.ts';

/** Raise it when what is cached in `model.bin` changes. */
const FORMAT = 1;
/** Icarus hands each parameter to its compiler on one line of a file of settings, and reads such lines into 8 KB. */
const LONGEST_PARAMETER = 8000;

export async function startIcarus(sources: Sources, launch: Launch, at: Location | undefined): Promise<Simulation> {
  checkVerilog('Icarus', sources, at);
  const tools = requireTools('icarus', ['iverilog', 'vvp'], 'iverilog', at);
  const plugin = await buildPlugin('icarus', at);
  const { top, timescale } = sources;
  const env = pluginEnvironment('icarus', top);
  const vvp = (folder: string, ...more: string[]): Command => ({
    program: 'vvp',
    args: ['-n', '-M', plugin, '-m', 'seamark', join(folder, 'model.vvp'), ...more],
  });

  const staging = new Staging(sources, 'when running');
  // It has the design's coarsest precision or a coarser one, so that it changes nothing.
  // As the first root it runs before the design's processes, which so see no edge when the clocks get their first values.
  staging.files.set(
    'seamark_waves.sv',
    `\`timescale 1s/1s\nmodule seamark_waves; string file; initial if ($value$plusargs("seamark_fst=%s", file))
      begin $dumpfile(file); $dumpvars(0, ${top}); end
      initial $seamark_start; endmodule\n`,
  );
  for (const [name, value] of Object.entries(staging.parameters)) {
    if (Buffer.byteLength(top + name + value) > LONGEST_PARAMETER)
      throw new Diagnostic(`the parameter ${name} is too long for Icarus, which takes ${LONGEST_PARAMETER} bytes`, at);
  }
  const extra = resolveFlags(sources.flags.icarus);
  const flags = [
    ...['-g2012', '-c', 'seamark.cf', '-s', 'seamark_waves', '-s', top, '-o', '../model.vvp'],
    ...Object.entries(staging.parameters).map(([name, value]) => `-P${top}.${name}=${value}`),
    ...extra.flags,
    ...[...staging.roots, 'seamark_waves.sv'],
  ];
  const folder = await cached(
    'icarus',
    [FORMAT, tools, plugin, flags, extra, timescale, [...staging.files]],
    async (draft) => {
      progress(`building ${top} with Icarus`);
      const tokens = preprocess(sources, ['__ICARUS__']);
      staging.files.set('seamark.cf', `+timescale+${defaultTimescale(tokens, timescale)}\n`);
      const compile = async (): Promise<Listing> => {
        staging.writeTo(join(draft, 'work'));
        const compiled = await runTool('iverilog', flags, join(draft, 'work'));
        const unknown = /parameter (\S+) not found in/.exec(compiled.output)?.[1];
        if (unknown !== undefined && unknown in sources.parameters)
          throw new Diagnostic(`${top} has no parameter '${unknown}'`, at);
        // Icarus exits with 0 after some errors.
        if (!compiled.ok || /(^|: )error: /m.test(compiled.output)) throw explain(compiled.output, staging, at);
        const { listing, output } = await describe(vvp(draft), env, draft);
        if (!listing) throw explain(output, staging, at);
        return listing;
      };
      let listing = await compile();
      const inouts = inoutPorts(listing.listed.map(({ declaration }) => declaration));
      addDrivers(staging, top, inouts);
      if (inouts.length > 0) listing = await compile();
      const drivers = new Map(inouts.map(({ path }, index) => [path, driverNames(index)]));
      const { bases, words, precision } = listing;
      const described: Described = {
        bases,
        words,
        precision,
        drivers,
        declarations: withTypes(listing, new TypeReader(tokens)),
      };
      writeFileSync(join(draft, 'model.bin'), serialize(described));
      rmSync(join(draft, 'work'), { recursive: true });
    },
  );

  const design = deserialize(readFileSync(join(folder, 'model.bin'))) as Described;
  const command = vvp(folder, ...(launch.fst ? ['-fst', `+seamark_fst=${launch.fst}`] : []), ...launch.plusargs);
  const child = new Child(await loadLink(plugin), command, env, design.words, outputReader(staging));
  return new VpiSimulation(child, design, launch.clocks, {});
}

function withTypes({ listed }: Listing, reader: TypeReader): Declaration[] {
  const known = new Map(listed.map(({ declaration }) => [declaration.path, declaration]));
  const typed = listed.flatMap(({ declaration, module, depth }) => {
    const parameters = parametersAround(declaration.segments, known, depth);
    if (isDriverName(declaration.path)) return [];
    if (declaration.kind === 'array') return reader.array(declaration, module, parameters) ?? declaration;
    if (declaration.kind !== 'signal') return declaration;
    const [signal, ...members] = reader.signal(declaration, module, parameters);
    return [signal, ...members.filter(({ path }) => !known.has(path))];
  });
  return [...new Map(typed.map((declaration) => [declaration.path, declaration])).values()];
}

/** Icarus prints an `$error` and goes on. A line after it gives the time, which tells it from a `$display`. */
function outputReader(staging: Staging): OutputReader {
  return (output) => {
    const error = /(?:ERROR|FATAL): (\S+):(\d+): (?:(\$\w+.*)|([^]*?)\n +Time: \d+ +Scope: )/.exec(output);
    const shown = staging.restore(output.slice(0, error?.index).replace(/^FST info: .*\n/gm, ''));
    if (!error) return { shown, failure: undefined };
    const message = staging.restore(error[3] ?? error[4]).trim() || '$error, or an assertion failed';
    return { shown, failure: stoppedBy(message, staging.locate(error[1], Number(error[2]))) };
  };
}

function explain(output: string, staging: Staging, at: Location | undefined): Diagnostic {
  const lines = output
    .split('\n')
    .filter((line) => line.trim() && !/warning:|sorry: (constant selects|Case unique)|^\S+ +: /.test(line));
  const [, name = '', line = '0', message = ''] = /^(?:(\S+?):(\d+): *)?(?:error: )?(.*)/.exec(lines[0] ?? '')!;
  const missing = /^Unknown module type: (\S+)/.exec(message)?.[1];
  const problem = missing
    ? `the module '${missing}' is in none of the sources`
    : `Icarus cannot read this: ${message || 'it crashed'}`;
  return staging.diagnostic(problem, name, Number(line), at);
}
