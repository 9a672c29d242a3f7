/** The headers of modules and interfaces, and how their instances are connected. */
import { afterGroup, isName, itemsOf, nextOf, type Token } from './tokens.ts';

/** Its numbers are indices of tokens. */
export interface PortSyntax {
  readonly name: string;
  /** What stands before the name, or before that of the port whose declaration this one shares. */
  readonly head: readonly Token[];
  /** What follows the name: unpacked dimensions, or a default. */
  readonly tail: readonly Token[];
  readonly from: number;
  readonly to: number;
}

export interface Module {
  readonly kind: 'module' | 'interface';
  readonly name: string;
  /** The indices of its name, of the `(` of its parameters, of the `;` that ends its header, and of its last keyword. */
  readonly start: number;
  readonly parameters: number | undefined;
  readonly body: number;
  readonly end: number;
  readonly ports: readonly PortSyntax[];
}

export interface Instance {
  readonly module: Module;
  readonly name: string;
  readonly isArray: boolean;
  /** The index of the `(` of its connections. */
  readonly open: number;
  readonly connections: ReadonlyMap<string, readonly string[]>;
}

export class Modules {
  readonly byName = new Map<string, Module>();
  private readonly instances = new Map<Module, Instance[]>();

  constructor(readonly tokens: readonly Token[]) {
    for (let i = 0; i < tokens.length; i++) {
      const kind = tokens[i].text.replace(/^macro(?=module$)/, '');
      if ((kind !== 'module' && kind !== 'interface') || tokens[i - 1]?.text === 'virtual') continue;
      const module = this.header(kind, i + (/^(automatic|static)$/.test(tokens[i + 1]?.text) ? 2 : 1));
      if (module && !this.byName.has(module.name)) this.byName.set(module.name, module);
      i = module?.end ?? tokens.length;
    }
  }

  instancesIn(parent: Module): Instance[] {
    const { tokens } = this;
    if (this.instances.has(parent)) return this.instances.get(parent)!;
    const found: Instance[] = [];
    for (let i = parent.body; i < parent.end; i++) {
      const module = tokens[i - 1].text === '.' ? undefined : this.byName.get(tokens[i].text);
      let at = tokens[i + 1].text === '#' ? afterGroup(tokens, i + 2) : i + 1;
      while (module && isName(tokens[at]?.text) && /^[([]$/.test(tokens[at + 1]?.text)) {
        const open = tokens[at + 1].text === '[' ? afterGroup(tokens, at + 1) : at + 1;
        if (tokens[open]?.text !== '(') break;
        const connections = connectionsOf(module, itemsOf(tokens, open));
        found.push({ module, name: tokens[at].text, isArray: open > at + 1, open, connections });
        i = at = afterGroup(tokens, open);
        if (tokens[at++]?.text !== ',') break;
      }
    }
    this.instances.set(parent, found);
    return found;
  }

  private header(kind: Module['kind'], start: number): Module | undefined {
    const { tokens } = this;
    let at = start + 1;
    while (tokens[at]?.text === 'import') at = nextOf(tokens, at, [';']) + 1;
    const parameters = tokens[at]?.text === '#' ? at + 1 : undefined;
    if (parameters !== undefined) at = afterGroup(tokens, parameters);
    const ports: PortSyntax[] = [];
    let from = at + 1;
    for (const item of tokens[at]?.text === '(' ? itemsOf(tokens, at) : []) {
      const last = declaredName(item);
      const head = last > 0 ? item.slice(0, last) : (ports.at(-1)?.head ?? []);
      if (last >= 0)
        ports.push({ name: item[last].text, head, tail: item.slice(last + 1), from, to: from + item.length });
      from += item.length + 1;
    }
    const body = nextOf(tokens, at, [';']);
    let end = body;
    while (end < tokens.length && tokens[end].text !== `end${kind}`) end++;
    return end < tokens.length ? { kind, name: tokens[start].text, start, parameters, body, end, ports } : undefined;
  }
}

/** The index of the name that a declaration declares, which is its last outside brackets; -1 if it has none. */
export function declaredName(item: readonly Token[]): number {
  let last = -1;
  for (
    let i = 0;
    i < item.length && item[i].text !== '=';
    i = /^[[{(]$/.test(item[i].text) ? afterGroup(item, i) : i + 1
  )
    if (isName(item[i].text)) last = i;
  return last;
}

function connectionsOf({ ports }: Module, items: readonly Token[][]): Instance['connections'] {
  const found = new Map<string, string[]>();
  for (const [position, item] of items.entries()) {
    const words = item.map(({ text }) => text);
    if (words[0] !== '.') found.set(ports[position]?.name, words);
    else if (words[1] !== '*') found.set(words[1], words.length > 2 ? words.slice(3, -1) : [words[1]]);
  }
  if (items.some(([dot, star]) => dot?.text === '.' && star?.text === '*'))
    for (const { name } of ports) if (!found.has(name)) found.set(name, [name]);
  return found;
}
