/** Verilator's C++, the shim and the run-time library, into one shared library. */
import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { cachedJob } from '../host/cache.ts';
import type { Command, Job } from '../host/job.ts';
import { packageRoot } from '../host/package-root.ts';
import type { GeneratedCode } from './generated-code.ts';

const shim = join(packageRoot, 'bridges/verilator/shim.cpp');
const prelude = join(packageRoot, 'bridges/verilator/prelude.h');
// Hidden symbols keep two models in one process from sharing Verilator's singletons.
const flags = '-std=c++17 -fcoroutines -O2 -fPIC -fvisibility=hidden -faligned-new -fno-strict-aliasing -w'.split(' ');
const UNIT_BYTES = 300_000;

class CompilerError extends Error {}

/** For cache keys. */
export function compilerInputs(): unknown {
  return [flags, readFileSync(prelude, 'utf8'), readFileSync(shim, 'utf8')];
}

/** Returns the compiler's complaint, if it has one. */
export function* compileModel(
  code: GeneratedCode,
  folder: string,
  library: string,
  { fst, counting }: { fst: boolean; counting: boolean },
  toolchain: unknown,
): Job<string | undefined> {
  const [root] = yield [{ program: 'verilator', args: ['--getenv', 'VERILATOR_ROOT'] }];
  const include = join(root.output.trim(), 'include');
  const includes = ['-include', prelude, '-I', include, '-I', join(include, 'vltstd'), '-I', '.'];
  const compiler = (cwd: string, ...args: string[]): Command => ({
    program: 'g++',
    args: [...flags, ...includes, ...args],
    cwd,
  });
  const run = function* (commands: Command[]): Job<void> {
    for (const { ok, output } of yield commands) if (!ok) throw new CompilerError(output);
  };

  const symbols = join(folder, 'Vtop__Syms.h');
  const placed = 'static void* operator new(size_t) { return seamark_place; } static void operator delete(void*) {}';
  writeFileSync(symbols, readFileSync(symbols, 'utf8').replace('public:', `public: ${placed}`));
  writeFileSync(join(folder, 'members.h'), code.members.map((name) => `SEAMARK_MEMBER(${name})\n`).join(''));
  const switches = [
    `-DSEAMARK_FST=${Number(fst)}`,
    `-DSEAMARK_COUNTING=${Number(counting)}`,
    `-DSEAMARK_DELAYS=${Number(code.hasDelays)}`,
    `-DSEAMARK_PLAIN_STEP=${Number(code.hasPlainStep)}`,
  ];
  const units = unitsOf(code).map(({ text, optimise }, index) => {
    writeFileSync(join(folder, `unit${index}.cpp`), text);
    return compiler(folder, ...switches, optimise, '-c', `unit${index}.cpp`);
  });

  // The run-time library takes longer than most models, so it is built once, beside the first of them.
  let pending = units;
  const runtime = function* (files: readonly string[]): Job<string> {
    const entry = yield* cachedJob(
      'verilator-runtime',
      [toolchain, flags, readFileSync(prelude, 'utf8'), files],
      function* (draft) {
        writeFileSync(join(draft, 'runtime.cpp'), files.map((name) => `#include "${name}.cpp"\n`).join(''));
        yield* run([compiler(draft, '-c', 'runtime.cpp'), ...pending]);
        pending = [];
      },
    );
    return join(entry, 'runtime.o');
  };
  try {
    const objects = [yield* runtime(['verilated', 'verilated_dpi', 'verilated_threads', 'verilated_timing'])];
    if (fst) objects.push(yield* runtime(['verilated_fst_c']), '-lz');
    if (counting) objects.push(yield* runtime(['verilated_cov']));
    if (pending.length > 0) yield* run(pending);
    const link = ['-shared', '-pthread', '-Wl,-Bsymbolic', '-Wl,--no-undefined', '-o', library];
    yield* run([compiler(folder, ...link, ...units.map((_, index) => `unit${index}.o`), ...objects)]);
  } catch (error) {
    if (error instanceof CompilerError) return error.message;
    throw error;
  }
  return undefined;
}

/** Parsing Verilator's headers takes most of a small file's time, so its files are compiled as a few large units. */
function unitsOf({ hot, cold }: GeneratedCode): { text: string; optimise: string }[] {
  const bytesOf = (files: readonly string[]): number => files.reduce((sum, text) => sum + text.length, 0);
  const spread = (files: readonly string[], optimise: string): { text: string; optimise: string }[] => {
    const count = Math.min(availableParallelism(), Math.ceil(bytesOf(files) / UNIT_BYTES));
    const units = Array.from({ length: count }, () => ({ text: '', optimise }));
    for (const text of files) units.reduce((a, b) => (b.text.length < a.text.length ? b : a)).text += `${text}\n`;
    return units;
  };
  const running = [readFileSync(shim, 'utf8'), ...hot];
  // Code that runs once is larger than the rest, and not worth optimising.
  return bytesOf(cold) < UNIT_BYTES / 6
    ? spread([...running, ...cold], '-O2')
    : [...spread(running, '-O2'), ...spread(cold, '-O0')];
}
