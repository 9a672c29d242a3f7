/** Assertion text: statements and declarations, bare or in modules, which a `bind` may connect (IEEE 1800-2023, 16.14). */
import { withinStack } from '../../bridges/host/stack.ts';
import type { Span } from '../logic/property.ts';
import { Cursor } from './cursor.ts';
import { DeclarationParser, skipPast, type Connections } from './parse-declarations.ts';
import { PropertyParser } from './parse-property.ts';
import { preprocess } from './preprocess.ts';
import { PropertyScope } from './property-scope.ts';
import type { EventSyntax, PropertySyntax } from './property-syntax.ts';
import type { Source } from './source.ts';
import type { Node } from './syntax.ts';

export interface StatementSyntax extends Span {
  /** `bare` is a property with no statement around it. */
  readonly kind: 'assert' | 'assume' | 'cover' | 'bare';
  /** Its label, or else the name of the property that it consists of. */
  readonly name: string | undefined;
  /** The module, or the bound instance, that holds it. */
  readonly owner: string | undefined;
  /** What that is bound to: a module's name or an instance's path. */
  readonly target: string | undefined;
  /** The named sequences and properties that it uses. */
  readonly uses: readonly Span[];
  readonly property: PropertySyntax;
}

interface Unit {
  readonly owner?: string;
  readonly target?: string;
  readonly parameters?: Connections;
  readonly ports?: Connections;
}

interface Defaults {
  clock?: EventSyntax;
  disable?: Node;
}

const MOST_STATEMENTS = 10_000;
const containers = ['module', 'interface', 'checker', 'program'];
const statements = ['assert', 'assume', 'restrict', 'cover'];
const procedural =
  'always always_ff always_comb always_latch initial final generate for genvar function task class covergroup';

export function parseAssertions(source: Source): StatementSyntax[] {
  return withinStack(source.location, () => new AssertionParser(new Cursor(source, preprocess(source))).all());
}

class AssertionParser {
  private readonly parser: PropertyParser;
  private readonly modules = new Map<string, { index: number; closer: string }>();
  private readonly binds: (Unit & { readonly module: string; readonly at: Span })[] = [];
  /** A statement is parsed once every declaration is known, since it may come before them. */
  private readonly pending: (() => StatementSyntax)[] = [];

  constructor(private readonly cursor: Cursor) {
    this.parser = new PropertyParser(cursor);
  }

  all(): StatementSyntax[] {
    const { parser, modules, binds } = this;
    this.items({}, '', new DeclarationParser(this.cursor, parser));
    for (const [name, { index, closer }] of modules) {
      const bound = binds.filter(({ module }) => module === name);
      for (const unit of bound.length > 0 ? bound : [{ owner: name } as Unit]) {
        parser.visit(index, new PropertyScope(parser.scope), () => {
          const declarations = new DeclarationParser(this.cursor, parser, unit.parameters, unit.ports);
          declarations.header();
          this.items(unit, closer, declarations);
          declarations.finish(name);
        });
      }
    }
    const stray = binds.find(({ module }) => !modules.has(module));
    if (stray) throw parser.error(stray.at, `'${stray.module}' is not declared in this text`);
    return this.pending.map((parse) => parse()).sort((a, b) => a.start - b.start);
  }

  private items(unit: Unit, closer: string, declarations: DeclarationParser): void {
    const { cursor, parser } = this;
    const defaults: Defaults = {};
    const labels = new Set<string>();
    const deferred: (() => void)[] = [];
    while (closer ? !cursor.accept(closer) : cursor.token.kind !== 'end') {
      const { token } = cursor;
      const labelled = cursor.peek(1).text === ':' && statements.includes(cursor.peek(2).text);
      if (labelled && labels.has(token.text)) throw parser.error(token, `the label '${token.text}' is used twice`);
      if (labelled) labels.add(token.text);
      // A signal of a VHDL design may be called `input`, or by another of these keywords.
      const isOperand = token.kind === 'name' && /^([-+*/%<>!&|^?=.]|##|$)/.test(cursor.peek(1).text);
      if (isOperand && !closer) this.bare(defaults);
      else if (labelled || cursor.at(...statements)) this.statement(unit, defaults, labelled);
      else if (cursor.accept(';') || declarations.declaration()) continue;
      else if (cursor.at('default', 'clocking')) this.default(defaults, deferred);
      else if (!closer && cursor.at(...containers, 'package') && cursor.peek(1).kind === 'name')
        this.container(declarations);
      else if (!closer && cursor.at('bind')) this.bind();
      else if (
        cursor.at(...procedural.split(' ')) &&
        (closer || token.text !== 'always' || cursor.peek(1).text === '@')
      )
        throw parser.error(token, `'${token.text}' is not supported beside assertions`);
      else if (closer) throw this.stranger(closer);
      else this.bare(defaults);
    }
    for (const parse of deferred) parse();
    if (closer && cursor.accept(':')) cursor.name();
  }

  private stranger(closer: string): Error {
    const { cursor, parser } = this;
    if (cursor.at('if', 'case'))
      return parser.error(cursor.token, `a generate '${cursor.token.text}' is not supported`);
    if (cursor.peek(1).text === '#' || (cursor.peek(1).kind === 'name' && cursor.peek(2).text === '('))
      return parser.error(cursor.token, `an instance of '${cursor.token.text}' is not supported beside assertions`);
    return cursor.unexpected(`an assertion, a declaration or '${closer}'`);
  }

  private container(declarations: DeclarationParser): void {
    const { cursor } = this;
    const start = cursor.next();
    const closer = `end${start.text}`;
    cursor.accept('automatic');
    const name = cursor.name();
    if (start.text === 'package') return this.items({ owner: name }, closer, declarations);
    if (this.modules.has(name)) throw this.parser.error(cursor.spanFrom(start), `'${name}' is declared twice`);
    this.modules.set(name, { index: cursor.index, closer });
    skipPast(cursor, closer, start);
    if (cursor.accept(':')) cursor.name();
  }

  private bind(): void {
    const { cursor, parser } = this;
    cursor.next();
    let target = cursor.next().text;
    for (let last = target; cursor.at('.', '[', ']') || cursor.token.kind === 'number' || last === '.';)
      target += last = cursor.next().text;
    if (cursor.at(':')) throw parser.error(cursor.token, 'a list of instances in a bind is not supported');
    const at = cursor.token;
    if (this.binds.length >= MOST_STATEMENTS)
      throw parser.error(at, `one text may hold ${MOST_STATEMENTS} binds at most`);
    const module = cursor.name();
    const parameters = cursor.accept('#') ? this.connections() : undefined;
    this.binds.push({ target, module, at, parameters, owner: cursor.name(), ports: this.connections() });
    cursor.expect(';');
  }

  /** A port that is connected to its own name needs no entry. */
  private connections(): Connections {
    const { cursor, parser } = this;
    const found: Connections = new Map();
    cursor.expect('(');
    for (let position = 0; !cursor.accept(')'); position++) {
      if (position > 0) cursor.expect(',');
      if (!cursor.accept('.')) {
        found.set(position, parser.expression());
      } else if (!cursor.accept('*')) {
        const name = cursor.name();
        if (!cursor.accept('(')) continue;
        found.set(name, parser.expression());
        cursor.expect(')');
      }
    }
    return found;
  }

  private default(defaults: Defaults, deferred: (() => void)[]): void {
    const { cursor, parser } = this;
    const start = cursor.token;
    const isDefault = cursor.accept('default');
    const set = <Key extends keyof Defaults>(key: Key, value: Defaults[Key]): void => {
      if (defaults[key]) throw parser.error(start, `there is already a default ${key}`);
      defaults[key] = value;
    };
    if (cursor.accept('disable')) {
      cursor.expect('iff');
      const { index } = cursor;
      skipPast(cursor, ';', start);
      deferred.push(() =>
        parser.visit(index, parser.scope, () => (set('disable', parser.expression()), cursor.expect(';'))),
      );
      return;
    }
    cursor.expect('clocking');
    const { token } = cursor;
    const name = cursor.at('@') ? undefined : cursor.name();
    const known = parser.scope.find(name ?? '');
    if (cursor.at(';') && known?.kind !== 'event') throw parser.error(token, `'${name}' is not a clocking block`);
    if (cursor.at(';') && known?.kind === 'event') return set('clock', known.event);
    const event = parser.event();
    cursor.expect(';');
    if (cursor.at('input', 'output', 'inout', 'default', 'property', 'sequence'))
      throw parser.error(cursor.token, 'items inside a clocking block are not supported');
    cursor.expect('endclocking');
    if (cursor.accept(':')) cursor.name();
    if (name) parser.scope.own.set(name, { kind: 'event', event });
    if (isDefault) set('clock', event);
  }

  private statement(unit: Unit, defaults: Defaults, labelled: boolean): void {
    const { cursor, parser } = this;
    const start = cursor.token;
    const label = labelled ? cursor.name() : undefined;
    cursor.accept(':');
    const keyword = cursor.next();
    if (cursor.at('(', '#', 'final'))
      throw parser.error(keyword, `an immediate assertion is not supported; write '${keyword.text} property (...)'`);
    if (keyword.text !== 'cover' || !cursor.accept('sequence')) cursor.expect('property');
    const { index } = cursor;
    if (!cursor.at('(')) throw cursor.unexpected("'('");
    for (let nesting = 0; (nesting += +cursor.at('(') - +cursor.at(')')) > 0; cursor.next())
      if (cursor.token.kind === 'end' || cursor.at(...statements))
        throw parser.error(keyword, "syntax error: this statement lacks a ')'");
    cursor.next();
    const kind = keyword.text === 'restrict' ? 'assume' : (keyword.text as StatementSyntax['kind']);
    this.defer({ ...unit, kind, label, ...cursor.spanFrom(start) }, defaults, index + 1, () => cursor.expect(')'));
    const ends = (): boolean => cursor.token.kind === 'end' || cursor.accept(';');
    if (!cursor.at('else') && !ends() && !this.action()) throw cursor.unexpected("';'");
    // A UVM macro leaves nothing behind, not even a semicolon.
    if (cursor.accept('else') && !ends()) this.action();
  }

  /** Skips what a simulator would run on a pass or a failure, if that starts here. The report takes its place. */
  private action(): boolean {
    const { cursor } = this;
    const assignsOrCalls =
      cursor.token.kind === 'name' && /^[-+=(<.]/.test(cursor.peek(1).text) && !cursor.at(...statements);
    if (cursor.token.kind !== 'system' && !cursor.at('begin') && !assignsOrCalls) return false;
    let nesting = 0;
    do {
      if (cursor.token.kind === 'end' || cursor.at(...statements))
        throw cursor.unexpected(nesting > 0 ? "'end'" : "';'");
      nesting += +cursor.at('begin') - +cursor.at('end');
    } while (![';', 'end'].includes(cursor.next().text) || nesting > 0);
    if (cursor.accept(':')) cursor.name();
    return true;
  }

  private bare(defaults: Defaults): void {
    const { cursor } = this;
    const { token, index } = cursor;
    for (let nesting = 0; cursor.token.kind !== 'end' && (nesting > 0 || !cursor.at(';')); cursor.next())
      nesting += +cursor.at('case') - +cursor.at('endcase');
    const span = cursor.spanFrom(token);
    this.defer({ kind: 'bare', ...span }, defaults, index, () => void (cursor.accept(';') || cursor.expectEnd()));
  }

  private defer(
    head: Unit & Span & Pick<StatementSyntax, 'kind'> & { label?: string },
    defaults: Defaults,
    index: number,
    close: () => void,
  ): void {
    const { parser } = this;
    const { kind, label, owner, target, start, end } = head;
    if (this.pending.length >= MOST_STATEMENTS)
      throw parser.error(head, `one text may hold ${MOST_STATEMENTS} statements at most`);
    const scope = new PropertyScope(parser.scope);
    this.pending.push(() => {
      parser.used.clear();
      const body = parser.visit(index, scope, () => [parser.property(), close()] as const)[0];
      let inner = body;
      while (inner.kind === 'clocked' || inner.kind === 'disabled') inner = inner.body;
      const property = { body, clock: defaults.clock, disable: defaults.disable, definitions: scope.definitions };
      const name = label ?? (inner.kind === 'instance' ? inner.name : undefined);
      return { kind, name, owner, target, uses: [...parser.used], property, start, end };
    });
  }
}
