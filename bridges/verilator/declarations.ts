/** Reads a design's declarations from Verilator's XML, since its VPI knows neither signs nor enums. */
import sax from 'sax';
import { declared, splitPath, type Declaration } from '../simulation.ts';

interface Element {
  readonly tag: string;
  readonly attributes: Record<string, string | undefined>;
  readonly children: Element[];
}

interface Shape {
  readonly width: number;
  readonly signed: boolean;
  readonly left: number;
  readonly right: number;
}

export function readDeclarations(xml: string): Declaration[] {
  const netlist = parse(xml).children[0].children.find((child) => child.tag === 'netlist')!;
  const modules = new Map(netlist.children.map((module) => [module.attributes.name, module]));
  const typeTable = netlist.children.find((child) => child.tag === 'typetable')!;
  const types = new Map(typeTable.children.map((type) => [type.attributes.id, type]));
  const inner = (type: Element): Element => types.get(type.attributes.sub_dtype_id)!;
  const enums = typeTable.children.filter(({ tag }) => tag === 'enumdtype');

  /** A variable of an enum type has the base type's id, so its members are found by the type's name. */
  const membersOf = (module: Element, typeName: string | undefined): Element[] => {
    const local = enums.filter(({ attributes }) => attributes.name === `${module.attributes.name}.${typeName}`);
    const matches =
      local.length > 0 ? local : enums.filter(({ attributes }) => attributes.name?.endsWith(`::${typeName}`));
    return matches.length === 1 ? matches[0].children : [];
  };

  /** The shape of a packed type, or else what the type is. */
  const shapeOf = (type: Element | undefined): Shape | string => {
    if (!type) return 'an object of an unknown type';
    const { name = '', left = '0', right = '0' } = type.attributes;
    const signed = type.attributes.signed === 'true';
    const vector = (width: number): Shape => ({ width, signed, left: width - 1, right: 0 });
    switch (type.tag) {
      case 'basicdtype':
        if (/real|string|event|chandle/.test(name)) return `a ${name}`;
        return { width: Math.abs(Number(left) - Number(right)) + 1, signed, left: Number(left), right: Number(right) };
      case 'refdtype':
      case 'enumdtype':
      case 'memberdtype':
      case 'constdtype':
        return shapeOf(inner(type));
      case 'packarraydtype': {
        const element = shapeOf(inner(type));
        const [from, to] = type.children[0].children.map((bound) => Number(BigInt.asIntN(32, constantOf(bound) ?? 0n)));
        return typeof element === 'string' ? element : vector(element.width * (Math.abs(from - to) + 1));
      }
      case 'structdtype':
      case 'uniondtype': {
        const widths = type.children.map(shapeOf).map((member) => (typeof member === 'string' ? NaN : member.width));
        const width = type.tag === 'uniondtype' ? Math.max(...widths) : widths.reduce((sum, each) => sum + each, 0);
        return Number.isNaN(width) ? 'an unpacked struct' : vector(width);
      }
      default:
        return type.tag === 'unpackarraydtype' ? 'an unpacked array' : 'an object of a dynamic type';
    }
  };

  const found = new Map<string, Declaration>();
  const add = (declaration: Declaration): void => void found.set(declaration.path, declaration);
  const visit = (module: Element, scope: readonly string[], element = module): void => {
    for (const child of element.children) {
      const { name, dtype_id, defName, dir, param, localparam, public_flat_rd } = child.attributes;
      if (name === undefined) continue;
      if (child.tag === 'begin') visit(module, [...scope, ...splitPath(name)], child);
      if (child.tag === 'instance' && modules.has(defName))
        visit(modules.get(defName)!, [...scope, ...splitPath(name)]);
      if (child.tag !== 'var' || !public_flat_rd || name.endsWith('__Viftop')) continue;
      const place = declared([...scope, name]);
      const shape = shapeOf(types.get(dtype_id));
      if (typeof shape === 'string') {
        add({ kind: 'unsupported', ...place, what: shape });
      } else if (param ?? localparam) {
        const value = constantOf(child.children[0]);
        if (value !== undefined)
          add({ kind: 'constant', ...place, ...shape, value: BigInt.asUintN(shape.width, value) });
      } else {
        const direction = scope.length === 0 ? (dir as 'input' | 'output' | 'inout' | undefined) : undefined;
        add({ kind: 'signal', ...place, ...shape, direction, writable: direction !== 'output' });
        for (const item of membersOf(module, child.attributes.vartype)) {
          const member = declared([...scope, item.attributes.name!]);
          const value = constantOf(item.children[0]);
          if (value !== undefined && !found.has(member.path)) add({ kind: 'constant', ...member, ...shape, value });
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
