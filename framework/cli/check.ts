import { once } from 'node:events';
import { Option, type Command } from 'commander';
import { Diagnostic } from '../../bridges/host/diagnostic.ts';
import { formatLocation } from '../../bridges/host/location.ts';
import type { VcdVariable } from '../../bridges/vcd/header.ts';
import { readVcd, type VcdEnd } from '../../bridges/vcd/read.ts';
import { readStatements } from '../sv/rule.ts';
import { checkWaves, type Checked, type WaveCheck } from '../testbench/recorded/check-waves.ts';

interface Options {
  readonly props?: string;
  readonly scope?: string;
  readonly list?: boolean;
  readonly json?: boolean;
}

const TIMES_SHOWN = 8;

export function addCheck(program: Command): void {
  program
    .command('check')
    .description('check SystemVerilog assertions on a recorded waveform')
    .argument('<waves>', 'a VCD file, which may be gzipped')
    .option('--props <file>', 'a file of assert, assume and cover statements')
    .option('--scope <path>', 'where their names are looked up (default: the outermost scope that has them all)')
    .addOption(new Option('--list', "list the file's signals instead").conflicts('props'))
    .option('--json', 'print the result as JSON')
    .addHelpText('after', '\nExample:\n  seamark check dump.vcd.gz --props fifo_props.sv --scope tb.u_fifo')
    .action(check);
}

async function check(file: string, { props, scope, list, json }: Options): Promise<void> {
  if (list) return listSignals(file, scope, json);
  if (props === undefined) throw new Diagnostic('check needs --props FILE.sv, or --list');
  const outcome = await checkWaves(file, readStatements(props), scope);
  warnIfCut(file, outcome);
  const { pauses, results } = outcome;
  if (pauses.length > 0)
    warn(`dumping was off from time ${shortList(pauses, pauses.length)}; attempts that were open then were dropped`);
  for (const { name, edges } of results)
    if (edges === 0) warn(`the clock of ${name} has no edge, so it was not checked`);
  if (results.some(({ failures }) => failures.length > 0)) process.exitCode = 1;
  await print(json ? asJson(outcome) : asText(outcome));
}

async function listSignals(file: string, scope: string | undefined, json: boolean | undefined): Promise<void> {
  let variables: readonly VcdVariable[] = [];
  let timescale: string | undefined;
  const end = await readVcd(file, (header) => {
    ({ variables, timescale } = header);
    return { memory: new Int32Array(0), watched: new Map(), step: () => undefined, pause: () => undefined };
  });
  warnIfCut(file, end);
  const signals = variables
    .map(({ scopes, name, width, type, code }) => ({ path: [...scopes, name].join('.'), width, type, code }))
    .filter(({ path }) => scope === undefined || `.${path}`.includes(`.${scope}.`));
  if (scope !== undefined && signals.length === 0) throw new Diagnostic(`there is no scope '${scope}'`, { file });
  if (json) return print([`{"signals":${JSON.stringify(signals)},${endFields(end, timescale)}}\n`]);
  const lines = signals.map(({ path, width }) => `${String(width).padStart(5)}  ${path}\n`);
  return print([...lines, `${signals.length} signals, up to time ${end.time}${unit(timescale)}\n`]);
}

/** Written in pieces and by hand, since there may be millions of times, and JSON.stringify takes no bigint. */
function* asJson(outcome: WaveCheck): Generator<string> {
  const { results, timescale } = outcome;
  yield '{"properties":[';
  for (const [i, { name, kind, failures, unknown, open, exercised }] of results
    .filter(({ kind }) => kind !== 'cover')
    .entries()) {
    const fields = { name, kind: kind === 'bare' ? 'assert' : kind, vacuous: !exercised, open, unknown };
    yield `${i > 0 ? ',' : ''}${JSON.stringify(fields).slice(0, -1)},"failures":[`;
    let separator = '';
    for (const time of failures) {
      yield `${separator}${time}`;
      separator = ',';
    }
    yield ']}';
  }
  const covers = results.filter(({ kind }) => kind === 'cover').map(({ name, hits }) => ({ name, hits }));
  yield `],"covers":${JSON.stringify(covers)},${endFields(outcome, timescale)}}\n`;
}

function endFields({ time, cutAt }: VcdEnd, timescale: string | undefined): string {
  return `"endTime":${time},"timescale":${JSON.stringify(timescale ?? null)},"truncated":${cutAt !== undefined}`;
}

function* asText({ results, scopes, time, timescale }: WaveCheck): Generator<string> {
  const failed = results.filter(({ failures }) => failures.length > 0);
  for (const { name, failures, location, report } of failed) {
    const [first] = failures;
    yield `${name} failed at time ${first}    ${formatLocation(location)}\n${report.map((line) => `  ${line}\n`).join('')}\n`;
  }
  const width = results.reduce((most, { name }) => Math.max(most, name.length), 0);
  for (const result of results) yield `${result.name.padEnd(width)}  ${verdict(result)}\n`;
  const checked = results.filter(({ kind }) => kind !== 'cover').length;
  yield `\n${failed.length} of ${checked} failed in ${scopes.join(', ') || 'the top scope'}, up to time ${time}${unit(timescale)}\n`;
}

function verdict({ kind, hits, failures, unknown, open, exercised }: Checked): string {
  if (kind === 'cover') return hits > 0 ? `covered ${hits} time${hits === 1 ? '' : 's'}` : 'not covered';
  if (failures.length === 0) return exercised ? 'passed' : 'vacuous: its antecedent never matched';
  const notes = [unknown > 0 && `${unknown} on an X`, open && 'a strong obligation is still open at the end'];
  return [`FAILED at ${shortList(failures, failures.length)}`, ...notes].filter(Boolean).join('; ');
}

function shortList(times: Iterable<number | bigint>, length: number): string {
  const shown: (number | bigint)[] = [];
  for (const time of times) if (shown.push(time) === TIMES_SHOWN) break;
  return shown.join(', ') + (length > shown.length ? ` and ${length - shown.length} more` : '');
}

function unit(timescale: string | undefined): string {
  return timescale ? ` (in units of ${timescale})` : '';
}

function warnIfCut(file: string, { cutAt, time }: VcdEnd): void {
  if (cutAt !== undefined)
    warn(`${formatLocation({ file, line: cutAt })}: the file is cut off (truncated); it was read up to time ${time}`);
}

function warn(message: string): void {
  process.stderr.write(`seamark: warning: ${message}\n`);
}

async function print(pieces: Iterable<string>): Promise<void> {
  // A reader such as `head` may leave early.
  process.stdout.on('error', (error: NodeJS.ErrnoException) =>
    process.exit(error.code === 'EPIPE' ? process.exitCode : 2),
  );
  let text = '';
  for (const piece of pieces) {
    if ((text += piece).length < 1 << 16) continue;
    if (!process.stdout.write(text)) await once(process.stdout, 'drain');
    text = '';
  }
  process.stdout.write(text);
}
