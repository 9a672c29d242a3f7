/** The syntax of types and of constant values to their meaning. */
import * as t from '../logic/operators.ts';
import type { Argument, Deferred, Dimension, TypeSyntax } from './class-syntax.ts';
import { Cursor } from './cursor.ts';
import {
  constantWord,
  INT,
  integerType,
  LONGEST_ARRAY,
  type ClassType,
  type Data,
  type DataType,
  type IntegerType,
  type Member,
  type Scope,
  type Value,
} from './data-type.ts';
import { FieldLowering } from './lower-fields.ts';
import { WIDEST } from './number.ts';
import { TypeParser } from './parse-type.ts';
import { errorAt, type Source } from './source.ts';
import type { Node } from './syntax.ts';

const builtIn = new Map<string, IntegerType>([
  ...['bit', 'logic', 'reg'].map((name) => [name, integerType(1)] as const),
  ['byte', integerType(8, true)],
  ['shortint', integerType(16, true)],
  ['int', INT],
  ['integer', INT],
  ['longint', integerType(64, true)],
  ['time', integerType(64)],
]);
const notIntegral = ['real', 'shortreal', 'realtime', 'string', 'event', 'chandle'];

export interface TypeScope extends Scope {
  /** The class with this name, with these values for its parameters. They are read in `from`. */
  specialize(name: string, args: readonly Argument[], from: Types): ClassType | undefined;
}

export function constantValue(type: DataType, data: Data | undefined): Value {
  if (type.kind === 'integer') return constantWord(type, (data as bigint | undefined) ?? 0n);
  if (type.kind === 'class') {
    const member = (name: string): Value => {
      const field = type.fields.get(name)!;
      return constantValue(
        field.type,
        (data as Record<string, Data> | undefined)?.[name] ?? (field.initial as Data | undefined),
      );
    };
    return { kind: 'bundle', type, member };
  }
  const elements = data as readonly Data[] | undefined;
  const length = elements?.length ?? type.least;
  return {
    kind: 'list',
    type: { ...type, least: length, most: length },
    size: () => t.constant(length, 32),
    capacity: () => length,
    has: () => t.TRUE,
    at: (i) => constantValue(type.element, elements?.[i]),
  };
}

/** Reads types and constants in one scope. */
export class Types {
  private readonly known = new Map<TypeSyntax, DataType>();
  /** The members of the enum that is being read, which later ones may use. */
  private readonly partial = new Map<string, Value>();

  constructor(
    readonly source: Source,
    private readonly scope: TypeScope,
  ) {}

  of(syntax: TypeSyntax, unpacked: readonly Dimension[] = []): DataType {
    if (!this.known.has(syntax)) this.known.set(syntax, this.packed(syntax));
    return unpacked.reduceRight((element, dimension): DataType => {
      if (dimension.kind === 'variable') {
        const most =
          dimension.last && this.lowering().constant(dimension.last, 'the bound of a queue', 0, LONGEST_ARRAY - 1) + 1;
        return { kind: 'array', element, least: 0, most, first: 0, step: 1 };
      }
      const [left, right] = this.range(dimension);
      const length = Math.abs(left - right) + 1;
      if (length > LONGEST_ARRAY)
        throw errorAt(this.source, dimension, `an array of more than ${LONGEST_ARRAY} elements is not supported`);
      return { kind: 'array', element, least: length, most: length, first: left, step: left > right ? -1 : 1 };
    }, this.known.get(syntax)!);
  }

  /** The type that these tokens spell. */
  spelled(tokens: Deferred): DataType {
    return this.of(this.parse(tokens, (parser) => parser.type()));
  }

  /** A constant that has no declared type. */
  untyped(tokens: Deferred): Value {
    const node = this.parse(tokens, (parser) => parser.expression());
    const { width, signed } = this.lowering().typed(node);
    return constantWord(integerType(width, signed), this.integer(node, integerType(width, signed)));
  }

  /** What a variable of this type holds when it is assigned these tokens. */
  data(tokens: Deferred, type: DataType): Data {
    return this.parse(tokens, (parser, cursor) => {
      const read = (inner: DataType): Data => {
        if (inner.kind === 'integer') return this.integer(parser.expression(), inner);
        const start = cursor.token;
        if (inner.kind === 'class')
          throw errorAt(this.source, start, 'this value for an object or a struct is not supported');
        const length = (node: Node): number => this.lowering().constant(node, 'a length', 0, LONGEST_ARRAY);
        if (inner.least !== inner.most && cursor.accept('new')) {
          cursor.expect('[');
          const blank = ({ integer: 0n, class: {}, array: undefined } as const)[inner.element.kind];
          const elements = new Array<Data>(length(parser.expression())).fill(blank!);
          cursor.expect(']');
          return elements;
        }
        const isPattern = cursor.accept("'");
        cursor.expect('{');
        const elements: Data[] = [];
        if (isPattern && cursor.accept('default')) {
          cursor.expect(':');
          elements.push(...new Array<Data>(inner.least).fill(read(inner.element)));
        } else if (!cursor.at('}')) {
          do elements.push(cursor.nested(() => read(inner.element)));
          while (cursor.accept(','));
        }
        cursor.expect('}');
        if (elements.length >= inner.least && elements.length <= (inner.most ?? Infinity)) return elements;
        throw errorAt(
          this.source,
          cursor.spanFrom(start),
          `the array takes ${inner.most} elements, not ${elements.length}`,
        );
      };
      return read(type);
    });
  }

  private parse<Result>(tokens: Deferred, read: (parser: TypeParser, cursor: Cursor) => Result): Result {
    const cursor = new Cursor(this.source, tokens);
    const result = read(new TypeParser(cursor), cursor);
    if (cursor.token.kind !== 'end') throw cursor.unexpected("';'");
    return result;
  }

  private lowering(): FieldLowering {
    const { scope, partial } = this;
    return new FieldLowering(this.source, {
      value: (name) => partial.get(name) ?? scope.value(name),
      type: (name) => scope.type(name),
      names: () => scope.names(),
    });
  }

  private integer(node: Node, { width, signed }: IntegerType): bigint {
    const typed = this.lowering().typed(node);
    const { bits, x: unknown } = typed.at(Math.max(width, typed.width), typed.signed);
    if (!t.isZero(unknown)) throw errorAt(this.source, node, 'a constant with X or Z in it is not supported here');
    if (bits.op !== 'const') throw errorAt(this.source, node, 'this must be a constant');
    return (signed ? BigInt.asIntN : BigInt.asUintN)(width, bits.value);
  }

  private range(dimension: Dimension): [number, number] {
    const isKeyed =
      dimension.kind === 'fixed' && dimension.left.kind === 'name' && this.scope.type(dimension.left.name);
    if (dimension.kind !== 'fixed' || isKeyed)
      throw errorAt(this.source, dimension, 'an associative array is not supported');
    const lowering = this.lowering();
    if (!dimension.right) return [0, lowering.constant(dimension.left, 'the length of an array', 1) - 1];
    return [lowering.constant(dimension.left, 'a bound'), lowering.constant(dimension.right, 'a bound')];
  }

  private packed(syntax: TypeSyntax): DataType {
    const base =
      syntax.kind === 'named' ? this.named(syntax) : syntax.kind === 'enum' ? this.enum(syntax) : this.struct(syntax);
    if (syntax.packed.length === 0 && syntax.signed === undefined) return base;
    const type = syntax.packed.reduceRight(
      (element, dimension): IntegerType => {
        if (dimension.kind !== 'fixed' || !dimension.right)
          throw errorAt(this.source, dimension, 'syntax error: a packed range is written [left:right]');
        if (element.members) throw errorAt(this.source, dimension, 'a packed array of enums is not supported');
        const [left, right] = this.range(dimension);
        return this.checked(dimension, {
          ...integerType((Math.abs(left - right) + 1) * element.width),
          left,
          right,
          element: element.width > 1 ? element : undefined,
        });
      },
      this.integral(syntax, base),
    );
    return { ...type, signed: syntax.signed ?? type.signed };
  }

  private checked(at: Dimension | TypeSyntax, type: IntegerType): IntegerType {
    if (type.width > WIDEST)
      throw errorAt(this.source, at, `this is ${type.width} bits wide, and the limit is ${WIDEST}`);
    return type;
  }

  private integral(at: TypeSyntax, type: DataType): IntegerType {
    if (type.kind !== 'integer') throw errorAt(this.source, at, 'this must be an integral type');
    return type;
  }

  private named(syntax: Extract<TypeSyntax, { kind: 'named' }>): DataType {
    const { name, args } = syntax;
    const type =
      builtIn.get(name) ?? (args.length > 0 ? this.scope.specialize(name, args, this) : this.scope.type(name));
    if (type) return type;
    throw errorAt(
      this.source,
      syntax,
      notIntegral.includes(name)
        ? `the type ${name} is not supported`
        : `the type ${name} is not declared in this file`,
    );
  }

  private enum(syntax: Extract<TypeSyntax, { kind: 'enum' }>): IntegerType {
    const base = syntax.base ? this.integral(syntax.base, this.of(syntax.base)) : INT;
    const members = new Map<string, bigint>();
    let value = -1n;
    for (const member of syntax.members) {
      value = member.value ? this.integer(member.value, base) : value + 1n;
      if (value !== (base.signed ? BigInt.asIntN : BigInt.asUintN)(base.width, value))
        throw errorAt(this.source, member, `${member.name} would be ${value}, which does not fit the enum`);
      members.set(member.name, value);
      this.partial.set(member.name, constantWord(base, value));
    }
    return { ...base, members };
  }

  private struct(syntax: Extract<TypeSyntax, { kind: 'struct' }>): DataType {
    if (!syntax.isPacked) {
      const fields = syntax.members.map(({ name, type: written, dimensions, mode, initial }): [string, Member] => {
        const type = this.of(written, dimensions);
        return [name, { type, mode, initial: initial && this.data(initial, type) }];
      });
      return { kind: 'class', name: 'struct', fields: new Map(fields), rules: new Map(), scope: this.scope };
    }
    let width = 0;
    const parts = syntax.members.toReversed().map(({ name, type: written, dimensions }) => {
      const type = this.integral(written, this.of(written, dimensions));
      return [name, { type, low: (width += type.width) - type.width }] as const;
    });
    return this.checked(syntax, { ...integerType(width), parts: new Map(parts) });
  }
}
