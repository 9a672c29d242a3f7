import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { Diagnostic } from './host/diagnostic.ts';
import { shortPath, type Location } from './host/location.ts';
import { readText } from './host/text-file.ts';

export interface FileList {
  readonly files: { path: string; namedAt: Location | undefined }[];
  readonly includeDirs: string[];
  readonly defines: Record<string, string>;
}

/**
 * Adds the entries of a `.f` list to `into`. Simulators disagree on what a relative path in a list
 * means, so it is looked for beside the list first and then in the working directory.
 */
export function readFileList(path: string, namedAt: Location | undefined, into: FileList, within: string[] = []): void {
  if (within.includes(path)) throw new Diagnostic(`the file list ${shortPath(path)} includes itself`, namedAt);
  const text = readText(path, namedAt).replace(/(?<=^|\s)\/\*[^]*?\*\//g, (comment) => comment.replace(/[^\n]/g, ''));
  let nested = false;
  for (const [index, line] of text.split('\n').entries()) {
    const at = { file: path, line: index + 1 };
    const locate = (name: string): string => {
      const beside = resolve(dirname(path), name);
      return existsSync(beside) || !existsSync(name) ? beside : resolve(name);
    };
    for (const [token] of line.replace(/(^|\s)(\/\/|#).*/, '').matchAll(/(?:"[^"]*"|\S)+/g)) {
      const entry = expandVariables(token.startsWith('+define+') ? token : token.replaceAll('"', ''), at);
      const [, option, rest] = /^(\+incdir\+|\+define\+|-I|-D)?(.*)$/.exec(entry)!;
      const items = option?.startsWith('+') ? rest.split('+').filter(Boolean) : [rest];
      const isList = nested;
      nested = /^-[fF]$/.test(entry);
      if (nested || entry === '-v' || entry === '-sv') continue;
      if (isList || (!option && /\.f$/i.test(entry))) readFileList(locate(entry), at, into, [...within, path]);
      else if (option === '+incdir+' || option === '-I') into.includeDirs.push(...items.map(locate));
      else if (option)
        for (const [name, ...value] of items.map((item) => item.split('='))) into.defines[name] = value.join('=');
      else if (/^[-+]/.test(entry)) throw new Diagnostic(`the option '${entry}' is not supported in a file list`, at);
      else into.files.push({ path: locate(entry), namedAt: at });
    }
  }
  if (nested) throw new Diagnostic('the list ends with -f, which needs a file name', { file: path });
}

function expandVariables(text: string, at: Location): string {
  return text.replace(/\$(?:\{(\w+)\}|\((\w+)\)|(\w+))/g, (_, ...names: (string | undefined)[]) => {
    const name = (names[0] ?? names[1] ?? names[2])!;
    const value = process.env[name];
    if (value === undefined) throw new Diagnostic(`the environment variable ${name} is not set`, at);
    return value;
  });
}
