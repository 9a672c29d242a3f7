/** Edits a design by its preprocessed tokens. A macro that an edit touches is written out in place. No line moves. */
import type { Sources } from '../sources.ts';
import { textOf, type Token } from './tokens.ts';

export class Editor {
  private readonly texts = new Map<number, string>();
  private readonly inserted = new Map<number, string>();

  constructor(
    private readonly sources: Sources,
    readonly tokens: readonly Token[],
  ) {}

  /** Puts one line of text in place of the tokens from `from` up to `to`. */
  replace(from: number, to: number, text: string): void {
    for (let i = from; i < to; i++) this.texts.set(i, i === from && text ? ` ${text} ` : '');
  }

  insert(before: number, text: string): void {
    this.inserted.set(before, `${this.inserted.get(before) ?? ''} ${text} `);
  }

  /** The sources with the edits made. */
  done(): Sources {
    const { sources, tokens } = this;
    const edited = (i: number): string => (this.inserted.get(i) ?? '') + (this.texts.get(i) ?? tokens[i].text);
    const edits = new Map<string, Map<number, { to: number; text: string }>>();
    for (const index of new Set([...this.texts.keys(), ...this.inserted.keys()])) {
      const { file, offset, text, use } = tokens[index];
      const inFile = edits.get(file) ?? edits.set(file, new Map()).get(file)!;
      const [from, to] = use ?? [offset, offset + text.length];
      if (inFile.has(from)) continue;
      let [first, end] = [index, index + 1];
      while (use && tokens[first - 1]?.use === use) first--;
      while (use && tokens[end]?.use === use) end++;
      const parts = tokens.slice(first, end).map(({ spaced }, i) => ({ spaced, text: edited(first + i) }));
      inFile.set(from, { to, text: textOf(parts) });
    }
    const files = sources.files.map((file) => {
      let [text, copied] = ['', 0];
      for (const [from, edit] of [...(edits.get(file.path) ?? [])].sort(([a], [b]) => a - b)) {
        text += file.text.slice(copied, from) + edit.text + file.text.slice(from, edit.to).replace(/[^\n]/g, '');
        copied = edit.to;
      }
      return { ...file, written: file.written ?? file.text, text: text + file.text.slice(copied) };
    });
    return { ...sources, files };
  }
}
