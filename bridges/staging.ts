import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Diagnostic } from './host/diagnostic.ts';
import { shortPath, type Location } from './host/location.ts';
import { plainImage } from './image-copy.ts';
import type { SourceFile, Sources } from './sources.ts';

const looksLikeHdl = (name: string): boolean => /\.(s?vh?|svi|h|inc)$/i.test(name);

/** The roots and what they include. An include through a macro could be any file that is mentioned. */
function compiledFiles({ roots, files }: Sources): readonly SourceFile[] {
  const reached = new Set(files.filter(({ path }) => roots.includes(path)));
  for (const { text, mentions } of reached) {
    for (const [, name] of text.matchAll(/`include\s*(?:"([^"\n]*)"|`)/g)) {
      if (name === undefined) return files;
      if (name in mentions) reached.add(files.find(({ path }) => path === mentions[name])!);
    }
  }
  return [...reached];
}

/**
 * The sources under plain names, for a tool to read. The tool then never meets the user's paths or
 * encodings, and cannot read a file that is not part of the cache key.
 */
export class Staging {
  /** File name to text. */
  readonly files = new Map<string, string>();
  /** The names to compile, in order. The first defines the macros. */
  readonly roots: string[] = ['seamark_defines.sv'];

  /** The top's parameters, with the names of files as the tool will find them. */
  readonly parameters: Readonly<Record<string, string>>;

  /** A tool that reads memory images `when running` finds them where they are, so an edit to one rebuilds nothing. */
  constructor(
    private readonly sources: Sources,
    readsImages: 'when building' | 'when running',
    edit: (text: string, path: string) => string = (text) => text,
  ) {
    const hasImages = sources.files.some(({ text }) => text.includes('$readmem'));
    const rename = (text: string, mentions: SourceFile['mentions']): string =>
      text.replace(
        /(`include\s*|\$\w+\s*\(\s*)?(?<!\\)"([^"\\\n]*(?:\\.[^"\\\n]*){0,10000})"/g,
        (whole, use: string = '', name: string) => {
          const path = mentions[name] as string | undefined;
          if (path === undefined) return whole;
          const isImage = hasImages && (use === '' ? !looksLikeHdl(name) : use.startsWith('$readmem'));
          if (isImage && readsImages === 'when running')
            return use + JSON.stringify(plainImage(this.fileNamed(this.nameOf(path))!));
          return isImage || use.startsWith('`') ? `${use}"${this.nameOf(path)}"` : whole;
        },
      );
    const setting = (value: string): string =>
      sources.files.reduce((text, { mentions }) => (text === value ? rename(text, mentions) : text), value);

    const defines = Object.entries(sources.defines).map(
      ([name, value]) => `\`define ${name} ${setting(value).replaceAll('\n', '\\\n')}\n`,
    );
    this.parameters = Object.fromEntries(
      Object.entries(sources.parameters).map(([name, value]) => [name, setting(value)]),
    );
    this.files.set(this.roots[0], defines.join(''));
    this.roots.push(...sources.roots.map((path) => this.nameOf(path)));
    const files = readsImages === 'when building' ? sources.files : compiledFiles(sources);
    for (const { path, text, mentions } of files)
      this.files.set(this.nameOf(path), `${edit(rename(text, mentions), path)}\n`);
    // A name that reaches `include through a macro is looked up as written.
    for (const [name, path] of files.flatMap((file) => Object.entries(file.mentions))) {
      const plain = name.replace(/^(\.\/)+/, '');
      const text = this.files.get(this.nameOf(path));
      if (text !== undefined && !/^\/|(^|\/)\.\.?\//.test(plain)) this.files.set(plain, text);
    }
  }

  writeTo(folder: string): void {
    for (const [name, text] of this.files) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), text);
    }
  }

  nameOf(path: string): string {
    return `seamark_${this.sources.files.findIndex((file) => file.path === path)}.sv`;
  }

  private fileNamed(name: string): SourceFile | undefined {
    return this.sources.files[Number(/seamark_(\d+)\.sv$/.exec(name)?.[1])];
  }

  locate(name: string, line: number): Location | undefined {
    const file = this.fileNamed(name);
    return file && { file: file.path, line: line || undefined };
  }

  /** A tool's message with the user's paths put back. */
  restore(message: string): string {
    return message.replace(/(?:\.?\/)?seamark_\d+\.sv/g, (name) => shortPath(this.fileNamed(name)?.path ?? name));
  }

  /** A tool's complaint about a staged line, shown with the user's line. */
  diagnostic(
    problem: string,
    name: string,
    line: number,
    fallback: Location | undefined,
    notes: string[] = [],
  ): Diagnostic {
    const file = this.fileNamed(name);
    const text = (file?.written ?? file?.text)?.split('\n')[line - 1]?.trim();
    return new Diagnostic(this.restore(problem), this.locate(name, line) ?? fallback, text ? [text, ...notes] : notes);
  }
}
