/** Each reader of ours with what its results go through next. Given any file, it returns or throws a diagnostic. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { emptyList, readFileList } from '../../bridges/file-list.ts';
import { digest } from '../../bridges/host/cache.ts';
import { Diagnostic, Failure } from '../../bridges/host/diagnostic.ts';
import { readImage } from '../../bridges/memory-image.ts';
import { declared, vectorShape } from '../../bridges/simulation.ts';
import { readSources } from '../../bridges/sources.ts';
import { Staging } from '../../bridges/staging.ts';
import { defaultTimescale, firstDelay } from '../../bridges/verilog/timing.ts';
import { preprocess } from '../../bridges/verilog/tokens.ts';
import { TypeReader } from '../../bridges/verilog/types.ts';
import { withPrintedTasks } from '../../bridges/yosys/system-tasks.ts';
import { mergeDatabases, readDatabase } from '../../framework/coverage/database.ts';
import { gradeAll } from '../../framework/coverage/grade.ts';
import { readNetlistFile } from '../../framework/formal/files/netlist-file.ts';
import { Instance } from '../../framework/random/items/instance.ts';
import { randomizable } from '../../framework/random/items/randomizable.ts';
import { reportHtml } from '../../framework/report/html.ts';
import { lcovText } from '../../framework/report/lcov.ts';
import { summaryText } from '../../framework/report/summary.ts';
import { ucisXml } from '../../framework/report/ucis.ts';
import { readStatements } from '../../framework/sv/rule.ts';
import { checkWaves } from '../../framework/testbench/recorded/check-waves.ts';
import { readRecording } from '../../framework/testbench/recordings/recording.ts';
import { prepare } from '../../framework/testbench/rtl/prepare.ts';
import { scratch } from '../support/scratch.ts';
import { mutate } from './mutate.ts';
import * as samples from './samples.ts';

const folder = scratch({ 'waves.vcd': samples.waves, 'checks.sv': samples.properties[0], 'inner.f': 'inner.sv\n' });
const checks = readStatements(join(folder, 'checks.sv'));

/** It stops short of solving, which is hard for many a sound file. */
function readClass(file) {
  const { objects } = new Instance(randomizable({ file }).type, {}, new Map());
  return objects.flatMap(({ bundle }) => [...bundle.type.rules.values()].flatMap((rule) => rule.lower(bundle))).length;
}

function readDesign(file) {
  const { sources } = prepare(readSources({ sources: [file], top: 'mix' }, undefined), 'icarus');
  const tokens = preprocess(sources, []);
  const types = new TypeReader(tokens);
  const signal = (name) => ({ kind: 'signal', ...declared([name]), ...vectorShape(8) });
  return [
    [...new Staging(sources, 'when building', withPrintedTasks).files.values()],
    defaultTimescale(tokens, sources.timescale),
    firstDelay(tokens)?.line,
    ['word', 'rows', 'pairs'].map((name) => types.signal(signal(name), 'mix', () => undefined)),
  ];
}

function readList(file) {
  const list = emptyList([]);
  readFileList(file, undefined, list);
  return list;
}

function readCoverage(file) {
  const parts = [[file, readDatabase(file)]] as const;
  const database = mergeDatabases([...parts, ...parts]);
  const grades = gradeAll(database);
  const texts = [reportHtml(database, grades), lcovText(grades), ucisXml(database, grades, '1')];
  return [summaryText(database, grades), ...texts.map((text) => [...text].length)];
}

/** Damage to a run would go no further than its id, so the ids are made to match. */
function readSigned(file) {
  try {
    const parsed = JSON.parse(readFileSync(file, 'utf8'));
    const runs = parsed.runs.map((run) => ({ ...run, id: digest({ ...run, id: undefined }) }));
    writeFileSync(file, JSON.stringify({ ...parsed, runs }));
  } catch {
    // The reader meets the file as it is.
  }
  return readCoverage(file);
}

const verdicts = ({ results }) => results.map(({ name, failures, hits }) => [name, [...failures], hits]);
const limits = { path: 'ram', width: 8, low: 0, high: 255 };

export const readers = {
  classes: { extension: 'sv', samples: samples.classes, read: readClass },
  properties: {
    extension: 'sv',
    samples: samples.properties,
    read: (file) => checkWaves(join(folder, 'waves.vcd'), readStatements(file), undefined).then(verdicts),
  },
  waves: {
    extension: 'vcd',
    samples: [samples.waves],
    read: (file) => checkWaves(file, checks, undefined).then(verdicts),
  },
  designs: { extension: 'sv', samples: samples.designs, read: readDesign },
  lists: { extension: 'f', samples: [samples.fileList], read: readList },
  images: { extension: 'hex', samples: [samples.image], read: (file) => readImage(file, 16, 0, limits) },
  aiger: { extension: 'aig', samples: samples.aiger, read: readNetlistFile },
  blif: { extension: 'blif', samples: [samples.blif], read: readNetlistFile },
  bench: { extension: 'bench', samples: [samples.bench], read: readNetlistFile },
  coverage: { extension: 'json', samples: [samples.coverage], read: readSigned },
  recordings: { extension: 'json', samples: [samples.recording], read: readRecording },
};

/** The input of a case, which its reader's name and its number fix. */
export function inputOf(name: string, number: number, scale: number): Buffer {
  return Buffer.from(mutate(readers[name].samples, `${name} ${number}`, scale), 'latin1');
}

export async function readAs(name: string, input: Buffer | string) {
  const file = join(folder, `input.${readers[name].extension}`);
  writeFileSync(file, input);
  return readers[name].read(file);
}

const LONGEST_MESSAGE = 20_000;

/** Anything but a result or a diagnostic that a person can read is thrown. */
export async function outcomeOf(name: string, input: Buffer): Promise<'read' | 'refused'> {
  try {
    await readAs(name, input);
    return 'read';
  } catch (error) {
    if (!(error instanceof Diagnostic || error instanceof Failure)) throw error;
    if (error.message.length <= LONGEST_MESSAGE) return 'refused';
    throw new Error(`a message without end: ${error.message.slice(0, 200)}`, { cause: error });
  }
}
