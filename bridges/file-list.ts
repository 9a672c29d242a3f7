import { existsSync, readdirSync, statSync } from 'node:fs';
import { dirname, parse, resolve } from 'node:path';
import { Diagnostic } from './host/diagnostic.ts';
import { shortPath, type Location } from './host/location.ts';
import { lineAt, readText } from './host/text-file.ts';

export interface FileList {
  readonly files: { path: string; namedAt: Location | undefined }[];
  readonly includeDirs: string[];
  readonly defines: Record<string, string>;
  /** The folders of `-y`, and the endings of `+libext+`. */
  readonly libraries: string[];
  readonly endings: string[];
  readonly plusargs: string[];
  /** How many entries have been read. */
  entries: number;
}

const DEEPEST = 64;
const MOST_ENTRIES = 100_000;

export function emptyList(includeDirs: string[]): FileList {
  return { files: [], includeDirs, defines: {}, libraries: [], endings: [], plusargs: [], entries: 0 };
}

/** The first file in the library folders for each of these modules that has one. */
export function libraryFiles({ libraries, endings }: FileList, modules: ReadonlySet<string>): string[] {
  const found = new Map<string, string>();
  for (const folder of libraries) {
    for (const file of readdirSync(folder).sort()) {
      const { name, ext } = parse(file);
      const fits = (endings.length > 0 ? endings : ['.v', '.sv']).includes(ext);
      if (fits && modules.has(name) && !found.has(name)) found.set(name, resolve(folder, file));
    }
  }
  return [...found.values()];
}

/**
 * Adds the entries of a `.f` list to `into`. Simulators disagree on what a relative path in a list
 * means, so it is looked for beside the list first and then in the working directory.
 */
export function readFileList(path: string, namedAt: Location | undefined, into: FileList, within: string[] = []): void {
  if (within.includes(path)) throw new Diagnostic(`the file list ${shortPath(path)} includes itself`, namedAt);
  if (within.length >= DEEPEST) throw new Diagnostic(`file lists are nested more than ${DEEPEST} deep`, namedAt);
  const text = readText(path, 'a file list', namedAt).replace(
    /(?<=^|\s)\/\*[^]*?(\*\/|$)/g,
    (comment, end, offset: number, whole: string) => {
      if (!end) throw new Diagnostic('this comment has no end', { file: path, line: lineAt(whole, offset) });
      return comment.replace(/[^\n]/g, '');
    },
  );
  /** The option that the next entry belongs to. */
  let pending = '';
  for (const [index, line] of text.split('\n').entries()) {
    const at = { file: path, line: index + 1 };
    const locate = (name: string): string => {
      const beside = resolve(dirname(path), name);
      return existsSync(beside) || !existsSync(name) ? beside : resolve(name);
    };
    for (const [token] of line.replace(/(^|\s)(\/\/|#).*/, '').matchAll(/(?:"[^"]*"|\S)+/g)) {
      if (++into.entries > MOST_ENTRIES)
        throw new Diagnostic(`the file lists have more than ${MOST_ENTRIES} entries`, at);
      const entry = expandVariables(token.startsWith('+define+') ? token : token.replaceAll('"', ''), at);
      const [, option, rest] = /^(\+incdir\+|\+define\+|\+libext\+|-I|-D)?(.*)$/s.exec(entry)!;
      const items = option?.startsWith('+') ? rest.split('+').filter(Boolean) : [rest];
      const owner = pending;
      pending = /^-[fFy]$/.test(entry) ? entry : '';
      if (pending || entry === '-v' || entry === '-sv') continue;
      if (owner === '-y') into.libraries.push(checkedFolder(locate(entry), at));
      else if (option === '+libext+') into.endings.push(...items);
      else if (owner || (!entry.startsWith('+') && !option && /\.f$/i.test(entry)))
        readFileList(locate(entry), at, into, [...within, path]);
      else if (option === '+incdir+' || option === '-I') into.includeDirs.push(...items.map(locate));
      else if (option)
        for (const [name, ...value] of items.map((item) => item.split('='))) into.defines[name] = value.join('=');
      else if (/^\+\w+(=.*)?$/.test(entry)) into.plusargs.push(entry);
      else if (/^[-+]/.test(entry))
        throw new Diagnostic(`the option '${entry}' is not supported in a file list`, at, [
          'give a simulator its own options with design({ flags })',
        ]);
      else into.files.push({ path: locate(entry), namedAt: at });
    }
  }
  if (pending) throw new Diagnostic(`the list ends with ${pending}, which needs a name`, { file: path });
}

function checkedFolder(path: string, at: Location): string {
  if (existsSync(path) && statSync(path).isDirectory()) return path;
  throw new Diagnostic(`cannot read ${shortPath(path)}: there is no such folder`, at);
}

function expandVariables(text: string, at: Location): string {
  return text.replace(/\$(?:\{(\w+)\}|\((\w+)\)|(\w+))/g, (_, ...names: (string | undefined)[]) => {
    const name = (names[0] ?? names[1] ?? names[2])!;
    const value = process.env[name];
    if (typeof value !== 'string') throw new Diagnostic(`the environment variable ${name} is not set`, at);
    return value;
  });
}
