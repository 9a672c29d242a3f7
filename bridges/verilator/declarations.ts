/** Reads a design's declarations from Verilator's XML, since its VPI knows neither signs nor enums. */
import { isDeepStrictEqual } from 'node:util';
import sax from 'sax';
import { indicesOf } from '../parts.ts';
import {
  declared,
  lengthOf,
  splitPath,
  structShape,
  vectorShape,
  type Declaration,
  type Direction,
  type Range,
  type Shape,
} from '../simulation.ts';

export interface Element {
  readonly tag: string;
  readonly attributes: Record<string, string | undefined>;
  readonly children: Element[];
}

/** Raise it when the result changes, since that is cached with each model. */
export const DECLARATIONS_FORMAT = 4;

/** The two parts of the XML that Seamark reads. */
export function readXml(xml: string): Record<'netlist' | 'files', Element> {
  const { children } = parse(xml).children[0];
  const [netlist, files] = ['netlist', 'files'].map((name) => children.find(({ tag }) => tag === name)!);
  return { netlist, files };
}

export function readDeclarations(netlist: Element): Declaration[] {
  const modules = new Map(netlist.children.map((module) => [module.attributes.name, module]));
  const types = new TypeTable(netlist.children.find((child) => child.tag === 'typetable')!);
  const driven = new Map([...modules.values()].map((module) => [module, drivenIn(module)]));

  const found = new Map<string, Declaration>();
  const add = (declaration: Declaration): void => void found.set(declaration.path, declaration);
  const visit = (module: Element, scope: readonly string[], element = module): void => {
    for (const child of element.children) {
      const { name, dtype_id, defName, dir, param, localparam, public_flat_rd, vartype } = child.attributes;
      if (name === undefined) continue;
      if (child.tag === 'begin') visit(module, [...scope, ...segmentsOf(name)], child);
      if (child.tag === 'instance' && modules.has(defName)) {
        const range = child.children.find(({ tag }) => tag === 'range');
        for (const index of range ? indicesOf(rangeOf({ ...child, children: [range] })).map((i) => [String(i)]) : [[]])
          visit(modules.get(defName)!, [...scope, ...segmentsOf(name), ...index]);
      }
      if (child.tag !== 'var' || !public_flat_rd || name.endsWith('__Viftop')) continue;
      const place = declared([...scope, name]);
      const direction = scope.length === 0 ? (dir as Direction | undefined) : undefined;
      const writable = direction ? direction === 'input' : dir !== 'input' && !driven.get(module)!.has(name);
      const { dimensions, shape } = types.unpacked(dtype_id);
      const isConstant = (param ?? localparam) !== undefined;
      if (shape === 'a real' && dimensions.length === 0 && !isConstant) {
        add({ kind: 'real', ...place, direction, writable });
      } else if (typeof shape === 'string' || (isConstant && dimensions.length > 0)) {
        const what = dimensions.length > 0 ? `an array of ${isConstant ? 'constants' : 'what is no vector'}` : shape;
        add({ kind: 'unsupported', ...place, what: `${what as string}${isConstant ? ' parameter' : ''}` });
      } else if (dimensions.length > 0) {
        add({ kind: 'array', ...place, dimensions, element: shape, writable });
      } else if (isConstant) {
        const value = constantOf(child.children[0]);
        if (value !== undefined)
          add({ kind: 'constant', ...place, ...shape, value: BigInt.asUintN(shape.width, value) });
      } else {
        const names = shape.names ?? types.enumNamed(vartype, dtype_id, module.attributes.origName);
        add({ kind: 'signal', ...place, ...shape, names, direction, writable });
        for (const [item, value] of names ?? []) {
          const member = declared([...scope, item]);
          if (!found.has(member.path)) add({ kind: 'constant', ...member, ...shape, value });
        }
      }
    }
  };
  visit(
    netlist.children.find((module) => module.attributes.topModule)!,
    [],
  );
  return [...found.values()];
}

/** An instance's own name may be escaped, and then hold any character. */
export function segmentsOf(name: string): string[] {
  return /^[\w$]+(\[-?\d+\])*$/.test(name) ? splitPath(name) : [name];
}

/** The variables that the module computes from others, so that a write to one would not last. */
function drivenIn(module: Element): Set<string> {
  const names = new Set<string>();
  const target = (element: Element | undefined): void => {
    if (element?.tag === 'varref') names.add(element.attributes.name!);
    else if (element?.tag === 'concat') element.children.forEach(target);
    else if (element) target(element.children[0]);
  };
  const waits = ({ tag, attributes, children }: Element): boolean =>
    tag === 'delay' || (tag === 'senitem' && /POS|NEG|BOTH/.test(attributes.edgeType ?? '')) || children.some(waits);
  const visit = (element: Element, combinational: boolean): void => {
    const { tag, attributes, children } = element;
    if (tag === 'contassign' || (combinational && tag === 'assign')) target(children[1]);
    else if (tag === 'port' && attributes.direction !== 'in') target(children[0]);
    else for (const child of children) visit(child, combinational || (tag === 'always' && !waits(element)));
  };
  visit(module, false);
  return names;
}

export class TypeTable {
  private readonly types: Map<string | undefined, Element>;
  private readonly enums: Element[];
  private readonly shapes = new Map<string | undefined, Shape | string>();

  constructor({ children }: Element) {
    this.types = new Map(children.map((type) => [type.attributes.id, type]));
    this.enums = children.filter(({ tag }) => tag === 'enumdtype');
  }

  /** The unpacked dimensions of a type, and the shape of what they hold, or else what that is. */
  unpacked(id: string | undefined): { dimensions: Range[]; shape: Shape | string } {
    const type = this.types.get(id);
    if (type?.tag === 'refdtype' && typeof this.shape(id) === 'string')
      return this.unpacked(type.attributes.sub_dtype_id);
    if (type?.tag !== 'unpackarraydtype') return { dimensions: [], shape: this.shape(id) };
    const { dimensions, shape } = this.unpacked(type.attributes.sub_dtype_id);
    return { dimensions: [rangeOf(type), ...dimensions], shape };
  }

  /** What is of an enum type has the id of the base type, so the members are found by the type's name. */
  enumNamed(typeName: string | undefined, base: string | undefined, module?: string): Shape['names'] {
    const matches = this.enums.filter(
      ({ attributes: { name = '', sub_dtype_id } }) => sub_dtype_id === base && name.split(/\.|::/).at(-1) === typeName,
    );
    const local = matches.filter(({ attributes }) => attributes.name === `${module}.${typeName}`);
    const [first, ...others] = (local.length > 0 ? local : matches).map(namesOf);
    return others.every((other) => isDeepStrictEqual(other, first)) ? first : undefined;
  }

  private shape(id: string | undefined): Shape | string {
    if (!this.shapes.has(id)) this.shapes.set(id, this.read(this.types.get(id)));
    return this.shapes.get(id)!;
  }

  private read(type: Element | undefined): Shape | string {
    if (!type) return 'an object of an unknown type';
    const { name = '', left = '0', right = '0', sub_dtype_id } = type.attributes;
    const signed = type.attributes.signed === 'true';
    const inner = sub_dtype_id === undefined ? '' : this.shape(sub_dtype_id);
    switch (type.tag) {
      case 'basicdtype': {
        if (/real|string|event|chandle/.test(name)) return `a ${name}`;
        const range = { left: Number(left), right: Number(right) };
        return { width: lengthOf(range), signed, ...range };
      }
      case 'enumdtype':
        return typeof inner === 'string' ? inner : { ...inner, names: namesOf(type) };
      case 'refdtype':
        return typeof inner === 'string'
          ? inner
          : { ...inner, names: inner.names ?? this.enumNamed(name, sub_dtype_id) };
      case 'memberdtype':
      case 'constdtype':
        return inner;
      case 'packarraydtype': {
        if (typeof inner === 'string') return inner;
        const range = rangeOf(type);
        const shape = inner.members || inner.names ? inner : { ...inner, signed: false };
        return { ...vectorShape(inner.width * lengthOf(range), signed), elements: { ...range, shape } };
      }
      case 'structdtype':
      case 'uniondtype': {
        const fields = type.children.map((member) => ({ name: member.attributes.name!, shape: this.read(member) }));
        if (fields.some(({ shape }) => typeof shape === 'string')) return 'an unpacked struct';
        return structShape(fields as { name: string; shape: Shape }[], type.tag === 'uniondtype', signed);
      }
      default:
        return 'an object of a dynamic type';
    }
  }
}

export function rangeOf(type: Element): Range {
  const [left, right] = type.children[0].children.map((bound) => Number(BigInt.asIntN(32, constantOf(bound) ?? 0n)));
  return { left, right };
}

function namesOf(type: Element): Map<string, bigint> {
  return new Map(
    type.children.flatMap(({ attributes, children }) => {
      const value = constantOf(children[0]);
      return value === undefined ? [] : [[attributes.name!, value] as const];
    }),
  );
}

function constantOf(element: Element | undefined): bigint | undefined {
  const hex = element?.tag === 'const' ? /'s?h([\da-f]+)$/.exec(element.attributes.name ?? '') : null;
  return hex ? BigInt(`0x${hex[1]}`) : undefined;
}

function parse(xml: string): Element {
  const stack: Element[] = [{ tag: '', attributes: {}, children: [] }];
  const parser = sax.parser(true);
  parser.onopentag = ({ name, attributes }) => {
    const element: Element = { tag: name, attributes: attributes as Record<string, string>, children: [] };
    stack.at(-1)!.children.push(element);
    stack.push(element);
  };
  parser.onclosetag = () => void stack.pop();
  // Verilator writes control characters from HDL strings as entities that XML forbids.
  parser.onerror = () => void parser.resume();
  parser.write(xml).close();
  return stack[0];
}
