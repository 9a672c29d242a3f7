/** Constraint blocks (IEEE 1800-2023, 18.5), on top of expressions. */
import type { Statement, Weighted } from './constraint-syntax.ts';
import { Cursor } from './cursor.ts';
import { ExpressionParser } from './parse-expression.ts';
import { errorAt, type Source } from './source.ts';
import type { Node } from './syntax.ts';

/** The inside of a block, with or without its braces. The last semicolon may be left out. */
export function parseConstraint(source: Source): Statement[] {
  const cursor = new Cursor(source);
  const parser = new ConstraintParser(cursor);
  const statements: Statement[] = [];
  do statements.push(...parser.set());
  while (cursor.token.kind !== 'end');
  return statements;
}

export class ConstraintParser extends ExpressionParser {
  block(): Statement[] {
    const { cursor } = this;
    const statements: Statement[] = [];
    cursor.expect('{');
    while (!cursor.accept('}')) {
      if (cursor.token.kind === 'end' || cursor.at('constraint', 'endclass')) throw cursor.unexpected("'}'");
      if (!cursor.accept(';')) statements.push(...this.set());
    }
    return statements;
  }

  /** One statement, or several in braces. */
  set(): Statement[] {
    return this.cursor.nested(() => (this.atBlock() ? this.block() : [this.statement()]));
  }

  protected override primary(): Node {
    const { cursor } = this;
    const start = cursor.token;
    if (cursor.at("'") && cursor.peek(1).text === '{')
      throw errorAt(cursor.source, start, 'an assignment pattern is not supported here');
    if (cursor.at('$')) throw errorAt(cursor.source, start, "'$' as an index is not supported; write size() - 1");
    if (cursor.at('null')) throw errorAt(cursor.source, start, "'null' is not supported: every nested object exists");
    let node = super.primary();
    while (node.kind === 'name' && cursor.accept('::'))
      node = { kind: 'name', name: `${node.name}::${cursor.name()}`, ...cursor.spanFrom(start) };
    if (node.kind === 'name' && cursor.at('('))
      throw errorAt(cursor.source, node, `a call of the function ${node.name} is not supported`);
    return node;
  }

  protected override member(base: Node): Node {
    const { cursor } = this;
    const isKeyword = cursor.at('and', 'or', 'unique');
    const name = isKeyword ? cursor.next().text : cursor.name();
    if (!isKeyword && !cursor.at('(', 'with')) return { kind: 'member', base, name, ...cursor.spanFrom(base) };
    let iterator = 'item';
    if (cursor.accept('(') && !cursor.accept(')')) {
      if (cursor.token.kind !== 'name' || cursor.peek(1).text !== ')')
        throw errorAt(cursor.source, cursor.spanFrom(base), `a call of the method ${name} is not supported`);
      iterator = cursor.name();
      cursor.next();
    }
    let body: Node | undefined;
    if (cursor.accept('with')) {
      cursor.expect('(');
      body = this.expression();
      cursor.expect(')');
    }
    return { kind: 'method', base, name, iterator, body, ...cursor.spanFrom(base) };
  }

  /** A concatenation also starts with a brace, but it holds no statement, and an operator or a semicolon follows it. */
  private atBlock(): boolean {
    const { cursor } = this;
    if (!cursor.at('{')) return false;
    for (let ahead = 1, depth = 1; ; ahead++) {
      const { kind, text } = cursor.peek(ahead);
      if (kind === 'end' || text === ';' || text === 'dist' || (ahead === 1 && text === '}')) return true;
      if (text === 'if' || text === 'foreach' || text === 'unique') return true;
      if (text === '{') depth++;
      if (text === '}' && --depth === 0) return false;
    }
  }

  private statement(): Statement {
    const { cursor } = this;
    const start = cursor.token;
    if (cursor.accept('if')) {
      cursor.expect('(');
      const condition = this.expression();
      cursor.expect(')');
      const then = this.set();
      if (cursor.at(';') && cursor.peek(1).text === 'else') cursor.next();
      const otherwise = cursor.accept('else') ? this.set() : [];
      return { kind: 'if', condition, then, otherwise, ...cursor.spanFrom(start) };
    }
    if (cursor.accept('foreach'))
      return { kind: 'foreach', ...this.loop(), body: this.set(), ...cursor.spanFrom(start) };
    if (cursor.accept('unique')) {
      const members = this.list('{', '}', () => this.expression());
      return this.ended({ kind: 'unique', members, ...cursor.spanFrom(start) });
    }
    if (cursor.accept('solve')) {
      const before = [this.expression()];
      while (cursor.accept(',')) before.push(this.expression());
      cursor.expect('before');
      const after = [this.expression()];
      while (cursor.accept(',')) after.push(this.expression());
      return this.ended({ kind: 'solve', before, after, ...cursor.spanFrom(start) });
    }
    if (cursor.accept('disable')) {
      cursor.expect('soft');
      return this.ended({ kind: 'disableSoft', target: this.expression(), ...cursor.spanFrom(start) });
    }
    const soft = cursor.accept('soft');
    let expression = this.conditional();
    if (cursor.accept('->')) {
      const then = this.set();
      return {
        kind: 'if',
        condition: expression,
        then: soft ? then.map(softened) : then,
        otherwise: [],
        ...cursor.spanFrom(start),
      };
    }
    if (cursor.accept('<->'))
      expression = {
        kind: 'binary',
        operator: '<->',
        left: expression,
        right: this.expression(),
        ...cursor.spanFrom(expression),
      };
    const dist = cursor.accept('dist') ? this.list('{', '}', () => this.weighted()) : undefined;
    return this.ended({ kind: 'expression', expression, soft, dist, ...cursor.spanFrom(start) });

    function softened(statement: Statement): Statement {
      if (statement.kind === 'expression') return { ...statement, soft: true };
      if (statement.kind !== 'if')
        throw errorAt(cursor.source, statement, 'syntax error: only an expression can be soft');
      return { ...statement, then: statement.then.map(softened), otherwise: statement.otherwise.map(softened) };
    }
  }

  private ended(statement: Statement): Statement {
    if (this.cursor.token.kind !== 'end') this.cursor.expect(';');
    return statement;
  }

  /** `(array[i, j])`. */
  private loop(): { array: Node; variables: (string | undefined)[] } {
    const { cursor } = this;
    cursor.expect('(');
    let array = this.primary();
    for (;;) {
      if (cursor.accept('.')) {
        array = { kind: 'member', base: array, name: cursor.name(), ...cursor.spanFrom(array) };
        continue;
      }
      cursor.expect('[');
      let ahead = 0;
      while (cursor.peek(ahead).kind === 'name' || cursor.peek(ahead).text === ',') ahead++;
      if (cursor.peek(ahead).text === ']' && !['.', '['].includes(cursor.peek(ahead + 1).text)) break;
      const index = this.expression();
      cursor.expect(']');
      array = { kind: 'index', base: array, index, ...cursor.spanFrom(array) };
    }
    const variables: (string | undefined)[] = [];
    do variables.push(cursor.at(',', ']') ? undefined : cursor.name());
    while (cursor.accept(','));
    cursor.expect(']');
    cursor.expect(')');
    return { array, variables };
  }

  private weighted(): Weighted {
    const { cursor } = this;
    const range = cursor.accept('default') ? undefined : this.valueRange();
    if (!range && !cursor.at(':/')) throw cursor.unexpected("':/'");
    const operator = cursor.at(':=', ':/') ? cursor.next().text : undefined;
    return { range, weight: operator ? this.expression() : undefined, shared: operator === ':/' };
  }
}
