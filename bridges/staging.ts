import { Diagnostic } from './host/diagnostic.ts';
import { shortPath, type Location } from './host/location.ts';
import type { SourceFile, Sources } from './sources.ts';

/**
 * The sources under plain names, for a tool to read. The tool then never meets the user's paths or
 * encodings, and cannot read a file that is not part of the cache key.
 */
export class Staging {
  /** File name to text. */
  readonly files = new Map<string, string>();
  /** The names to compile, in order. The first defines the macros. */
  readonly roots: string[] = ['seamark_defines.sv'];

  constructor(
    private readonly sources: Sources,
    edit: (text: string) => string = (text) => text,
  ) {
    const defines = Object.entries(sources.defines).map(
      ([name, value]) => `\`define ${name} ${value.replaceAll('\n', '\\\n')}\n`,
    );
    this.files.set(this.roots[0], defines.join(''));
    this.roots.push(...sources.roots.map((path) => this.nameOf(path)));
    for (const file of sources.files) {
      const text = file.text.replace(/(`include\s*)"([^"\n]*)"/g, (whole, directive: string, name: string) =>
        name in file.mentions ? `${directive}"${this.nameOf(file.mentions[name])}"` : whole,
      );
      this.files.set(this.nameOf(file.path), `${edit(text)}\n`);
    }
    // A name that reaches `include or $readmemh through a macro or a parameter is looked up as written.
    for (const [name, path] of sources.files.flatMap((file) => Object.entries(file.mentions))) {
      const plain = name.replace(/^(\.\/)+/, '');
      if (!/^\/|(^|\/)\.\.?\//.test(plain)) this.files.set(plain, this.files.get(this.nameOf(path))!);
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
    const text = this.fileNamed(name)?.text.split('\n')[line - 1]?.trim();
    return new Diagnostic(this.restore(problem), this.locate(name, line) ?? fallback, text ? [text, ...notes] : notes);
  }
}
