/** Compiles a design with Verilator into a shared library, cached by content. */
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';
import { cached } from '../host/cache.ts';
import { Diagnostic } from '../host/diagnostic.ts';
import type { Location } from '../host/location.ts';
import { packageRoot } from '../host/package-root.ts';
import { progress } from '../host/progress.ts';
import { findTool, runTool, toolStamp } from '../host/tools.ts';
import type { Sources } from '../sources.ts';
import type { Staging } from '../staging.ts';

const shim = join(packageRoot, 'bridges/verilator/shim.cpp');
const prelude = join(packageRoot, 'bridges/verilator/prelude.h');
const runtimeFiles = ['verilated', 'verilated_dpi', 'verilated_threads'];
// Hidden symbols keep two models in one process from sharing Verilator's singletons.
const compilerFlags = [
  '-std=c++17',
  '-O2',
  '-fPIC',
  '-fvisibility=hidden',
  '-faligned-new',
  '-fno-strict-aliasing',
  '-w',
];
const verilatorFlags = [
  '--prefix',
  'Vtop',
  '--vpi',
  '--public-flat-rw',
  '--assert',
  '--timescale',
  '1ns/1ps',
  '--x-assign',
  '0',
  '--x-initial',
  '0',
  '-Wno-fatal',
  '-Wno-lint',
  '-Wno-style',
];

export function missingVerilatorTools(): string[] {
  return ['verilator', 'g++'].filter((tool) => !findTool(tool));
}

/** The folder that holds `model.so` and `model.xml`. */
export function buildModel(sources: Sources, staging: Staging, at: Location | undefined): Promise<string> {
  const missing = missingVerilatorTools();
  if (missing.length > 0) {
    throw new Diagnostic(`the simulator 'verilator' needs ${missing.join(' and ')} on PATH`, at, [
      "on Debian: apt-get install verilator g++ make; or use simulator: 'embedded'",
    ]);
  }
  const toolchain = [
    toolStamp(findTool('verilator')!),
    toolStamp(findTool('g++')!),
    compilerFlags,
    readFileSync(prelude, 'utf8'),
  ];
  const parameters = Object.entries(sources.parameters).map(([name, value]) => `-G${name}=${value}`);
  const flags = [...verilatorFlags, '--top-module', sources.top, ...parameters, ...staging.roots];

  return cached('verilator', [toolchain, readFileSync(shim, 'utf8'), flags, [...staging.files]], async (folder) => {
    progress(`building ${sources.top} with Verilator`);
    const work = join(folder, 'work');
    for (const [name, text] of staging.files) {
      mkdirSync(dirname(join(work, name)), { recursive: true });
      writeFileSync(join(work, name), text);
    }
    const [root, ...results] = await Promise.all([
      runTool('verilator', ['--getenv', 'VERILATOR_ROOT']),
      runTool('verilator', ['--cc', '-O3', '-Mdir', 'cpp', ...flags], work),
      runTool('verilator', ['--xml-only', '-Mdir', 'xml', '--xml-output', '../model.xml', ...flags], work),
    ]);
    for (const { ok, output } of results) if (!ok) throw explain(output, staging, at);

    const include = join(root.output.trim(), 'include');
    const compile = async (args: string[], cwd: string): Promise<void> => {
      const includes = ['-include', prelude, '-I', include, '-I', join(include, 'vltstd'), '-I', '.'];
      const { ok, output } = await runTool('g++', [...compilerFlags, ...includes, ...args], cwd);
      if (!ok)
        throw new Diagnostic(
          `g++ cannot build the Verilator model of ${sources.top}`,
          at,
          output.split('\n').slice(0, 12),
        );
    };
    const cpp = join(work, 'cpp');
    const units = writeUnits(cpp);
    const [runtime] = await Promise.all([
      cached('verilator-runtime', [toolchain, runtimeFiles], async (draft) => {
        writeFileSync(join(draft, 'runtime.cpp'), runtimeFiles.map((name) => `#include "${name}.cpp"\n`).join(''));
        await compile(['-c', 'runtime.cpp'], draft);
      }),
      ...units.map((unit) => compile(['-c', `${unit}.cpp`], cpp)),
    ]);
    const objects = [...units.map((unit) => `${unit}.o`), join(runtime, 'runtime.o')];
    await compile(
      ['-shared', '-pthread', '-Wl,-Bsymbolic', '-Wl,--no-undefined', '-o', join(folder, 'model.so'), ...objects],
      cpp,
    );
    rmSync(work, { recursive: true });
  });
}

/** Parsing Verilator's headers takes most of a small file's time, so its files are compiled as a few large units. */
function writeUnits(folder: string): string[] {
  const files = readdirSync(folder)
    .filter((name) => name.endsWith('.cpp'))
    .map((name) => readFileSync(join(folder, name), 'utf8'));
  const bytes = files.reduce((sum, text) => sum + text.length, 0);
  const units = Array.from({ length: Math.min(availableParallelism(), Math.ceil(bytes / 300_000)) }, () => '');
  for (const text of [readFileSync(shim, 'utf8'), ...files]) {
    const lengths = units.map((unit) => unit.length);
    units[lengths.indexOf(Math.min(...lengths))] += `${text}\n`;
  }
  return units.map((text, index) => {
    writeFileSync(join(folder, `unit${index}.cpp`), text);
    return `unit${index}`;
  });
}

function explain(output: string, staging: Staging, at: Location | undefined): Diagnostic {
  const [, code, name = '', line = '0', message = output] =
    /^%Error(?:-(\w+))?: (?:(\S+?):(\d+):(?:\d+:)? )?(.*)/m.exec(output) ?? [];
  const problem =
    code === 'NEEDTIMINGOPT'
      ? 'delays and event controls inside the HDL are not supported'
      : `Verilator cannot read this: ${message}`;
  return staging.diagnostic(problem, name, Number(line), at);
}
