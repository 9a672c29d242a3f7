/** A design's files, read once and in full, so that every tool and every cache key sees the same text. */
import { statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { emptyList, libraryFiles, readFileList, type FileList } from './file-list.ts';
import { checkKeys, Diagnostic, didYouMean, show } from './host/diagnostic.ts';
import { decode } from './host/encoding.ts';
import { shortPath, type Location } from './host/location.ts';
import { asText, readBytes, readText } from './host/text-file.ts';
import { joinPath, MEMBER_MARK, splitPath } from './simulation.ts';
import { stringLiteral } from './verilog/string-literal.ts';

export type Setting = number | bigint | string | boolean;

export interface SourceOptions {
  /** Verilog and SystemVerilog files, or VHDL files, and `.f` lists of them. */
  readonly sources: readonly (string | URL)[];
  /** The name of the top module or entity. */
  readonly top: string;
  /** Values for the top's parameters or generics, and for those of its interface ports, as in `{ 'bus.WIDTH': 8 }`. */
  readonly parameters?: Readonly<Record<string, Setting>>;
  /** Macros. `true` defines one as 1, and `false` leaves it undefined. */
  readonly defines?: Readonly<Record<string, Setting>>;
  /** Where `` `include `` looks, after the including file's own folder and the working directory. */
  readonly includeDirs?: readonly (string | URL)[];
  /** The unit and precision of files that have no `` `timescale ``; `'1ns/1ps'` by default. */
  readonly timescale?: string;
  /** More arguments for `verilator`, `iverilog` and `ghdl`. Each gets only its own. */
  readonly flags?: Readonly<Partial<Record<'verilator' | 'icarus' | 'ghdl', readonly string[]>>>;
  /** The paths of the signals that a test may `force`. Verilator and the embedded simulator must know them to build. */
  readonly forceable?: readonly string[];
}

/** @internal */
export const sourceOptions = 'sources top parameters defines includeDirs timescale flags forceable'.split(' ');

export interface SourceFile {
  readonly path: string;
  readonly text: string;
  /** The text as the user wrote it, if Seamark has edited it since. The lines are the same. */
  readonly written?: string;
  /** The strings in the text that name files, such as includes and memory images, and those files. */
  readonly mentions: Readonly<Record<string, string>>;
}

export interface Sources {
  readonly top: string;
  readonly language: 'verilog' | 'vhdl';
  /** The files to compile, in order. */
  readonly roots: readonly string[];
  /** The roots and every file that they mention. */
  readonly files: readonly SourceFile[];
  /** Values are text in the design's language. */
  readonly parameters: Readonly<Record<string, string>>;
  readonly defines: Readonly<Record<string, string>>;
  readonly timescale: string;
  readonly flags: NonNullable<SourceOptions['flags']>;
  readonly forceable: readonly string[];
  /** Those that file lists give. */
  readonly plusargs: readonly string[];
}

const UNITS = ['s', 'ms', 'us', 'ns', 'ps', 'fs'];
const identifier = /^[A-Za-z_][\w$]*$/;
/** Written so that neither a comment nor a string with no end is scanned more than once. */
const commentOrString = /\/\/.*|\/\*[^]*?(?:\*\/|$)|(?<!\\)"[^"\\\n]*(?:\\.[^"\\\n]*){0,10000}"/g;
const LARGEST_MENTIONED_FILE = 64 << 20;

/** The text with its comments blanked; offsets and lines stay as they were. */
export function withoutComments(text: string): string {
  return text.replace(commentOrString, (found) =>
    found[0] === '"' ? found : found.replace(/[^\n]+/g, (line) => ' '.repeat(line.length)),
  );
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
  if (!Array.isArray(options.includeDirs ?? []))
    throw new Diagnostic(`includeDirs must be a list of folders, not ${show(options.includeDirs)}`, at);
  const list = emptyList((options.includeDirs ?? []).map(toPath));
  for (const path of options.sources.map(toPath)) {
    if (/\.f$/i.test(path)) readFileList(path, at, list);
    else list.files.push({ path, namedAt: at });
  }
  for (const [name, value] of Object.entries(options.defines ?? {})) {
    if (value === false) delete list.defines[name];
    else list.defines[name] = typeof value === 'string' ? value : literal(`define ${name}`, value, at);
  }
  const language = languageOf(list);
  const parameters = Object.fromEntries(
    Object.entries(options.parameters ?? {}).map(([name, value]) => {
      const verilog = literal(`parameter ${name}`, value, at);
      return [name.replace('.', MEMBER_MARK), language === 'vhdl' ? String(value) : verilog];
    }),
  );
  if (language === 'vhdl' && Object.keys(list.defines).length > 0)
    throw new Diagnostic('VHDL has no macros, so it takes no defines; set generics with parameters', at);
  for (const name of [options.top, ...Object.keys(parameters), ...Object.keys(list.defines)]) {
    if (typeof name !== 'string' || !identifier.test(name)) {
      throw new Diagnostic(`${show(name)} is not an HDL name, as top, parameters and defines must be`, at);
    }
  }
  const settings = [...Object.values(parameters), ...Object.values(list.defines)].join('\n');
  const files =
    language === 'vhdl'
      ? list.files.map(({ path, namedAt }) => ({ path, text: readText(path, 'a design file', namedAt), mentions: {} }))
      : readAll(list, settings, options.top);
  checkTop(options.top, language, files, at);
  const roots = [...new Set(list.files.map((file) => file.path))];
  const { defines, plusargs } = list;
  return { top: options.top, language, roots, files, parameters, defines, plusargs, ...toolOptions(options, at) };
}

export function checkedStrings(what: string, given: unknown, at: Location | undefined): readonly string[] {
  if (Array.isArray(given) && given.every((item) => typeof item === 'string')) return given;
  throw new Diagnostic(`${what} must be a list of strings, not ${show(given)}`, at);
}

function toolOptions(
  { timescale = '1ns/1ps', flags = {}, forceable = [] }: SourceOptions,
  at: Location | undefined,
): Pick<Sources, 'timescale' | 'flags' | 'forceable'> {
  const [unit, precision, ...more] = String(timescale).split('/').map(exponentOf);
  if (!(unit >= precision) || more.length > 0)
    throw new Diagnostic(`expected a timescale such as '1ns/1ps', not ${show(timescale)}`, at);
  checkKeys('flags', flags, ['verilator', 'icarus', 'ghdl']);
  for (const [tool, list] of Object.entries(flags)) checkedStrings(`flags.${tool}`, list, at);
  return {
    timescale: timescale.replace(/\s/g, ''),
    flags,
    forceable: checkedStrings('forceable', forceable, at).map((path) => joinPath(splitPath(path))),
  };
}

/** -11 for `10ps`, and NaN for what is no unit of time. */
export function exponentOf(unit: string): number {
  const match = /^\s*1(0{0,2})\s*([munpf]?s)\s*$/.exec(unit);
  return match ? match[1].length - 3 * UNITS.indexOf(match[2]) : NaN;
}

/** Such as `10ps`. */
export function tickName(precision: number): string {
  const unit = Math.ceil(-precision / 3);
  return `${10 ** (precision + 3 * unit)}${UNITS[unit]}`;
}

function languageOf({ files }: FileList): Sources['language'] {
  const vhdl = files.filter(({ path }) => /\.vhdl?$/i.test(path));
  if (vhdl.length === 0) return 'verilog';
  if (vhdl.length === files.length) return 'vhdl';
  const problem = `${shortPath(vhdl[0].path)} is VHDL, and no simulator here takes VHDL and Verilog together`;
  throw new Diagnostic(problem, vhdl[0].namedAt);
}

/** Refuses VHDL for a tool that reads only Verilog. */
export function checkVerilog(tool: string, { language, top }: Sources, at: Location | undefined): void {
  if (language === 'vhdl') throw new Diagnostic(`${top} is VHDL, which ${tool} cannot read; only 'ghdl' can`, at);
}

function literal(what: string, value: Setting, at: Location | undefined): string {
  if (typeof value === 'string') return /^\d*'s?[bodh][\da-f_]+$/i.test(value) ? value : stringLiteral(value);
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
function readAll(list: FileList, settings: string, top: string): SourceFile[] {
  const files = new Map<string, SourceFile>();
  const visit = (path: string, namedAt: Location | undefined, isRoot: boolean): void => {
    if (files.has(path)) return;
    const mentions: Record<string, string> = Object.create(null) as Record<string, string>;
    const bytes = readBytes(path, 'a design file', namedAt);
    // A string may name a file that is no text, such as one for $fread.
    const text = isRoot ? asText(bytes, path, namedAt) : decode(bytes);
    files.set(path, { path, text, mentions });
    const tried = new Set<string>();
    for (const [found] of [text, isRoot ? settings : ''].flatMap((part) => [...part.matchAll(commentOrString)])) {
      if (found[0] !== '"' || tried.size === tried.add(found).size) continue;
      const name = found.slice(1, -1);
      const target = [dirname(path), '.', ...list.includeDirs].map((folder) => resolve(folder, name)).find(isSmallFile);
      if (target) visit((mentions[name] = target), undefined, false);
    }
  };
  for (const { path, namedAt } of list.files) visit(path, namedAt, true);
  // A library file joins the list when the design names its module and declares none of that name.
  for (let count = -1; list.libraries.length > 0 && count < files.size;) {
    count = files.size;
    const texts = [...files.values()].map(({ text }) => withoutComments(text));
    const missing = new Set([top, ...texts.flatMap((text) => text.match(/[A-Za-z_][\w$]*/g) ?? [])]);
    for (const name of texts.flatMap(modulesIn)) missing.delete(name);
    for (const path of libraryFiles(list, missing)) {
      list.files.push({ path, namedAt: undefined });
      visit(path, undefined, true);
    }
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

function modulesIn(text: string): string[] {
  return [...text.matchAll(/\b(?:macro)?module\s+(?:automatic\s+|static\s+)?(`?[\w$]+)/g)].map((match) => match[1]);
}

function checkTop(top: string, language: string, files: readonly SourceFile[], at: Location | undefined): void {
  const modules = files.flatMap(({ text }) =>
    language === 'vhdl'
      ? [...text.matchAll(/--.*|\bentity\s+(\w+)(?:\s|--.*)+is\b/gi)].flatMap((match) => match[1]?.toLowerCase() ?? [])
      : modulesIn(withoutComments(text)),
  );
  if (language === 'vhdl' && modules.includes(top.toLowerCase())) return;
  if (modules.includes(top) || modules.some((name) => name.startsWith('`'))) return;
  throw new Diagnostic(`the top module '${top}' is in none of the sources${didYouMean(top, modules)}`, at, [
    modules.length > 0 ? `they declare ${modules.slice(0, 12).join(', ')}` : 'they declare no module',
  ]);
}
