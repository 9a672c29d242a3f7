/** Data types and the declarations of variables (IEEE 1800-2023, clauses 6 and 7). */
import type { Argument, Declarator, Deferred, Dimension, TypeSyntax, Variable } from './class-syntax.ts';
import type { Token } from './lexer.ts';
import { ConstraintParser } from './parse-constraint.ts';
import { errorAt } from './source.ts';

const indexTypes = ['string', 'int', 'integer', 'byte', 'shortint', 'longint', 'bit', 'logic'];
const qualifiers = [
  'rand',
  'randc',
  'static',
  'local',
  'protected',
  'const',
  'automatic',
  'var',
  'virtual',
  'pure',
  'extern',
];
const reserved = [
  'constraint',
  'class',
  'endclass',
  'function',
  'endfunction',
  'task',
  'typedef',
  'rand',
  'randc',
  'parameter',
  'localparam',
  'begin',
  'end',
];

export class TypeParser extends ConstraintParser {
  type(): TypeSyntax {
    const { cursor } = this;
    const start = cursor.token;
    const ending = (signed = this.signing()): Pick<TypeSyntax, 'signed' | 'packed' | 'start' | 'end'> => ({
      signed,
      packed: this.dimensions(),
      ...cursor.spanFrom(start),
    });
    if (cursor.accept('enum')) {
      const base = cursor.at('{') ? undefined : cursor.nested(() => this.type());
      const members = this.list('{', '}', () => {
        const { token } = cursor;
        const name = cursor.name();
        if (cursor.at('[')) throw errorAt(cursor.source, cursor.token, 'a range of enum members is not supported');
        return { name, value: cursor.accept('=') ? this.expression() : undefined, ...cursor.spanFrom(token) };
      });
      return { kind: 'enum', base, members, ...ending() };
    }
    if (cursor.at('union')) throw errorAt(cursor.source, start, 'a union is not supported');
    if (cursor.accept('struct')) {
      const [isPacked, signed] = [cursor.accept('packed'), this.signing()];
      const members: Variable[] = [];
      cursor.expect('{');
      do members.push(...cursor.nested(() => this.variables(this.qualifiers())));
      while (!cursor.accept('}'));
      return { kind: 'struct', isPacked, members, ...ending(signed) };
    }
    if (cursor.at('[', 'signed', 'unsigned')) return { kind: 'named', name: 'logic', args: [], ...ending() };
    let name = this.identifier('a declaration');
    while (cursor.at('::', '.')) name += cursor.next().text + cursor.name();
    const args = cursor.accept('#') ? this.arguments() : [];
    if (cursor.accept('.')) cursor.name();
    return { kind: 'named', name, args, ...ending() };
  }

  protected qualifiers(): string[] {
    const found: string[] = [];
    while (this.cursor.at(...qualifiers)) found.push(this.cursor.next().text);
    return found;
  }

  protected variables(given: readonly string[]): Variable[] {
    const mode = given.includes('randc') ? 'randc' : given.includes('rand') ? 'rand' : 'state';
    const type = this.type();
    const found: Variable[] = [];
    do found.push({ kind: 'variable', type, mode, ...this.declarator() });
    while (this.cursor.accept(','));
    this.cursor.expect(';');
    return found;
  }

  protected declarator(): Declarator {
    const { cursor } = this;
    const { start, end } = cursor.token;
    const [name, dimensions] = [this.identifier('a name'), this.dimensions()];
    return { name, dimensions, initial: cursor.accept('=') ? this.deferred(',', ';', ')') : undefined, start, end };
  }

  /** The tokens up to the first of `stops` that is in no brackets. */
  protected deferred(...stops: string[]): Deferred {
    const { cursor } = this;
    const tokens: Token[] = [];
    const isValue = stops.includes(',');
    for (let depth = 0; depth > 0 || !cursor.at(...stops); tokens.push(cursor.next())) {
      if (cursor.token.kind === 'end' || cursor.at('endclass') || (isValue && cursor.at(';', ...reserved)))
        throw cursor.unexpected(`'${isValue ? ';' : stops[0]}'`);
      depth += +cursor.at('(', '{', '[', '[*', '[=', '[->') - +cursor.at(')', '}', ']');
    }
    return [...tokens, { ...cursor.token, kind: 'end', text: '' }];
  }

  private identifier(expected: string): string {
    const { cursor } = this;
    if (cursor.at(...reserved) || (cursor.token.kind !== 'name' && cursor.token.kind !== 'escaped'))
      throw cursor.unexpected(expected);
    return cursor.name();
  }

  private signing(): boolean | undefined {
    return this.cursor.at('signed', 'unsigned') ? this.cursor.next().text === 'signed' : undefined;
  }

  private arguments(): Argument[] {
    const { cursor } = this;
    const args = this.list('(', ')', (): Argument => {
      if (!cursor.accept('.')) return { name: undefined, value: this.deferred(',', ')') };
      const name = cursor.name();
      return { name, value: this.list('(', ')', () => this.deferred(',', ')'))[0] };
    });
    return args.filter(({ value }) => value.length > 1);
  }

  private dimensions(): Dimension[] {
    const { cursor } = this;
    const found: Dimension[] = [];
    while (cursor.at('[', '[*')) {
      const start = cursor.next();
      const close = (): { start: number; end: number } => (cursor.expect(']'), cursor.spanFrom(start));
      if (start.text === '[*' || (cursor.at(...indexTypes) && cursor.peek(1).text !== "'")) {
        this.deferred(']');
        found.push({ kind: 'associative', ...close() });
      } else if (cursor.at(']') || cursor.accept('$')) {
        found.push({ kind: 'variable', last: cursor.accept(':') ? this.expression() : undefined, ...close() });
      } else {
        found.push({
          kind: 'fixed',
          left: this.expression(),
          right: cursor.accept(':') ? this.expression() : undefined,
          ...close(),
        });
      }
    }
    return found;
  }
}
