/** The instances and blocks of Verilator's elaborated design, their variables, and what a name in one refers to. */
import { Diagnostic } from '../../../bridges/host/diagnostic.ts';
import { joinPath, lengthOf, sizeOf, type Range } from '../../../bridges/simulation.ts';
import { rangeOf, segmentsOf, TypeTable, type Element } from '../../../bridges/verilator/declarations.ts';
import type { Syntax } from '../../../bridges/verilator/elaborate.ts';
import * as t from '../../logic/operators.ts';
import type { Term } from '../../logic/term.ts';

/** A vector, or one word of an array. Until the design is wired, `stand` is read in its place. */
export interface Net {
  readonly name: string;
  readonly stand: Term;
  /** It belongs to one call of a function. */
  readonly isTemporary: boolean;
}

export interface Variable {
  readonly path: string;
  readonly element: Element;
  readonly scope: Scope;
  /** Of a word; 0 for a real, a string or the like. */
  readonly width: number;
  readonly dimensions: readonly Range[];
  /** Counts words from the lowest index of each dimension, the last fastest. */
  net(word: number): Net;
}

export class Scope {
  readonly variables = new Map<string, Variable>();
  readonly routines = new Map<string, Element>();
  /** Instances, blocks and interface ports. The last are found when first asked for. */
  readonly scopes = new Map<string, () => Scope | undefined>();
  readonly blocks = new Map<Element, Scope>();
  /** Of an instance. A name may start with that of a module around it. */
  module: string | undefined;

  /** `outer` is the scope around it in the text, and `holder` that which holds an instance. */
  constructor(
    readonly segments: readonly string[],
    readonly outer: Scope | undefined,
    readonly holder: Scope | undefined,
    readonly isCall: boolean = outer?.isCall ?? false,
  ) {}
}

export class Hierarchy {
  readonly top = new Scope([], undefined, undefined);
  /** Those of modules and generate blocks. */
  readonly variables = new Map<string, Variable>();
  readonly nets = new Map<Term, Net>();
  /** Processes, assignments and port connections. A port comes with the scope of its instance. */
  readonly items: { readonly element: Element; readonly scope: Scope; readonly inner?: Scope }[] = [];
  private readonly types: TypeTable;
  private readonly modules: Map<string | undefined, Element>;
  private readonly packages = new Map<string, Scope>();

  constructor(readonly syntax: Syntax) {
    const { children } = syntax.netlist;
    this.types = new TypeTable(children.find(({ tag }) => tag === 'typetable')!);
    this.modules = new Map(children.map((module) => [module.attributes.name, module]));
    for (const element of children.filter(({ tag }) => tag === 'package')) {
      const name = element.attributes.name!;
      this.packages.set(name, this.fill(new Scope([`${name}::`], undefined, undefined), element));
    }
    this.fill(
      this.top,
      children.find(({ attributes }) => attributes.topModule)!,
    );
  }

  refusal(element: Element, what: string): Diagnostic {
    return new Diagnostic(`the design cannot be made into a netlist: ${what}`, this.syntax.locate(element));
  }

  typeOf(element: Element): { width: number; signed: boolean; dimensions: Range[] } {
    const { dimensions, shape } = this.types.unpacked(element.attributes.dtype_id);
    return { dimensions, ...(typeof shape === 'string' ? { width: 0, signed: false } : shape) };
  }

  declare(scope: Scope, element: Element): Variable {
    const name = element.attributes.name!;
    const { width, dimensions } = this.typeOf(element);
    const path = joinPath([...scope.segments, name]);
    const nets = new Map<number, Net>();
    const net = (word: number): Net => {
      if (width === 0) throw this.refusal(element, `${path} is no vector`);
      if (!nets.has(word)) {
        const indices = dimensions.map((range, i) => {
          const position = Math.floor(word / sizeOf(dimensions.slice(i + 1))) % lengthOf(range);
          return `[${Math.min(range.left, range.right) + position}]`;
        });
        const stand = t.variable(`@${this.nets.size}`, width);
        nets.set(word, { name: path + indices.join(''), stand, isTemporary: scope.isCall });
        this.nets.set(stand, nets.get(word)!);
      }
      return nets.get(word)!;
    };
    const variable = { path, element, scope, width, dimensions, net };
    scope.variables.set(name, variable);
    return variable;
  }

  variable(reference: Element, scope: Scope): Variable {
    const { name, dotted } = reference.attributes;
    const owner = dotted ? this.follow(dotted, scope) : this.ownerOf(reference, scope, 'variables');
    const found = owner?.variables.get(name!);
    if (found) return found;
    throw this.refusal(reference, `the name ${dotted ? `${decoded(dotted)}.` : ''}${name} cannot be followed`);
  }

  routine(call: Element, scope: Scope): { routine: Element; home: Scope } {
    const name = call.attributes.name!;
    const words = this.syntax.wordsAt(call);
    const dot = words.findIndex((word, i) => word === '.' && words[i + 1] === name && /^\w/.test(words[i - 1] ?? ''));
    const home = dot < 0 ? this.ownerOf(call, scope, 'routines') : this.follow(words[dot - 1], scope);
    const routine = home?.routines.get(name);
    if (routine && (dot < 0 || words.filter((word) => word === name).length === 1)) return { routine, home: home! };
    throw this.refusal(call, `the call of ${name} cannot be followed`);
  }

  /** The XML does not say which package a name is from, so where there is a choice the text decides. */
  private ownerOf(reference: Element, scope: Scope, kind: 'variables' | 'routines'): Scope | undefined {
    const name = reference.attributes.name!;
    let near: Scope | undefined = scope;
    while (near && !near[kind].has(name)) near = near.outer;
    const far = [...this.packages].filter(([, each]) => each !== near && each[kind].has(name));
    if (far.length === 0 || (!near && far.length === 1)) return near ?? far[0]?.[1];
    const words = this.syntax.wordsAt(reference);
    const owners = new Set(
      words.flatMap((word, i) => (word !== name ? [] : words[i - 1] === '::' ? words[i - 2] : '')),
    );
    if (owners.size !== 1) return undefined;
    if (!owners.has('')) return this.packages.get([...owners][0]);
    const { file } = this.syntax.locate(reference) ?? {};
    const { tokens } = this.syntax;
    const isImported = (from: string): boolean =>
      tokens.some(
        (each, i) =>
          each.file === file &&
          each.text === from &&
          ['*', name].includes(tokens[i + 2]?.text) &&
          /^(import|,)$/.test(tokens[i - 1]?.text),
      );
    const imported = near ? [] : far.filter(([from]) => isImported(from));
    return near ?? (imported.length === 1 ? imported[0][1] : undefined);
  }

  private follow(dotted: string, from: Scope): Scope | undefined {
    const [first, ...rest] = decoded(dotted).split('.');
    const step = (scope: Scope | undefined, name: string): Scope | undefined => {
      const [, base, index] = /^(.*?)(\[-?\d+\])?$/.exec(name)!;
      return scope?.scopes.get(name)?.() ?? (index ? scope?.scopes.get(base)?.()?.scopes.get(index)?.() : undefined);
    };
    let start: Scope | undefined;
    for (let scope: Scope | undefined = from; scope && !start; scope = scope.outer ?? scope.holder)
      start = step(scope, first) ?? (scope.module === first ? scope : undefined);
    return rest.reduce(step, start ?? (first === this.syntax.sources.top ? this.top : undefined));
  }

  private fill(scope: Scope, parent: Element): Scope {
    for (const element of parent.children) {
      const { tag, attributes } = element;
      const { name } = attributes;
      if (tag === 'var') {
        const variable = this.declare(scope, element);
        this.variables.set(variable.path, variable);
        const [value] = element.children;
        if (value?.tag === 'const' && !attributes.param && !attributes.localparam)
          this.items.push({
            scope,
            element: { ...element, tag: 'contassign', children: [value, { ...element, tag: 'varref' }] },
          });
      } else if (
        tag === 'initial' &&
        element.children[0]?.attributes.loc === attributes.loc &&
        element.children[0].tag === 'assign'
      ) {
        // Verilator moves the assignment of a constant to a wire here, out of its block. The wire has the value too.
        continue;
      } else if (tag === 'func' || tag === 'task') {
        scope.routines.set(name!, element);
      } else if (tag === 'begin') {
        const block = name ? new Scope([...scope.segments, ...segmentsOf(name)], scope, undefined) : scope;
        if (name) scope.scopes.set(name, () => block);
        this.fill(block, element);
      } else if (tag === 'instance') {
        this.instantiate(scope, element);
      } else if (
        !/^(typedef|typedeffwd|modport|pragma|coverdecl|class|final|packageimport|packageexport\w*)$/.test(tag)
      ) {
        this.items.push({ element, scope });
      }
    }
    return scope;
  }

  private instantiate(scope: Scope, element: Element): void {
    const { name, defName } = element.attributes;
    const module = this.modules.get(defName)!;
    const ports = element.children
      .filter(({ tag, children }) => tag === 'port' && children.length > 0)
      .map((port) => ({ ...port, attributes: { ...port.attributes, name: formalOf(module, port) } }) as Element);
    const make = (segments: readonly string[]): Scope => {
      const inner = this.fill(new Scope(segments, undefined, scope), module);
      inner.module = module.attributes.origName;
      for (const port of ports) {
        if (port.attributes.direction) this.items.push({ element: port, scope, inner });
        else inner.scopes.set(port.attributes.name!, () => this.interfaceAt(port.children[0], scope));
      }
      return inner;
    };
    const segments = [...scope.segments, ...segmentsOf(name!)];
    const range = element.children.find(({ tag }) => tag === 'range');
    const instance = range ? new Scope(segments, undefined, scope) : make(segments);
    scope.scopes.set(name!, () => instance);
    if (!range) return;
    const { left, right } = rangeOf({ ...element, children: [range] });
    for (const { attributes, children } of ports) {
      const formal = module.children.find((each) => each.tag === 'var' && each.attributes.name === attributes.name)!;
      const actual = this.typeOf(children[0]);
      if (attributes.direction !== 'in' || actual.dimensions.length > 0 || actual.width !== this.typeOf(formal).width)
        throw this.refusal(element, `the array of instances ${name} shares out a port; write a generate loop`);
    }
    for (let index = Math.min(left, right); index <= Math.max(left, right); index++) {
      const each = make([...segments, String(index)]);
      instance.scopes.set(`[${index}]`, () => each);
    }
  }

  private interfaceAt({ tag, attributes, children }: Element, scope: Scope): Scope | undefined {
    if (tag === 'arraysel') {
      const position = /h([\da-f]+)$/.exec(children[1].attributes.name ?? '')?.[1];
      return [...(this.interfaceAt(children[0], scope)?.scopes.values() ?? [])][parseInt(position ?? '', 16)]?.();
    }
    const name = attributes.name?.replace(/__Viftop/, '');
    return name === undefined ? undefined : this.follow([attributes.dotted, name].filter(Boolean).join('.'), scope);
  }
}

/** A connection by position has a number for its name. Interface ports have no number, and fill the gaps in order. */
function formalOf({ children }: Element, { attributes: { name } }: Element): string | undefined {
  const position = Number(/^__pinNumber(\d+)$/.exec(name!)?.[1]);
  if (!position) return name;
  const variables = children.filter(({ tag }) => tag === 'var').map(({ attributes }) => attributes);
  const before = variables.filter(({ pinIndex }) => Number(pinIndex) < position).length;
  const interfaces = variables.filter((each) => each.vartype === 'ifaceref' && !each.name!.endsWith('__Viftop'));
  return (variables.find(({ pinIndex }) => Number(pinIndex) === position) ?? interfaces[position - 1 - before])?.name;
}

function decoded(name: string): string {
  return name
    .replaceAll('__BRA__', '[')
    .replaceAll('__KET__', ']')
    .replace(/__0([\da-f]{2})/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
}
