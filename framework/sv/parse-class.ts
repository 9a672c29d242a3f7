/** A file of classes, or a bare class body. Packages and modules give up their classes, types and parameters. */
import type { ClassSyntax, Declaration, Parameter } from './class-syntax.ts';
import { Cursor } from './cursor.ts';
import { TypeParser } from './parse-type.ts';
import { preprocess } from './preprocess.ts';
import { errorAt, type Source } from './source.ts';

export function parseClassFile(source: Source): Declaration[] {
  return new ClassParser(new Cursor(source, preprocess(source))).declarations('');
}

class ClassParser extends TypeParser {
  /** Up to the keyword `closer`, or to the end of the text for ''. */
  declarations(closer: string): Declaration[] {
    const { cursor } = this;
    const found: Declaration[] = [];
    while (!cursor.at(closer)) {
      if (cursor.token.kind === 'end') throw cursor.unexpected(`'${closer}'`);
      found.push(...cursor.nested(() => this.declaration()));
    }
    this.close();
    return found;
  }

  private declaration(): Declaration[] {
    const { cursor } = this;
    if (cursor.accept(';')) return [];
    if (cursor.at('import', 'export', 'timeunit', 'timeprecision')) return this.skipTo(';');
    if (cursor.at('covergroup')) return this.skipTo('endgroup');
    if (cursor.accept('package')) return [...this.skipTo(';'), ...this.declarations('endpackage')];
    if (cursor.at('interface') && cursor.peek(1).text === 'class')
      throw errorAt(cursor.source, cursor.token, 'an interface class is not supported');
    if (cursor.at('module', 'program', 'interface')) return this.designUnit();
    if (cursor.accept('typedef')) return this.typedef();
    if (cursor.at('parameter', 'localparam')) {
      const parameters = this.parameters();
      cursor.expect(';');
      return parameters;
    }
    const qualifiers = this.qualifiers();
    if (cursor.accept('class')) return [this.class()];
    if (cursor.accept('constraint')) return [this.constraint(qualifiers)];
    if (cursor.at('function', 'task')) return [this.method(qualifiers)];
    if (qualifiers.includes('virtual')) cursor.accept('interface');
    return this.variables(qualifiers);
  }

  private class(): ClassSyntax {
    const { cursor } = this;
    cursor.accept('automatic');
    const { start, end } = cursor.token;
    const name = cursor.name();
    let parameters: Parameter[] = [];
    if (cursor.accept('#')) {
      cursor.expect('(');
      if (!cursor.at(')')) parameters = this.parameters();
      cursor.expect(')');
    }
    const base = cursor.accept('extends') ? this.type() : undefined;
    if (cursor.at('(', 'implements'))
      throw errorAt(
        cursor.source,
        cursor.token,
        `${cursor.at('(') ? 'an argument of a base class' : "'implements'"} is not supported`,
      );
    cursor.expect(';');
    return { kind: 'class', name, parameters, base, items: this.declarations('endclass'), start, end };
  }

  private parameters(): Parameter[] {
    const { cursor } = this;
    const found: Parameter[] = [];
    let type: Parameter['type'];
    do {
      if (cursor.accept('parameter') || cursor.accept('localparam')) type = undefined;
      if (cursor.accept('type')) type = 'type';
      else if (!this.atUntypedName()) type = this.type();
      found.push({ kind: 'parameter', type, ...this.declarator() });
    } while (cursor.accept(','));
    return found;
  }

  private atUntypedName(): boolean {
    return this.cursor.token.kind !== 'symbol' && ['=', ',', ')', ';'].includes(this.cursor.peek(1).text);
  }

  private typedef(): Declaration[] {
    const { cursor } = this;
    if (cursor.at('class', 'virtual') || cursor.peek(1).text === ';') return this.skipTo(';');
    const declaration = { kind: 'typedef', type: this.type(), ...this.declarator() } as const;
    cursor.expect(';');
    return [declaration];
  }

  private constraint(qualifiers: readonly string[]): Declaration {
    const { cursor } = this;
    const { start, end } = cursor.token;
    const first = cursor.name();
    const [owner, name] = cursor.accept('::') ? [first, cursor.name()] : [undefined, first];
    const body = cursor.accept(';') ? undefined : this.block();
    const needsBody = qualifiers.includes('extern') || qualifiers.includes('pure');
    return { kind: 'constraint', name, owner, body, needsBody, start, end };
  }

  private method(qualifiers: readonly string[]): Declaration {
    const { cursor } = this;
    const closer = `end${cursor.next().text}`;
    const header = this.deferred(';');
    cursor.next();
    const open = header.findIndex(({ text }, i) => text === '(' && header[i - 1]?.text !== '#');
    const at = (open < 0 ? header.length - 1 : open) - 1;
    if (at < 0) throw errorAt(cursor.source, header[0], 'syntax error: expected a name');
    const { text: name, start, end } = header[at];
    const owner = header[at - 1]?.text === '::' ? header[at - 2]?.text : undefined;
    const body = qualifiers.includes('extern') || qualifiers.includes('pure') ? undefined : this.deferred(closer);
    if (body) this.close();
    return { kind: 'method', name, owner, header: header.slice(at + 1), body, start, end };
  }

  private designUnit(): Declaration[] {
    const { cursor } = this;
    const closer = `end${cursor.next().text}`;
    const found: Declaration[] = this.skipTo(';');
    while (!cursor.at(closer)) {
      if (cursor.token.kind === 'end') throw cursor.unexpected(`'${closer}'`);
      if (cursor.at('class', 'typedef', 'parameter', 'localparam', 'constraint', 'function'))
        found.push(...this.declaration());
      else if (cursor.at('import', 'export', 'modport')) this.skipTo(';');
      else cursor.next();
    }
    this.close();
    return found;
  }

  private skipTo(last: string): [] {
    this.deferred(last);
    if (last === ';') this.cursor.next();
    else this.close();
    return [];
  }

  /** Takes a closing keyword and its label. */
  private close(): void {
    this.cursor.next();
    if (this.cursor.accept(':')) this.cursor.next();
  }
}
