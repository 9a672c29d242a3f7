/** Uses of what assertion text declares: named sequences and properties, their arguments, types and local variables. */
import type { Span } from '../logic/property.ts';
import { ExpressionParser } from './parse-expression.ts';
import { integerNode, PropertyScope, type Meaning, type Template } from './property-scope.ts';
import type { EventSyntax, MatchItem, TypeSyntax } from './property-syntax.ts';
import { errorAt } from './source.ts';
import type { Node } from './syntax.ts';

const MOST_INSTANCES = 5000;
const sampledFunctions = ['$past', '$rose', '$fell', '$stable', '$changed', '$sampled'];
const untypedFormals = ['untyped', 'sequence', 'property', 'event'];
const otherTypes = ['real', 'shortreal', 'realtime', 'string', 'chandle', 'struct', 'union'];
const builtIn = new Map<string, TypeSyntax>([
  ['logic', { size: 1, signed: false }],
  ['reg', { size: 1, signed: false }],
  ['bit', { size: 1, signed: false }],
  ['byte', { size: 8, signed: true }],
  ['shortint', { size: 16, signed: true }],
  ['int', { size: 32, signed: true }],
  ['integer', { size: 32, signed: true }],
  ['longint', { size: 64, signed: true }],
  ['time', { size: 64, signed: false }],
]);

type Actual = Extract<Meaning, { kind: 'node' | 'event' }>;

export abstract class InstanceParser extends ExpressionParser {
  scope = new PropertyScope();
  /** The declarations that have been put in since it was last cleared. */
  readonly used = new Set<Template>();
  private readonly expanding: Template[] = [];
  private instances = 0;

  abstract property(): Node;

  /** Parses from another token and in another scope, and then comes back. */
  visit<T>(index: number, scope: PropertyScope, parse: () => T): T {
    const before = [this.cursor.index, this.scope] as const;
    [this.cursor.index, this.scope] = [index, scope];
    if (this.expanding.length === 0) this.instances = 0;
    const result = parse();
    [this.cursor.index, this.scope] = before;
    return result;
  }

  error(span: Span, problem: string): Error {
    return errorAt(this.cursor.source, span, problem);
  }

  /** Whether a type starts here. A cast does not count. */
  atType(): boolean {
    const { token } = this.cursor;
    if (token.kind !== 'name' || this.cursor.peek(1).text === "'") return false;
    if (otherTypes.includes(token.text) && this.cursor.peek(1).kind === 'name') return true;
    return token.text === 'var' || builtIn.has(token.text) || this.scope.find(token.text)?.kind === 'type';
  }

  /** A type, if one starts here. A sign or a range alone makes a `logic`. */
  type(): TypeSyntax | undefined {
    const { cursor } = this;
    cursor.accept('var');
    const { token } = cursor;
    if (cursor.at(...otherTypes)) throw this.error(token, `the type '${token.text}' is not supported`);
    const meaning = this.scope.find(token.text);
    const named = meaning?.kind === 'type' ? meaning.type : builtIn.get(token.text);
    if (named) cursor.next();
    else if (!cursor.at('signed', 'unsigned', '[')) return undefined;
    let type = named ?? builtIn.get('logic')!;
    if (cursor.at('signed', 'unsigned')) type = { ...type, signed: cursor.next().text === 'signed' };
    while (cursor.at('[')) {
      if (type.size !== 1) throw this.error(cursor.token, 'a second packed dimension is not supported');
      cursor.next();
      const left = this.expression();
      cursor.expect(':');
      type = { ...type, size: [left, this.expression()] };
      cursor.expect(']');
    }
    return type;
  }

  /** From the `@` on. */
  event(): EventSyntax {
    const { cursor } = this;
    cursor.expect('@');
    const parenthesized = cursor.accept('(');
    const event = this.eventExpression(parenthesized);
    if (cursor.at('or', ',') && parenthesized)
      throw this.error(cursor.token, 'a clock of several events is not supported');
    if (parenthesized) cursor.expect(')');
    return event;
  }

  protected override primary(): Node {
    const { cursor } = this;
    const { token } = cursor;
    if (cursor.at(...sampledFunctions) && cursor.peek(1).text === '(') return this.sampled();
    const meaning =
      token.kind === 'name' || token.kind === 'escaped' ? this.scope.find(token.text.replace(/^\\/, '')) : undefined;
    if (!meaning) {
      const node = super.primary();
      if (node.kind === 'name' && token.kind === 'name' && cursor.at('(') && !this.parenthesisMayFollow)
        throw this.error(
          token,
          `'${token.text}' is not a declared sequence, property or let, and functions are not supported`,
        );
      return node;
    }
    cursor.next();
    if (meaning.kind === 'node') return { ...meaning.node, ...cursor.spanFrom(token) };
    if (meaning.kind === 'event') throw this.error(token, `'${token.text}' is a clock, and can only follow @`);
    if (meaning.kind !== 'type') return this.instance(meaning, token);
    cursor.expect("'");
    cursor.expect('(');
    const value = this.expression();
    cursor.expect(')');
    const { key } = new PropertyScope(this.scope).define(token.text, token, false, meaning.type, value);
    return { kind: 'name', name: key, ...cursor.spanFrom(token) };
  }

  private parenthesisMayFollow = false;

  /** A primary that is no call, as in `##N (a)`. */
  protected lonePrimary(): Node {
    this.parenthesisMayFollow = this.cursor.token.kind === 'name';
    const node = this.primary();
    this.parenthesisMayFollow = false;
    return node;
  }

  /** `v = e`, `v += e`, `v++` and the like. A variable that is not declared takes the type of its first value. */
  protected matchItem(): MatchItem {
    const { cursor, scope } = this;
    const start = cursor.token;
    if (start.kind === 'system') throw this.error(start, `a call of ${start.text} in a sequence is not supported`);
    const symbols = (): string => {
      let text = '';
      while (!/=$|\+\+|--/.test(text) && /^[-+*/%&|^<>=]+$/.test(cursor.token.text)) text += cursor.next().text;
      return text;
    };
    const before = symbols();
    const target = cursor.token;
    const name = cursor.name();
    const operator = before || symbols();
    const steps = operator === '++' || operator === '--';
    if (!steps && (before || !/^([-+*/%&|^]|<<<?|>>>?)?=$/.test(operator)))
      throw this.error(target, `expected an assignment to a whole local variable, as in '${name} = data'`);
    let value = steps ? integerNode(1, target) : this.expression();
    const declared = scope.definitionOf(name);
    if (scope.find(name) && (!declared || (!declared.local && declared.value)))
      throw this.error(target, `'${name}' is not a local variable`);
    const variable = declared?.local ? declared : scope.define(name, target, true, declared?.type);
    const span = cursor.spanFrom(start);
    if (operator !== '=') {
      const left: Node = { kind: 'name', name: variable.key, ...span };
      value = { kind: 'binary', operator: operator.slice(0, -1), left, right: value, ...span };
    }
    return { variable, value, ...span };
  }

  private eventExpression(whole: boolean): EventSyntax {
    const { cursor } = this;
    const start = cursor.token;
    const meaning = this.scope.find(start.text);
    if (meaning?.kind === 'event') return (cursor.next(), meaning.event);
    if (!whole) return { edge: 'edge', signal: this.lonePrimary(), gate: undefined, ...cursor.spanFrom(start) };
    const edge = cursor.at('posedge', 'negedge', 'edge') ? (cursor.next().text as EventSyntax['edge']) : 'edge';
    const signal = this.expression();
    return { edge, signal, gate: cursor.accept('iff') ? this.expression() : undefined, ...cursor.spanFrom(start) };
  }

  private sampled(): Node {
    const { cursor } = this;
    const start = cursor.next();
    let event: EventSyntax | undefined;
    const args = this.list('(', ')', () => {
      if (cursor.at('@')) event = this.event();
      return cursor.at(',', ')') ? undefined : this.expression();
    });
    return { kind: 'sampled', name: start.text, args, event, ...cursor.spanFrom(start) };
  }

  private actual(): Actual | undefined {
    const { cursor } = this;
    const { token } = cursor;
    if (cursor.at(',', ')')) return undefined;
    if (cursor.accept('$')) return { kind: 'node', node: { kind: 'name', name: '$', ...cursor.spanFrom(token) } };
    if (cursor.at('posedge', 'negedge', 'edge') || this.scope.find(token.text)?.kind === 'event')
      return { kind: 'event', event: this.eventExpression(true) };
    return { kind: 'node', node: cursor.nested(() => this.property()) };
  }

  private instance(template: Template, start: Span): Node {
    const { cursor } = this;
    const { kind, name } = template;
    const actuals = new Map<string | number, Actual | undefined>();
    if (cursor.at('(') && !this.parenthesisMayFollow) {
      this.list('(', ')', () => {
        if (!cursor.accept('.')) return actuals.set(actuals.size, this.actual());
        const formal = cursor.name();
        cursor.expect('(');
        actuals.set(formal, this.actual());
        cursor.expect(')');
      });
    }
    const span = cursor.spanFrom(start);
    if (this.expanding.includes(template)) throw this.error(span, `'${name}' is recursive, which is not supported`);
    if (++this.instances > MOST_INSTANCES)
      throw this.error(span, `one property may hold ${MOST_INSTANCES} instances at most`);
    this.expanding.push(template);
    this.used.add(template);
    const node = this.visit(template.index, new PropertyScope(template.scope), (): Node => {
      const items = this.formals(name, actuals, span);
      cursor.expect(kind === 'let' ? '=' : ';');
      if (kind === 'let') {
        const value = this.expression();
        cursor.expect(';');
        return { ...value, ...span };
      }
      while (this.atType()) items.push(...this.locals());
      const body = cursor.nested(() => this.property());
      cursor.accept(';');
      cursor.expect(`end${kind}`);
      return { kind: 'instance', name, body, items, ...span };
    });
    this.expanding.pop();
    return node;
  }

  /** Gives each formal argument its meaning, and returns the first values of those that are local variables. */
  private formals(owner: string, actuals: Map<string | number, Actual | undefined>, use: Span): MatchItem[] {
    const { cursor, scope } = this;
    const items: MatchItem[] = [];
    let [position, local] = [0, false];
    let type: TypeSyntax | undefined;
    const formal = (): void => {
      if (position === 0 && cursor.at(')')) return;
      const before = cursor.index;
      const isLocal = cursor.accept('local');
      if (cursor.at('output', 'inout'))
        throw this.error(cursor.token, `an ${cursor.token.text} argument is not supported`);
      cursor.accept('input');
      const written = cursor.at(...untypedFormals) ? void cursor.next() : this.type();
      if (cursor.index > before) [local, type] = [isLocal, written];
      const { token } = cursor;
      const name = cursor.name();
      const fallback = cursor.accept('=') ? this.actual() : undefined;
      const actual = actuals.get(position) ?? actuals.get(name) ?? fallback;
      for (const key of [position++, name]) actuals.delete(key);
      if (!actual) throw this.error(use, `${owner} needs a value for its argument '${name}'`);
      if (actual.kind === 'event' || (!type && !local) || (actual.node.kind === 'name' && actual.node.name === '$'))
        scope.own.set(name, actual);
      else if (local) items.push({ variable: scope.define(name, token, true, type), value: actual.node, ...use });
      else scope.define(name, token, false, type, actual.node);
    };
    if (cursor.at('(')) this.list('(', ')', formal);
    const [extra] = [...actuals].find(([key, actual]) => actual ?? key !== 0) ?? [];
    if (typeof extra === 'string') throw this.error(use, `${owner} has no argument '${extra}'`);
    if (extra !== undefined) throw this.error(use, `${owner} takes ${position} argument${position === 1 ? '' : 's'}`);
    return items;
  }

  private locals(): MatchItem[] {
    const { cursor } = this;
    const type = this.type();
    const items: MatchItem[] = [];
    do {
      const { token } = cursor;
      const variable = this.scope.define(cursor.name(), token, true, type);
      if (cursor.at('[')) throw this.error(cursor.token, 'an array as a local variable is not supported');
      if (cursor.accept('=')) items.push({ variable, value: this.expression(), ...cursor.spanFrom(token) });
    } while (cursor.accept(','));
    cursor.expect(';');
    return items;
  }
}
