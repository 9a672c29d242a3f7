/**
 * Icarus and Yosys show a struct, an enum or a packed array as a plain vector, and an array of several dimensions
 * as one of one. This reads the rest from the text, and trusts it only where the sizes agree with the tool's.
 */
import { isDeepStrictEqual } from 'node:util';
import {
  declared,
  lengthOf,
  sizeOf,
  structShape,
  vectorShape,
  type ArrayDeclaration,
  type Declaration,
  type Range,
  type Shape,
  type SignalDeclaration,
} from '../simulation.ts';
import { evaluateConstant, Unreadable, type ConstantNames } from './constants.ts';
import { builtinWidths, outline, type Dimension, type TypeSyntax, type Unit, type Variable } from './outline.ts';
import { nextOf, type Token } from './tokens.ts';

/** The value that a parameter has where the signal is declared. */
export type Parameters = (name: string) => bigint | undefined;

const MOST_DEPTH = 64;

export class TypeReader {
  private readonly units: Map<string, Unit>;

  constructor(tokens: readonly Token[]) {
    this.units = outline(tokens);
  }

  /** The module that holds a line. */
  moduleAt(file: string, line: number): string | undefined {
    return [...this.units].findLast(([, { first }]) => first?.file === file && first.line <= line)?.[0];
  }

  /** The signal with its declared type, and then the members of that if it is an enum. */
  signal(signal: SignalDeclaration, module: string | undefined, parameters: Parameters): Declaration[] {
    const candidates = this.declarationsOf(signal, module);
    if (candidates.every(({ type }) => isPlain(type))) return [signal];
    const context = new Context(this.units, this.units.get(module!)!, parameters);
    const shape = agreed(
      candidates,
      ({ type }) => context.shape(type),
      ({ width }) => width === signal.width,
    );
    if (!shape) return [{ ...signal, opaque: true }];
    const members = [...(shape.names ?? [])].map(([name, value]): Declaration => {
      return { kind: 'constant', ...declared([...signal.segments.slice(0, -1), name]), ...shape, value };
    });
    return [{ ...signal, ...shape }, ...members];
  }

  /** The array with its declared dimensions and element. Nothing when the text does not declare an array by its name. */
  array(array: ArrayDeclaration, module: string | undefined, parameters: Parameters): Declaration | undefined {
    const candidates = this.declarationsOf(array, module);
    if (candidates.length === 0) return undefined;
    const context = new Context(this.units, this.units.get(module!)!, parameters);
    const { width } = array.element;
    const [{ type, unpacked }] = candidates;
    const element = agreed(
      candidates,
      (each) => context.shape(each.type),
      (shape) => shape.width === width,
    ) ?? {
      ...array.element,
      signed: type.signed ?? array.element.signed,
      opaque: !isPlain(type),
    };
    const size = sizeOf(array.dimensions);
    const dimensions = agreed(
      candidates,
      (each) => context.dimensions(each),
      (all) => all.length > 0 && sizeOf(all) === size,
    );
    if (dimensions || unpacked.length === 1) return { ...array, element, dimensions: dimensions ?? array.dimensions };
    return {
      kind: 'unsupported',
      ...declared(array.segments),
      what: 'an array whose dimensions are too intricate to read',
    };
  }

  private declarationsOf({ segments }: Declaration, module: string | undefined): Variable[] {
    return this.units.get(module ?? '')?.variables.get(segments.at(-1)!) ?? [];
  }
}

function isPlain(type: TypeSyntax): boolean {
  return type.kind === 'builtin' && type.packed.length <= 1;
}

/** What the candidates that fit read as, if they all read the same. */
function agreed<Result>(
  candidates: readonly Variable[],
  read: (candidate: Variable) => Result,
  fits: (result: Result) => boolean,
): Result | undefined {
  try {
    const [first, ...others] = candidates.map(read).filter(fits);
    return others.every((other) => isDeepStrictEqual(other, first)) ? first : undefined;
  } catch (error) {
    if (error instanceof Unreadable || error instanceof RangeError || error instanceof SyntaxError) return undefined;
    throw error;
  }
}

/** Where names are looked up: a module's instance, or a package. */
class Context implements ConstantNames {
  constructor(
    private readonly units: ReadonlyMap<string, Unit>,
    private readonly unit: Unit,
    private readonly parameters: Parameters,
    private readonly depth = 0,
  ) {}

  value(name: string): bigint {
    const given = this.parameters(name);
    if (given !== undefined) return given;
    const [context, { value }] = this.find('constants', name);
    return evaluateConstant(value, context);
  }

  bits(name: string): number {
    return this.shape({ kind: 'named', name, packed: [] }).width;
  }

  /** Its own unpacked dimensions, and then those of its type. */
  dimensions({ type, unpacked }: Variable): Range[] {
    const [context, typedef] = type.kind === 'named' ? this.find('typedefs', type.name) : [];
    return [...unpacked.map((dimension) => this.range(dimension)), ...(context?.dimensions(typedef!) ?? [])];
  }

  shape(type: TypeSyntax): Shape {
    const ranges = type.packed.map((dimension) => this.range(dimension));
    const isVector = type.kind === 'builtin' && builtinWidths[type.name] === 1 && ranges.length > 0;
    const innermost = isVector ? ranges.pop()! : undefined;
    const shape = ranges.reduceRight(
      (element: Shape, range) => ({
        ...vectorShape(element.width * lengthOf(range)),
        elements: { ...range, shape: element },
      }),
      innermost ? { ...vectorShape(lengthOf(innermost)), ...innermost } : this.base(type),
    );
    return { ...shape, signed: type.signed ?? shape.signed };
  }

  private base(type: TypeSyntax): Shape {
    switch (type.kind) {
      case 'builtin':
        return vectorShape(builtinWidths[type.name], builtinWidths[type.name] > 1 && type.name !== 'time');
      case 'named': {
        const [context, typedef] = this.find('typedefs', type.name);
        return context.shape(typedef.type);
      }
      case 'enum': {
        const shape = this.shape(type.base);
        const names = new Map<string, bigint>();
        const earlier = { value: (name: string) => names.get(name) ?? this.value(name), bits: this.bits.bind(this) };
        let next = 0n;
        for (const [name, equals, ...value] of type.items) {
          if (!name || (equals && equals.text !== '=')) throw new Unreadable();
          if (equals) next = evaluateConstant(value, earlier);
          names.set(name.text, BigInt.asUintN(shape.width, next++));
        }
        return { ...shape, names };
      }
      default: {
        const fields = type.fields.map(({ name, type: field }) => ({ name, shape: this.shape(field) }));
        return structShape(fields, type.kind === 'union', type.signed ?? false);
      }
    }
  }

  private range(dimension: Dimension): Range {
    const bound = (from: number, to?: number): number => Number(evaluateConstant(dimension.slice(from, to), this));
    // Each `?` has a colon of its own.
    let colon = -1;
    for (let open = 1; open > 0 && colon < dimension.length; open += dimension[colon]?.text === '?' ? 1 : -1)
      colon = nextOf(dimension, colon + 1, [':', '?']);
    return colon < dimension.length
      ? { left: bound(0, colon), right: bound(colon + 1) }
      : { left: 0, right: bound(0) - 1 };
  }

  private find(kind: 'typedefs' | 'constants', qualified: string): [Context, Variable] {
    const [name, within] = qualified.split('::').reverse();
    const outside = this.units.get('$unit')!;
    const places = within
      ? [this.units.get(within)]
      : [this.unit, ...[...this.unit.imports, ...outside.imports].map((each) => this.units.get(each)), outside];
    const unit = places.find((place) => place?.[kind].has(name));
    const [found, ...others] = unit?.[kind].get(name) ?? [];
    if (!unit || others.length > 0 || this.depth > MOST_DEPTH) throw new Unreadable();
    return [
      new Context(this.units, unit, unit === this.unit ? this.parameters : () => undefined, this.depth + 1),
      found,
    ];
  }
}

/** Looks a parameter up among a tool's declarations, from the scope of `segments` outwards. */
export function parametersAround(
  segments: readonly string[],
  known: ReadonlyMap<string, Declaration>,
  outermost: number,
): Parameters {
  return (name) => {
    for (let length = segments.length - 1; length >= outermost; length--) {
      const found = known.get(declared([...segments.slice(0, length), name]).path);
      if (found?.kind === 'constant') return found.signed ? BigInt.asIntN(found.width, found.value) : found.value;
    }
    return undefined;
  };
}
