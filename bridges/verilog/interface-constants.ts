/**
 * Verilator 5.006 and Yosys take no `port.WIDTH` where elaboration needs a constant. The parameters of an interface port
 * of the top are known, so the top gets a copy of them.
 */
import type { Editor } from './editor.ts';
import type { Constant } from './interface-syntax.ts';
import type { Module } from './modules.ts';
import { afterGroup, isName, textOf, type Token } from './tokens.ts';

const typeWords = /^(logic|bit|reg|byte|shortint|int|longint|integer|signed|unsigned)$/;

/** `given` are values for parameters, as text. One that rests on another name of the interface is left as it is. */
export function copyConstants(
  editor: Editor,
  top: Module,
  port: string,
  constants: readonly Constant[],
  given: ReadonlyMap<string, string>,
): void {
  const { tokens } = editor;
  const copies = new Map<string, string>();
  const outside = (part: readonly Token[]): string | undefined => {
    const words = part.map(({ text, spaced }, i) => {
      const isShared = !isName(text) || typeWords.test(text) || [part[i - 1]?.text, part[i + 1]?.text].includes('::');
      return { text: isShared ? text : part[i - 1]?.text === '.' ? '' : (copies.get(text) ?? ''), spaced };
    });
    return words.every(({ text }) => text) ? textOf(words) : undefined;
  };
  const declarations = constants.flatMap(({ name, head, unpacked, value }) => {
    const [type, text] = [outside(head), given.get(name) ?? outside(value)];
    if (type === undefined || !text || unpacked) return [];
    copies.set(name, `seamark_${top.ports.findIndex((each) => each.name === port)}_${name}`);
    return `localparam ${type} ${copies.get(name)} = ${text};`;
  });

  let isUsed = false;
  for (let i = top.body; i < top.end; i++) {
    if (tokens[i].text !== port || tokens[i - 1].text === '.') continue;
    let dot = i + 1;
    while (tokens[dot]?.text === '[') dot = afterGroup(tokens, dot);
    const copy = tokens[dot]?.text === '.' ? copies.get(tokens[dot + 1]?.text) : undefined;
    if (copy) editor.replace(i, dot + 2, copy);
    isUsed ||= copy !== undefined;
  }
  if (isUsed) editor.insert(top.body + 1, declarations.join(' '));
}
