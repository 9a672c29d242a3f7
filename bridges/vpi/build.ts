import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { cached } from '../host/cache.ts';
import { Diagnostic } from '../host/diagnostic.ts';
import type { Location } from '../host/location.ts';
import { packageRoot } from '../host/package-root.ts';
import { progress } from '../host/progress.ts';
import { requireTools, runTool } from '../host/tools.ts';

const source = (name: string): string => join(packageRoot, 'bridges/vpi', name);
const flags = '-std=c++20 -fcoroutines -O2 -shared -fPIC -fvisibility=hidden'.split(' ');

/** The folder that holds the plug-in, `seamark.vpi`, and Node's end of the channel, `link.so`. */
export function buildPlugin(simulator: string, at: Location | undefined): Promise<string> {
  if (process.platform !== 'linux') throw new Diagnostic(`the simulator '${simulator}' is supported only on Linux`, at);
  const compiler = requireTools(simulator, ['g++'], 'g++', at);
  const texts = ['plugin.cpp', 'link.cpp', 'channel.h', 'objects.h', 'vpi.h'].map((name) =>
    readFileSync(source(name), 'utf8'),
  );
  return cached('vpi', [compiler, flags, texts], async (folder) => {
    progress('building the VPI plug-in');
    const results = await Promise.all([
      runTool('g++', [...flags, source('plugin.cpp'), '-o', 'seamark.vpi'], folder),
      runTool('g++', [...flags, source('link.cpp'), '-o', 'link.so'], folder),
    ]);
    for (const { ok, output } of results)
      if (!ok) throw new Diagnostic('g++ cannot build the VPI plug-in', at, output.split('\n').slice(0, 12));
  });
}
