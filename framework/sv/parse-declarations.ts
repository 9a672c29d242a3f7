/** The declarations that may stand beside assertions: parameters, ports, nets, types, and named sequences and properties. */
import type { Cursor } from './cursor.ts';
import type { Token } from './lexer.ts';
import type { PropertyParser } from './parse-property.ts';
import { integerNode, type Template } from './property-scope.ts';
import type { TypeSyntax } from './property-syntax.ts';
import type { Node } from './syntax.ts';

const directions = ['input', 'output', 'inout'];
const isName = ({ kind }: Token): boolean => kind === 'name' || kind === 'escaped';

/** What a `bind` gives the parameters or the ports of a module, by name or by position. */
export type Connections = Map<string | number, Node>;

export class DeclarationParser {
  constructor(
    private readonly cursor: Cursor,
    private readonly parser: PropertyParser,
    private readonly parameters: Connections = new Map(),
    private readonly ports: Connections = new Map(),
  ) {}

  /** The parameter and port lists of a module. */
  header(): void {
    const { cursor } = this;
    while (cursor.at('import')) skipPast(cursor, ';');
    for (const given of [this.parameters, this.ports]) {
      if (given === this.parameters ? !cursor.accept('#') : !cursor.at('(')) continue;
      cursor.expect('(');
      if (!cursor.at(')')) this.list(given, true);
      cursor.expect(')');
    }
    cursor.expect(';');
  }

  /** Parses one declaration, if one starts here. */
  declaration(): boolean {
    const { cursor, parser } = this;
    if (cursor.at('sequence', 'property', 'let')) return (this.template(), true);
    if (cursor.at('import', 'timeunit', 'timeprecision', 'modport')) return (skipPast(cursor, ';'), true);
    if (cursor.at('parameter', 'localparam')) this.list(this.parameters, false);
    else if (cursor.at(...directions, 'wire') || parser.atType()) this.list(this.ports, false);
    else if (cursor.accept('assign')) this.assignment();
    else if (cursor.accept('typedef')) this.typedef();
    else return false;
    cursor.expect(';');
    return true;
  }

  /** Connections that nothing took would leave a rule reading another signal than the user meant. */
  finish(owner: string): void {
    for (const [key, node] of [...this.parameters, ...this.ports])
      throw this.parser.error(
        node,
        `${owner} has no port or parameter ${typeof key === 'string' ? `'${key}'` : 'for this'}`,
      );
  }

  private list(given: Connections, inHeader: boolean): void {
    const { cursor, parser } = this;
    const { scope } = parser;
    let type: TypeSyntax | undefined;
    let [position, isNet] = [0, false];
    do {
      const before = cursor.index;
      isNet ||= cursor.at('wire');
      while (cursor.at(...directions, 'wire', 'parameter', 'localparam')) cursor.next();
      const written = parser.type();
      // A type that is declared elsewhere, or an interface, leaves the signal as the design has it.
      const foreign = !written && (isName(cursor.peek(1)) || ['.', '::'].includes(cursor.peek(1).text));
      if (foreign) cursor.index += isName(cursor.peek(1)) ? 1 : 3;
      if (cursor.index > before) type = written;
      const { token } = cursor;
      const name = cursor.name();
      const isArray = cursor.at('[');
      while (cursor.at('[')) skipPast(cursor, ']');
      const own = cursor.accept('=') ? parser.expression() : undefined;
      if (own && given === this.ports && !isNet && !inHeader)
        throw parser.error(
          token,
          `a variable with a first value is not supported; declare '${name}' as a wire or a localparam`,
        );
      const value =
        given.get(name) ?? (inHeader ? given.get(position) : undefined) ?? own ?? scope.definitionOf(name)?.value;
      given.delete(name);
      if (inHeader) given.delete(position++);
      if (value && !own && (foreign || isArray)) scope.own.set(name, { kind: 'node', node: value });
      else if (isArray && own) throw parser.error(token, 'an array with a value is not supported');
      else if (isNet && !type) scope.define(name, token, false, { size: 1, signed: false }, value);
      else if (!isArray && (type || value)) scope.define(name, token, false, type, value);
    } while (cursor.accept(','));
  }

  private assignment(): void {
    const { cursor, parser } = this;
    do {
      const { token } = cursor;
      const name = cursor.name();
      if (!cursor.accept('=')) throw parser.error(token, 'only a whole net can be assigned');
      const definition = parser.scope.definitionOf(name) ?? parser.scope.define(name, token, false);
      if (definition.value) throw parser.error(token, `'${name}' already has a value`);
      definition.value = parser.expression();
    } while (cursor.accept(','));
  }

  private typedef(): void {
    const { cursor, parser } = this;
    const isEnum = cursor.accept('enum');
    const type = parser.type() ?? (isEnum ? { size: 32, signed: true } : undefined);
    if (!type) throw cursor.unexpected('a type');
    if (isEnum) {
      cursor.expect('{');
      let following = integerNode(0, cursor.token);
      do {
        const { token } = cursor;
        const name = cursor.name();
        const { key, start, end } = parser.scope.define(
          name,
          token,
          false,
          type,
          cursor.accept('=') ? parser.expression() : following,
        );
        const left: Node = { kind: 'name', name: key, start, end };
        following = { kind: 'binary', operator: '+', left, right: integerNode(1, token), start, end };
      } while (cursor.accept(','));
      cursor.expect('}');
    }
    parser.scope.own.set(cursor.name(), { kind: 'type', type });
  }

  private template(): void {
    const { cursor, parser } = this;
    const { scope } = parser;
    const start = cursor.next();
    const kind = start.text as Template['kind'];
    const name = cursor.name();
    if (scope.own.has(name)) throw parser.error(cursor.spanFrom(start), `'${name}' is declared twice`);
    const { index } = cursor;
    skipPast(cursor, kind === 'let' ? ';' : `end${kind}`, start);
    if (kind !== 'let' && cursor.accept(':')) cursor.name();
    scope.own.set(name, { kind, name, index, scope, ...cursor.spanFrom(start) });
  }
}

/** Moves past the next `closer` that is outside any brackets opened from here on. */
export function skipPast(cursor: Cursor, closer: string, opener = cursor.token): void {
  const bracketed = closer.length === 1;
  for (let nesting = 0; ;) {
    if (
      cursor.token.kind === 'end' ||
      (!bracketed && cursor.at('assert', 'assume') && closer.match(/property|sequence/))
    )
      throw cursor.unexpected(`'${closer}' to close '${opener.text}'`);
    const { kind, text } = cursor.next();
    if (kind === 'symbol') nesting += +/^[([{]/.test(text) - +/[)\]}]$/.test(text);
    if (text === closer && (nesting <= 0 || !bracketed)) return;
  }
}
