/** The typedefs, parameters and variables of each module and package, as syntax. */
import { afterGroup, isName, itemsOf, nextOf, type Token } from './tokens.ts';

/** What stands between `[` and `]`. */
export type Dimension = readonly Token[];

export type TypeSyntax = { readonly packed: readonly Dimension[]; readonly signed?: boolean | undefined } & (
  | { readonly kind: 'builtin'; readonly name: string }
  | { readonly kind: 'named'; readonly name: string }
  | { readonly kind: 'enum'; readonly base: TypeSyntax; readonly items: readonly (readonly Token[])[] }
  | { readonly kind: 'struct' | 'union'; readonly fields: readonly Variable[] }
);

export interface Variable {
  readonly name: string;
  readonly type: TypeSyntax;
  readonly unpacked: readonly Dimension[];
  readonly value: readonly Token[];
}

export class Unit {
  /** Blocks of one module can each declare the same name. */
  readonly typedefs = new Map<string, Variable[]>();
  readonly constants = new Map<string, Variable[]>();
  readonly variables = new Map<string, Variable[]>();
  readonly imports = new Set<string>();
  /** All that it declares, the members of enums included. */
  readonly names = new Set<string>();

  constructor(readonly first: Token | undefined) {}
}

export const builtinWidths: Readonly<Record<string, number>> = Object.assign(Object.create(null) as object, {
  ...{ logic: 1, reg: 1, bit: 1, byte: 8, shortint: 16, int: 32, integer: 32, longint: 64, time: 64 },
  ...{ real: NaN, realtime: NaN, shortreal: NaN, string: NaN },
});
const qualifier = /^(input|output|inout|wire|tri|wand|wor|uwire|var|const|static|automatic)$/;

/** By name; what is in no module or package is under `$unit`. */
export function outline(tokens: readonly Token[]): Map<string, Unit> {
  const outside = new Unit(undefined);
  const units = new Map([['$unit', outside]]);
  const typeNames = new Set<string>();
  let unit = outside;
  let at = 0;
  const peek = (ahead = 0): string => tokens[at + ahead]?.text ?? '';
  const take = (text: string): boolean => peek() === text && ++at > 0;
  const startsType = (): boolean =>
    peek() in builtinWidths || /^(enum|struct|union)$/.test(peek()) || typeNames.has(peek(peek(1) === '::' ? 2 : 0));

  const dimensions = (): Dimension[] => {
    const found = [];
    while (peek() === '[') found.push(tokens.slice(at + 1, (at = afterGroup(tokens, at)) - 1));
    return found;
  };
  const sign = (): boolean | undefined => (take('signed') ? true : take('unsigned') ? false : undefined);
  const type = (): TypeSyntax => {
    const first = peek();
    if (take('enum')) {
      const base: TypeSyntax = /^({|enum)$/.test(peek()) ? { kind: 'builtin', name: 'int', packed: [] } : type();
      const items = itemsOf(tokens, at);
      for (const [name] of items) unit.names.add(name?.text);
      at = afterGroup(tokens, at);
      return { kind: 'enum', base, items, packed: dimensions() };
    }
    if (first === 'struct' || first === 'union') {
      at += peek(1) === 'packed' ? 2 : 1;
      const signed = sign();
      const end = peek() === '{' ? afterGroup(tokens, at) : at;
      const fields: Variable[] = [];
      for (at++; at < end - 1; at++) for (const field of variables(type())) fields.push(field);
      at = end;
      return { kind: first, fields, signed, packed: dimensions() };
    }
    if (!startsType()) return { kind: 'builtin', name: 'logic', signed: sign(), packed: dimensions() };
    at++;
    if (first in builtinWidths) return { kind: 'builtin', name: first, signed: sign(), packed: dimensions() };
    return { kind: 'named', name: take('::') ? `${first}::${tokens[at++]?.text}` : first, packed: dimensions() };
  };
  const variables = (shared: TypeSyntax): Variable[] => {
    const found: Variable[] = [];
    while (isName(peek())) {
      const name = tokens[at++].text.replace(/^\\/, '');
      const unpacked = dimensions();
      const value = take('=') ? tokens.slice(at, (at = nextOf(tokens, at, [',', ';', ')']))) : [];
      found.push({ name, type: shared, unpacked, value });
      if (peek() !== ',' || typeNames.has(peek(1)) || peek(1) in builtinWidths || qualifier.test(peek(1))) break;
      if (!/^[,;)[=]$/.test(peek(2)) || /^(parameter|localparam)$/.test(peek(1))) break;
      at++;
    }
    return found;
  };
  const add = (into: Map<string, Variable[]> | undefined, found: readonly Variable[]): void => {
    for (const variable of found) {
      unit.names.add(variable.name);
      (into?.get(variable.name) ?? into?.set(variable.name, []).get(variable.name))?.push(variable);
    }
  };

  while (at < tokens.length) {
    const first = peek();
    if (/^(module|macromodule|package|interface)$/.test(first)) {
      unit = new Unit(tokens[at]);
      at += /^(automatic|static)$/.test(peek(1)) ? 2 : 1;
      units.set(peek(), unit);
    } else if (/^end(module|package|interface)$/.test(first)) {
      unit = outside;
      at++;
    } else if (take('import')) {
      for (const end = nextOf(tokens, at, [';']); at < end; at++) if (peek(1) === '::') unit.imports.add(peek());
    } else if (first === 'function' || first === 'task' || first === 'class') {
      unit.names.add(tokens[nextOf(tokens, at, ['(', ';']) - 1].text);
      while (at < tokens.length && peek() !== `end${first}` && peek() !== 'endmodule') at++;
    } else if (take('typedef')) {
      const found = variables(type());
      for (const { name } of found) typeNames.add(name);
      add(unit.typedefs, found);
    } else if (take('parameter') || take('localparam')) {
      // A type parameter is known as a type, and as nothing more.
      if (take('type')) typeNames.add(peek());
      // Only the simulator knows what a module's parameter has been set to.
      else add(first === 'localparam' || unit.first?.text !== 'module' ? unit.constants : undefined, variables(type()));
    } else if (qualifier.test(first) || startsType()) {
      while (qualifier.test(peek())) at++;
      add(unit.variables, variables(type()));
    } else {
      at++;
    }
  }
  return units;
}
