// The commands as users run them, beside ABC.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { findAbc } from '../../bridges/abc/pdr.ts';
import { readNetlistFile } from '../../framework/formal/files/netlist-file.ts';
import { gateCount } from '../../framework/formal/rebuild.ts';
import { builtCommand, printTable } from '../measure.ts';

const out = mkdtempSync(join(tmpdir(), 'seamark-bench-'));
process.once('exit', () => rmSync(out, { recursive: true }));

function reach(file: string, seconds: number, env = process.env): { verdict: string; engine?: string }[] {
  return JSON.parse(builtCommand(['reach', file, '--time', `${seconds}`, '--json', '--out', out], env)).targets;
}

function abc(script: string, seconds: number): string {
  return spawnSync(findAbc()!, ['-s', '-c', script], {
    cwd: out,
    encoding: 'utf8',
    timeout: 1000 * seconds,
    killSignal: 'SIGKILL',
  }).stdout;
}

/** Files with one target each. Each of ABC's three engines gets the whole time. */
export function portfolio(files: string[], seconds: number): void {
  builtCommand(['--version']);
  const ways: Record<string, (file: string) => string> = {
    Seamark: (file) => Object.values(reach(file, seconds)[0]).slice(1, 3).join(' '),
    'Seamark, ABC absent': (file) =>
      Object.values(reach(file, seconds, { PATH: '' })[0])
        .slice(1, 3)
        .join(' '),
    'Best of ABC': (file) => {
      for (const engine of ['pdr', 'bmc3', 'dprove']) {
        const output = abc(`read "${file}"; logic; undc; strash; zero; fold; ${engine}`, seconds);
        if (/Property proved|Networks are equivalent/.test(output)) return `unreachable ${engine}`;
        if (/was asserted|Networks are not equivalent/i.test(output)) return `reached ${engine}`;
      }
      return 'unknown';
    },
  };
  const rows = files.map((file) => {
    const cells = Object.values(ways).map((way) => {
      const start = performance.now();
      const result = way(file);
      return result.startsWith('unknown') ? '-' : `${result}, ${((performance.now() - start) / 1000).toFixed(1)} s`;
    });
    console.error(basename(file), cells);
    if (new Set(cells.filter((cell) => cell !== '-').map((cell) => cell.split(' ')[0])).size > 1)
      throw new Error(`the verdicts on ${file} differ`);
    return [basename(file), ...cells];
  });
  const decided = Object.keys(ways).map(
    (_, i) => `${rows.filter((row) => row[i + 1] !== '-').length} of ${rows.length}`,
  );
  printTable([['File', ...Object.keys(ways)], ...rows, ['decided', ...decided]]);
}

/** Each output is a target, and all those of a file share the time. */
export function outputs(files: string[], seconds: number): void {
  const verdicts = ['reached', 'unreachable', 'unknown'];
  const rows = files.map((file) => {
    const targets = reach(file, seconds);
    return [
      basename(file),
      ...verdicts.map((verdict) => `${targets.filter((target) => target.verdict === verdict).length}`),
    ];
  });
  printTable([['File', ...verdicts], ...rows]);
}

export function reduction(files: string[]): void {
  builtCommand(['--version']);
  const rows = files.map((file) => {
    const start = performance.now();
    builtCommand(['reduce', file, '-o', join(out, 'small.aig')]);
    const seconds = ((performance.now() - start) / 1000).toFixed(1);
    const [before, after] = [file, join(out, 'small.aig')].map((each) => readNetlistFile(each).model);
    const read = `read "${file}"; strash; zero`;
    const [, latches, gates] = /lat = +(\d+) +and = +(\d+)/.exec(abc(`${read}; scleanup; scorr; print_stats`, 600))!;
    const equivalent = /Networks are equivalent/.test(abc(`${read}; dsec -n small.aig`, 600)) ? 'yes' : 'NO';
    const row = [
      basename(file),
      before.latches.length,
      after.latches.length,
      latches,
      gateCount(after),
      gates,
      equivalent,
      seconds,
    ].map(String);
    console.error(row.join(' '));
    return row;
  });
  printTable([
    ['File', 'Registers', 'After reduce', 'After scorr', 'Gates after reduce', 'After scorr', 'dsec agrees', 'Seconds'],
    ...rows,
  ]);
}
