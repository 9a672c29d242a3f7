/** Compiles a design with Verilator into a shared library, cached by content. */
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { serialize } from 'node:v8';
import { resolveFlags } from '../flags.ts';
import { cachedJob } from '../host/cache.ts';
import { Diagnostic } from '../host/diagnostic.ts';
import type { Job } from '../host/job.ts';
import type { Location } from '../host/location.ts';
import { progress } from '../host/progress.ts';
import { findTool, requireTools } from '../host/tools.ts';
import { splitPath, type Declaration } from '../simulation.ts';
import { checkVerilog, type Sources } from '../sources.ts';
import { Staging } from '../staging.ts';
import { addDrivers, inoutPorts } from '../verilog/inout-drivers.ts';
import { defaultTimescale } from '../verilog/timing.ts';
import { preprocess } from '../verilog/tokens.ts';
import { compileModel, compilerInputs } from './compile.ts';
import { DECLARATIONS_FORMAT, readDeclarations, readXml } from './declarations.ts';
import { GeneratedCode } from './generated-code.ts';
import { checkCompilable, parameterFlags } from './parameters.ts';

/**
 * `lean` shows only the ports, which leaves Verilator free to optimise; a design that would gain nothing by
 * that gets `full` instead. `full` shows every signal, `fst` also writes them to a file, and `counting` counts
 * lines and toggles.
 */
export type Variant = 'lean' | 'full' | 'fst' | 'counting';

/** What `model.bin` holds. */
export interface ModelFacts {
  readonly declarations: readonly Declaration[];
  readonly lean: boolean;
  readonly hasDelays: boolean;
  readonly plainClocks: readonly string[];
}

const tools = ['verilator', 'g++'];
const verilatorFlags = [
  ...'--prefix Vtop --vpi --assert --timing --x-assign 0 --x-initial 0 -Wno-fatal -Wno-lint -Wno-style'.split(' '),
  // An $error or a $fatal at elaboration is only a warning to Verilator.
  ...['-Werror-USERERROR', '-Werror-USERFATAL'],
];
const ownFlags = /^--?(threads|trace.*|coverage.*|sc|exe|build|binary|main|prefix|Mdir|top(-module)?|lint-only)$/;

export function missingVerilatorTools(): string[] {
  return tools.filter((tool) => !findTool(tool));
}

/** The folder that holds `model.so` and `model.bin`. */
export function* buildModel(sources: Sources, variant: Variant, at: Location | undefined): Job<string> {
  checkVerilog('Verilator', sources, at);
  const toolchain = requireTools('verilator', tools, 'verilator g++', at);
  const { flags: extra, stamps } = resolveFlags(sources.flags.verilator);
  const clash = extra.find((flag) => ownFlags.test(flag));
  if (clash) throw new Diagnostic(`the flag ${clash} is not supported, since Seamark builds and runs the model`, at);
  const staging = new Staging(sources, 'when running');
  checkCompilable(staging.parameters, at);
  const flags = [
    ...verilatorFlags,
    ...['--top-module', sources.top],
    ...parameterFlags(staging.parameters),
    ...extra,
    ...staging.roots,
  ];
  const key = [
    toolchain,
    compilerInputs(),
    DECLARATIONS_FORMAT,
    stamps,
    flags,
    sources.timescale,
    sources.forceable,
    [...staging.files],
  ];

  return yield* cachedJob('verilator', [variant, key], function* (folder) {
    progress(`building ${sources.top} with Verilator${variant === 'lean' ? '' : ', with every signal visible'}`);
    const work = join(folder, 'work');
    const timescale = defaultTimescale(preprocess(sources, ['VERILATOR', 'verilator']), sources.timescale);
    const verilate = function* (...args: string[]): Job<void> {
      const [{ ok, output }] = yield [
        { program: 'verilator', args: [...args, '--timescale', timescale, ...flags], cwd: work },
      ];
      if (!ok) throw explain(output, staging, at);
    };
    const generate = function* (...args: string[]): Job<GeneratedCode> {
      rmSync(join(work, 'cpp'), { recursive: true, force: true });
      yield* verilate('--cc', '-O3', '-Mdir', 'cpp', ...args);
      return new GeneratedCode(join(work, 'cpp'));
    };
    staging.writeTo(work);
    yield* verilate('--xml-only', '-Mdir', 'xml', '--xml-output', 'model.xml', '--public-flat-rw');
    const declarations = readDeclarations(readXml(readFileSync(join(work, 'model.xml'), 'utf8')).netlist);
    addDrivers(staging, sources.top, inoutPorts(declarations), '/*verilator public_flat_rw*/');
    staging.writeTo(work);

    const onlyVectors = declarations.every((port) => port.kind !== 'real' || !port.direction);
    let code = variant === 'lean' && onlyVectors && sources.forceable.length === 0 ? yield* generate() : undefined;
    const lean = code !== undefined && code.canReplay && !(code.isSmall && declarations.length < 300);
    if (!code || !lean)
      code = yield* generate(
        '--public-flat-rw',
        ...forcing(sources, work),
        ...(variant === 'fst'
          ? ['--trace-fst']
          : variant === 'counting'
            ? ['--coverage-line', '--coverage-toggle']
            : []),
      );
    const { hasDelays, plainClocks } = code;
    const facts: ModelFacts = { declarations, lean, hasDelays, plainClocks: variant === 'fst' ? [] : plainClocks };
    writeFileSync(join(folder, 'model.bin'), serialize(facts));
    const problem = yield* compileModel(
      code,
      join(work, 'cpp'),
      join(folder, 'model.so'),
      { fst: variant === 'fst', counting: variant === 'counting' },
      toolchain,
    );
    const absent = /undefined reference to `(\w+)'/.exec(problem ?? '')?.[1];
    if (absent) throw new Diagnostic(`${sources.top} imports ${absent} through DPI, which is not supported`, at);
    if (problem)
      throw new Diagnostic(
        `g++ cannot build the Verilator model of ${sources.top}`,
        at,
        problem.split('\n').slice(0, 12),
      );
    rmSync(work, { recursive: true });
  });
}

/** Flattened, so that what forces a signal is a member of the root, with the signal's path as its name. */
function forcing({ forceable }: Sources, work: string): string[] {
  if (forceable.length === 0) return [];
  const lines = forceable.map((path) => `forceable -module "*" -var "${splitPath(path).at(-1)}"\n`);
  writeFileSync(join(work, 'seamark.vlt'), ['`verilator_config\n', ...lines].join(''));
  return ['--flatten', 'seamark.vlt'];
}

export function explain(output: string, staging: Staging, at: Location | undefined): Diagnostic {
  const [, name = '', line = '0', message = output] =
    /^%Error(?:-\w+)?: (?:(\S+?):(\d+):(?:\d+:)? )?(.*)/m.exec(output) ?? [];
  const missing = /^Cannot find file containing module: ('.*')/.exec(message)?.[1];
  const hint = message.includes('must not use dotted references')
    ? "; pass an interface's parameter down as a plain one, or try a later Verilator"
    : '';
  const problem = missing
    ? `the module ${missing} is in none of the sources`
    : `Verilator cannot read this: ${message}${hint}`;
  return staging.diagnostic(problem, name, Number(line), at);
}
