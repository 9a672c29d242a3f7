/** A design's files, read once and in full, so that every tool and every cache key sees the same text. */
import { statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { readFileList, type FileList } from './file-list.ts';
import { Diagnostic, didYouMean, show } from './host/diagnostic.ts';
import { shortPath, type Location } from './host/location.ts';
import { readText } from './host/text-file.ts';

export type Setting = number | bigint | string | boolean;

export interface SourceOptions {
  /** Verilog and SystemVerilog files, and `.f` lists of them. */
  readonly sources: readonly (string | URL)[];
  /** The name of the top module. */
  readonly top: string;
  /** Values for the top module's parameters. */
  readonly parameters?: Readonly<Record<string, Setting>>;
  /** Macros. `true` defines one as 1, and `false` leaves it undefined. */
  readonly defines?: Readonly<Record<string, Setting>>;
  /** Where `` `include `` looks, after the including file's own folder and the working directory. */
  readonly includeDirs?: readonly (string | URL)[];
}

export interface SourceFile {
  readonly path: string;
  readonly text: string;
  /** The strings in the text that name files, such as includes and memory images, and those files. */
  readonly mentions: Readonly<Record<string, string>>;
}

export interface Sources {
  readonly top: string;
  /** The files to compile, in order. */
  readonly roots: readonly string[];
  /** The roots and every file that they mention. */
  readonly files: readonly SourceFile[];
  /** Values are Verilog text. */
  readonly parameters: Readonly<Record<string, string>>;
  readonly defines: Readonly<Record<string, string>>;
}

const identifier = /^[A-Za-z_][\w$]*$/;
const commentOrString = /\/\/.*|\/\*[^]*?\*\/|"(?:[^"\\\n]|\\.)*"/g;
const LARGEST_MENTIONED_FILE = 64 << 20;

/** The text with its comments blanked; offsets and lines stay as they were. */
export function withoutComments(text: string): string {
  return text.replace(commentOrString, (found) => (found[0] === '"' ? found : found.replace(/[^\n]/g, ' ')));
}

export function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split('\n').length;
}

export function readSources(options: SourceOptions, at: Location | undefined): Sources {
  const toPath = (name: string | URL): string => {
    if (name instanceof URL) return fileURLToPath(name);
    if (typeof name !== 'string') throw new Diagnostic(`expected a path or a URL, not ${show(name)}`, at);
    return name.startsWith('file://') ? fileURLToPath(name) : resolve(name);
  };
  if (!Array.isArray(options.sources) || options.sources.length === 0) {
    throw new Diagnostic(`sources must be a list of one file or more, not ${show(options.sources)}`, at);
  }
  const list: FileList = { files: [], includeDirs: (options.includeDirs ?? []).map(toPath), defines: {} };
  for (const path of options.sources.map(toPath)) {
    if (/\.f$/i.test(path)) readFileList(path, at, list);
    else list.files.push({ path, namedAt: at });
  }
  for (const [name, value] of Object.entries(options.defines ?? {})) {
    if (value === false) delete list.defines[name];
    else list.defines[name] = typeof value === 'string' ? value : literal(`define ${name}`, value, at);
  }
  const parameters = Object.fromEntries(
    Object.entries(options.parameters ?? {}).map(([name, value]) => [name, literal(`parameter ${name}`, value, at)]),
  );
  for (const name of [options.top, ...Object.keys(parameters), ...Object.keys(list.defines)]) {
    if (typeof name !== 'string' || !identifier.test(name)) {
      throw new Diagnostic(`${show(name)} is not a Verilog name, as top, parameters and defines must be`, at);
    }
  }
  const files = readAll(list, [...Object.values(parameters), ...Object.values(list.defines)].join('\n'));
  checkTop(options.top, files, at);
  const roots = [...new Set(list.files.map((file) => file.path))];
  return { top: options.top, roots, files, parameters, defines: list.defines };
}

function literal(what: string, value: Setting, at: Location | undefined): string {
  if (typeof value === 'string') return /^\d*'s?[bodh][\da-f_]+$/i.test(value) ? value : JSON.stringify(value);
  if (typeof value === 'number' && Number.isFinite(value) && !Number.isInteger(value)) return String(value);
  if (typeof value !== 'bigint' && typeof value !== 'boolean' && !Number.isSafeInteger(value)) {
    throw new Diagnostic(`${what} must be a number, a bigint, a boolean or a string, not ${show(value)}`, at);
  }
  const integer = BigInt(value);
  if (integer === BigInt.asIntN(32, integer)) return String(integer);
  const width = Math.ceil(integer.toString(2).length / 32) * 32;
  return `${width}'${integer < 0n ? 's' : ''}h${BigInt.asUintN(width, integer).toString(16)}`;
}

/** Follows every string that names a file, since a macro or a parameter can carry an include or an image. */
function readAll(list: FileList, settings: string): SourceFile[] {
  const files = new Map<string, SourceFile>();
  const visit = (path: string, namedAt: Location | undefined, extra: string): void => {
    if (files.has(path)) return;
    const mentions: Record<string, string> = Object.create(null) as Record<string, string>;
    const text = readText(path, namedAt);
    files.set(path, { path, text, mentions });
    for (const [found] of `${text}\n${extra}`.matchAll(commentOrString)) {
      if (found[0] !== '"') continue;
      const name = found.slice(1, -1);
      const target = [dirname(path), '.', ...list.includeDirs].map((folder) => resolve(folder, name)).find(isSmallFile);
      if (target) visit((mentions[name] = target), undefined, '');
    }
  };
  for (const { path, namedAt } of list.files) {
    if (/\.vhdl?$/i.test(path)) throw new Diagnostic(`${shortPath(path)} is VHDL, which is not supported`, namedAt);
    visit(path, namedAt, settings);
  }
  return [...files.values()];
}

function isSmallFile(path: string): boolean {
  try {
    const stats = statSync(path);
    return stats.isFile() && stats.size <= LARGEST_MENTIONED_FILE;
  } catch {
    return false;
  }
}

function checkTop(top: string, files: readonly SourceFile[], at: Location | undefined): void {
  const pattern = /\b(?:macro)?module\s+(?:automatic\s+|static\s+)?(`?[\w$]+)/g;
  const modules = files.flatMap(({ text }) => [...withoutComments(text).matchAll(pattern)].map((match) => match[1]));
  if (modules.includes(top) || modules.some((name) => name.startsWith('`'))) return;
  throw new Diagnostic(`the top module '${top}' is in none of the sources${didYouMean(top, modules)}`, at, [
    modules.length > 0 ? `they declare ${modules.slice(0, 12).join(', ')}` : 'they declare no module',
  ]);
}
