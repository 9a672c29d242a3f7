/** From a folder's worth of Verilog files to those that a top needs, with packages and macros before their users. */
import { resolve } from 'node:path';
import { withoutComments, type Sources } from '../../../bridges/sources.ts';

export function neededFiles(files: readonly string[], sources: Sources): string[] {
  if (files.some((file) => /\.(f|vhdl?)$/i.test(file))) return [...files];
  const { top } = sources;
  const withIncludes = (path: string): string => {
    const paths = new Set([path]);
    const read = (each: string): Sources['files'][number] => sources.files.find((file) => file.path === each)!;
    for (const each of paths)
      for (const other of Object.values(read(each).mentions)) if (/\.(s?vh?|svi|h|inc)$/i.test(other)) paths.add(other);
    return [...paths].map((each) => withoutComments(read(each).text)).join('\n');
  };
  const all = [...new Set(files)].map((file) => {
    const text = withIncludes(resolve(file)).replace(/"(?:[^"\\\n]|\\.)*"/g, '');
    const found = (pattern: RegExp): string[] => [...text.matchAll(pattern)].map((match) => match[1]);
    const units = found(/\b(?:module|interface|package|primitive)\s+(?:automatic\s+|static\s+)?(`?[\w$]+)/g);
    const own = withoutComments(sources.files.find(({ path }) => path === resolve(file))!.text);
    const macros = [...own.matchAll(/`define\s+(\w+)/g)].map((match) => `\`${match[1]}`);
    return {
      file,
      units,
      early: [...found(/\bpackage\s+(?:automatic\s+)?([\w$]+)/g), ...macros],
      known: new Set([...units, ...found(/`define\s+(\w+)/g).map((name) => `\`${name}`)]),
      words: new Set(found(/(`?[A-Za-z_][\w$]*)/g)),
      // What is declared outside any module, or bound into one, is needed without being named.
      isLoose:
        (units.length === 0 && !/\b(always\w*|assign|initial)\b/.test(text)) || /^\s*bind\s|\bmodule\s+`/m.test(text),
    };
  });
  type File = (typeof all)[number];
  const isGivenBy = (user: File, names: readonly string[]): boolean =>
    names.some((name) => user.words.has(name) && !user.known.has(name));
  const needed = new Set(all.filter(({ units, isLoose }) => isLoose || units.includes(top)));
  if (![...needed].some(({ units }) => units.includes(top))) return [...files];
  for (const user of needed)
    for (const other of all) if (isGivenBy(user, [...other.units, ...other.early])) needed.add(other);
  const ordered = new Set<string>();
  const seen = new Set<File>();
  const place = (user: File): void => {
    if (seen.has(user) || !needed.has(user)) return;
    seen.add(user);
    for (const other of all) if (isGivenBy(user, other.early)) place(other);
    ordered.add(user.file);
  };
  const rank = ({ units, early }: File): number => +!units.every((name) => early.includes(name));
  all.toSorted((a, b) => rank(a) - rank(b)).forEach(place);
  return [...ordered];
}
