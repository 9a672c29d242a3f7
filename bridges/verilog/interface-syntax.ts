/** The signals of an interface, with their types written so that they mean the same outside it. */
import { declaredName, type Module } from './modules.ts';
import { afterProcess } from './statements.ts';
import { afterGroup, isName, itemsOf, nextOf, textOf, type Token } from './tokens.ts';

export interface Constant {
  readonly name: string;
  /** Its type, which may be that of the one before it. */
  readonly head: readonly Token[];
  readonly unpacked: boolean;
  readonly value: readonly Token[];
}

export interface InterfaceSyntax {
  readonly parameters: readonly string[];
  /** The declarations of those. */
  readonly constants: readonly Constant[];
  readonly signals: ReadonlyMap<string, { readonly type: string; readonly unpacked: boolean }>;
  /** For each modport, the direction of each signal. One with expressions is left out. */
  readonly modports: ReadonlyMap<string, ReadonlyMap<string, string>>;
  /** The names that it assigns itself. */
  readonly driven: readonly string[];
  /** Its `import` statements. */
  readonly imports: string;
  /** The text with each of its parameters and types written out. */
  expand(tokens: readonly Token[]): string;
}

const blocks = /^(function|task|clocking|property|sequence|generate|covergroup)$/;
const notSignals =
  /^(assert|assume|cover|default|if|for|else|end|begin|genvar|timeunit|timeprecision|let|export|event)$/;

/** `given` are values for its parameters, as text. */
export function readInterface(
  tokens: readonly Token[],
  unit: Module,
  given: ReadonlyMap<string, string>,
): InterfaceSyntax {
  const meanings = new Map<string, string>();
  const declared: Constant[] = [];
  const signals = new Map<string, { type: string; unpacked: boolean }>();
  const modports = new Map<string, Map<string, string>>();
  const driven: string[] = [];
  const imports: string[] = [];
  const expand = (part: readonly Token[]): string =>
    textOf(
      part.map((token, i) => {
        const isOwn = !/^(\.|::)$/.test(part[i - 1]?.text ?? '') && meanings.has(token.text);
        return isOwn ? { text: meanings.get(token.text)!, spaced: true } : token;
      }),
    );
  const constants = (items: readonly Token[][]): void => {
    let shared: readonly Token[] = [];
    for (const item of items) {
      const equals = nextOf(item, 0, ['=']);
      const { name, head, unpacked } = split(item.slice(0, equals));
      if (head.length > 0) shared = head.filter(({ text }) => text !== 'parameter' && text !== 'localparam');
      const isType = shared.some(({ text }) => text === 'type');
      const value = given.get(name) ?? expand(item.slice(equals + 1));
      meanings.set(name, isType ? value : `(${value})`);
      declared.push({ name, head: shared, unpacked, value: item.slice(equals + 1) });
    }
  };
  const declare = (name: string, head: readonly Token[], unpacked: boolean): void => {
    const type = expand(head.filter(({ text }) => !/^(input|output|inout|wire|tri|var)$/.test(text)));
    signals.set(name, { type: /^($|\[|(un)?signed\b)/.test(type) ? `logic ${type}` : type, unpacked });
  };

  for (let i = unit.start + 1; tokens[i].text === 'import'; i = nextOf(tokens, i, [';']) + 1)
    imports.push(textOf(tokens.slice(i, nextOf(tokens, i, [';']) + 1)));
  if (unit.parameters !== undefined) constants(itemsOf(tokens, unit.parameters).filter((item) => item.length > 0));
  for (const { name, head, tail } of unit.ports) declare(name, head, tail[0]?.text === '[');

  for (let i = unit.body + 1, end; i < unit.end; i = end) {
    const first = tokens[i].text;
    end = blocks.test(first) ? nextOf(tokens, i, [`end${first}`]) + 1 : afterProcess(tokens, i);
    const isDeclaration = end === i;
    if (isDeclaration) end = /^end/.test(first) ? i + 1 : first === ':' ? i + 2 : nextOf(tokens, i, [';']) + 1;
    const words = tokens.slice(i, end - 1);
    const items = itemsOf([{ ...tokens[i], text: '(' }, ...words, { ...tokens[i], text: ')' }], 0);
    if (first === 'assign' || /^always/.test(first)) {
      for (const [k, { text }] of words.entries())
        if (/^<?=$/.test(words[words[k + 1]?.text === '[' ? afterGroup(words, k + 1) : k + 1]?.text)) driven.push(text);
    } else if (!isDeclaration || notSignals.test(first) || !isName(first) || words[1]?.text === ':') {
      continue;
    } else if (first === 'import') {
      imports.push(`${textOf(words)};`);
    } else if (first === 'parameter' || first === 'localparam') {
      constants(items);
    } else if (first === 'typedef') {
      const { name, head } = split(words.slice(1));
      // An enum is its base type outside, since a second one would declare its members again.
      const base = head[0]?.text === 'enum' ? head.slice(1, nextOf(head, 0, ['{'])) : head;
      meanings.set(name, expand(base) || 'int');
    } else if (first === 'modport') {
      for (const item of [items[0].slice(1), ...items.slice(1)]) {
        const members = itemsOf(item, 1).filter((member) => member.length > 0);
        if (members.some((member) => member.some(({ text }) => text === '.'))) continue;
        const directions = new Map<string, string>();
        let direction = '';
        for (const member of members) {
          if (member.length > 1) direction = member[0].text;
          if (/^(input|output|inout)$/.test(direction)) directions.set(member.at(-1)!.text, direction);
        }
        modports.set(item[0].text, directions);
      }
    } else if (words.at(-1)?.text !== ')' || words.some(({ text }) => text === '=')) {
      let shared: readonly Token[] = [];
      for (const item of items) {
        const equals = nextOf(item, 0, ['=']);
        const { name, head, unpacked } = split(item.slice(0, equals));
        if (head.length > 0) shared = head;
        declare(name, shared, unpacked);
        if (equals < item.length && first === 'wire') driven.push(name);
      }
    }
  }
  const parameters = declared.map(({ name }) => name);
  return { parameters, constants: declared, signals, modports, driven, imports: imports.join(' '), expand };
}

function split(item: readonly Token[]): { name: string; head: readonly Token[]; unpacked: boolean } {
  const last = Math.max(0, declaredName(item));
  return { name: item[last]?.text ?? '', head: item.slice(0, last), unpacked: last + 1 < item.length };
}
