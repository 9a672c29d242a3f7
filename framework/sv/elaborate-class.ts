/** Gives the declarations of a class file their meaning. Each is read when it is first needed. */
import { Diagnostic, didYouMean } from '../../bridges/host/diagnostic.ts';
import type { Span } from '../logic/property.ts';
import { assignmentsOf, checkHook, type Method } from './class-methods.ts';
import type { Argument, ClassSyntax, Declaration, Deferred, Parameter, TypeSyntax, Variable } from './class-syntax.ts';
import {
  constantWord,
  type ClassType,
  type Data,
  type DataType,
  type IntegerType,
  type Member,
  type Value,
} from './data-type.ts';
import { constantValue, Types, type TypeScope } from './elaborate-type.ts';
import { constraintOf } from './lower-constraint.ts';
import { errorAt, type Source } from './source.ts';

/** The value of a parameter, and the scope to read it in. */
type Override = { readonly tokens: Deferred; readonly from: Types };

/** Each use of a class with parameters is read anew, so a few that hold each other can make any number. */
const MOST_SPECIALIZATIONS = 10_000;

export class Declarations implements TypeScope {
  readonly types: Types;
  private readonly values = new Map<string, () => Value | Diagnostic>();
  private readonly typeNames = new Map<string, () => DataType>();
  private readonly classes = new Map<string, ClassSyntax>();
  private readonly unfinished = new Set<ClassSyntax>();
  private specializations = 0;
  private base: ClassType | undefined;

  /** `file` has what is defined outside its class. */
  constructor(
    private readonly source: Source,
    private readonly file: readonly Declaration[],
    declarations: readonly Declaration[],
    private readonly parent?: Declarations,
    overrides: ReadonlyMap<string, Override> = new Map(),
  ) {
    const types = (this.types = new Types(source, this));
    for (const each of declarations) {
      if ('type' in each && typeof each.type === 'object') this.declareMembers(each.type);
      if (each.kind === 'typedef')
        this.typeNames.set(
          each.name,
          this.once(each, () => types.of(each.type, each.dimensions)),
        );
      if (each.kind === 'parameter') this.declareParameter(each, overrides.get(each.name));
      // Outside a class, a variable is as good as a parameter.
      if (each.kind === 'variable' && !parent && each.initial)
        this.declareParameter({ ...each, kind: 'parameter' }, undefined);
      if (each.kind !== 'class') continue;
      let plain: ClassType | undefined;
      this.classes.set(each.name, each);
      this.typeNames.set(each.name, () => (plain ??= this.class(each, [], types)));
    }
  }

  value(name: string): Value | Diagnostic | undefined {
    const [owner, rest] = this.qualified(name);
    if (rest) return owner.value(rest);
    return this.values.get(name)?.() ?? this.base?.scope.value(name) ?? this.parent?.value(name);
  }

  type(name: string): DataType | undefined {
    const [owner, rest] = this.qualified(name);
    if (rest) return owner.type(rest);
    return this.typeNames.get(name)?.() ?? this.base?.scope.type(name) ?? this.parent?.type(name);
  }

  names(): string[] {
    return [...this.values.keys(), ...(this.base?.scope.names() ?? []), ...(this.parent?.names() ?? [])];
  }

  specialize(name: string, args: readonly Argument[], from: Types): ClassType | undefined {
    const syntax = this.classes.get(name.split('::').at(-1)!);
    return syntax ? this.class(syntax, args, from) : this.parent?.specialize(name, args, from);
  }

  class(syntax: ClassSyntax, args: readonly Argument[], from: Types): ClassType {
    const { source, file } = this;
    if (this.unfinished.has(syntax))
      throw errorAt(source, syntax, `a class that holds or extends itself, as ${syntax.name} does, is not supported`);
    if (++this.specializations > MOST_SPECIALIZATIONS)
      throw errorAt(source, syntax, `classes are given parameters more than ${MOST_SPECIALIZATIONS} times`);
    const names = syntax.parameters.map(({ name }) => name);
    const overrides = args.map(({ name, value }, i): [string, Override] => {
      if (names.includes(name ?? names[i])) return [name ?? names[i], { tokens: value, from }];
      throw errorAt(
        source,
        syntax,
        `${syntax.name} has no parameter ${name ? `'${name}'${didYouMean(name, names)}` : i + 1}`,
      );
    });
    const outside = file.filter((each) => 'owner' in each && each.owner === syntax.name);
    const items = [...syntax.items.filter((each) => !('owner' in each && each.owner)), ...outside];
    this.unfinished.add(syntax);
    try {
      return new Declarations(source, file, [...syntax.parameters, ...items], this, new Map(overrides)).body(
        syntax,
        items,
      );
    } finally {
      this.unfinished.delete(syntax);
    }
  }

  private body({ name, base: written }: ClassSyntax, items: readonly Declaration[]): ClassType {
    const { source } = this;
    const isLibrary =
      written?.kind === 'named' && /^(uvm_pkg::)?uvm_/.test(written.name) && !this.parent!.type(written.name);
    const base = written && !isLibrary ? this.types.of(written) : undefined;
    if (base && base.kind !== 'class') throw errorAt(source, written!, 'only a class can be extended');
    this.base = base;
    const fields = new Map(base?.fields);
    const rules = new Map(base?.rules);
    const own = new Set<string>();
    const isDefined = (prototype: Declaration): boolean =>
      items.some((each) => each.kind === prototype.kind && each.name === prototype.name && 'body' in each && each.body);
    const methods = items.filter((each): each is Method => each.kind === 'method' && (!!each.body || !isDefined(each)));
    for (const method of methods) checkHook(source, method);

    for (const item of items) {
      if (item.kind === 'variable') {
        if (fields.has(item.name)) throw errorAt(source, item, `a second field called ${item.name} is not supported`);
        this.setField(fields, item.name, item.mode, () => this.field(item));
      } else if (item.kind === 'constraint' && (item.body || !isDefined(item))) {
        if (own.has(item.name)) throw errorAt(source, item, `${name} already has a constraint called ${item.name}`);
        own.add(item.name);
        const missing = (): never => {
          throw errorAt(source, item, `the constraint ${item.name} has no body in this file`);
        };
        rules.delete(item.name);
        rules.set(
          item.name,
          !item.body && item.needsBody ? { ...source, lower: missing } : constraintOf(item.body ?? [], source, this),
        );
      }
    }
    const constructor = methods.find((method) => method.name === 'new');
    const assignments = constructor
      ? assignmentsOf(
          source,
          constructor,
          methods.map((method) => method.name),
          [...fields.keys()],
        )
      : [];
    for (const { target, value, reach } of assignments) {
      const field = fields.get(target.text);
      const unknown = errorAt(
        source,
        target,
        `the constructor sets ${target.text} in a way that is not supported; give it a constant`,
      );
      if (field?.mode === 'rand' && reach === 'member' && holdsObjects(field.type)) throw unknown;
      // A draw replaces a random field, all but the length of an array that no rule sizes.
      const isSized = field?.type.kind === 'array' && field.type.least !== field.type.most && reach !== 'element';
      if (!field || (field.mode !== 'state' && !isSized)) continue;
      this.setField(fields, target.text, 'state', () => {
        if (field.mode !== 'state')
          return { ...field, initial: attempt(() => value && this.initial(value, field.type)) ?? unknown };
        if (!value) throw unknown;
        return { ...field, initial: this.initial(value, field.type) };
      });
    }
    return { kind: 'class', name, fields, rules, scope: this };
  }

  /** A member that is not random is in the way only when a rule reads it. */
  private setField(fields: Map<string, Member>, name: string, mode: Member['mode'], make: () => Member): void {
    try {
      const field = make();
      fields.set(name, field);
      if (field.mode === 'state')
        this.values.set(name, () => constantValue(field.type, field.initial as Data | undefined));
    } catch (error) {
      if (!(error instanceof Diagnostic) || mode !== 'state') throw error;
      fields.delete(name);
      this.values.set(name, () => error);
    }
  }

  private field({ type: written, dimensions, mode, initial }: Variable): Member {
    const type = this.types.of(written, dimensions);
    const matters = mode === 'state' || (type.kind === 'array' && type.least !== type.most);
    return { type, mode, initial: initial && matters ? this.initial(initial, type) : undefined };
  }

  private initial(tokens: Deferred, type: DataType): Data | undefined {
    const text = tokens.map((token) => token.text).join('');
    return type.kind === 'class' && /^new(\(("[^"]*")?\))?$|::type_id::create\(/.test(text)
      ? undefined
      : this.types.data(tokens, type);
  }

  /** For `a::b`, the scope to find `b` in. All packages share the scope of the file. */
  private qualified(name: string): [ClassType['scope'], string | undefined] {
    const [first, ...rest] = name.split('::');
    if (rest.length === 0) return [this, undefined];
    const classOf = (scope: Declarations | undefined): ClassType['scope'] | undefined => {
      const syntax = scope?.classes.get(first);
      if (!syntax) return scope && classOf(scope.parent);
      return scope!.unfinished.has(syntax) ? this : (scope!.type(first) as ClassType).scope;
    };
    const top = (scope: Declarations): Declarations => (scope.parent ? top(scope.parent) : scope);
    return [classOf(this) ?? top(this), rest.join('::')];
  }

  private declareMembers(syntax: TypeSyntax): void {
    if (syntax.kind === 'struct') for (const { type } of syntax.members) this.declareMembers(type);
    if (syntax.kind !== 'enum') return;
    for (const member of syntax.members) {
      const value = (): Value => {
        const type = this.types.of(syntax) as IntegerType;
        return constantWord(type, type.members!.get(member.name)!);
      };
      this.values.set(member.name, this.once(member, value));
    }
  }

  private declareParameter(parameter: Parameter, override: Override | undefined): void {
    const { name, type, dimensions, initial } = parameter;
    const given = (): Override => {
      if (!override && !initial) throw errorAt(this.source, parameter, `the parameter ${name} has no value`);
      return override ?? { tokens: initial!, from: this.types };
    };
    if (type === 'type')
      return void this.typeNames.set(
        name,
        this.once(parameter, () => given().from.spelled(given().tokens)),
      );
    const value = (): Value => {
      const { tokens, from } = given();
      if (!type) return from.untyped(tokens);
      const declared = this.types.of(type, dimensions);
      return constantValue(declared, from.data(tokens, declared));
    };
    this.values.set(name, this.once(parameter, value));
  }

  private once<Result>(at: Span & { name: string }, compute: () => Result): () => Result {
    let result: Result | undefined;
    let isRunning = false;
    return () => {
      if (isRunning) throw errorAt(this.source, at, `${at.name} is defined by itself`);
      isRunning = true;
      try {
        return (result ??= compute());
      } finally {
        isRunning = false;
      }
    };
  }
}

function holdsObjects(type: DataType): boolean {
  return type.kind === 'array' ? holdsObjects(type.element) : type.kind === 'class';
}

/** Nothing where the input is at fault. */
function attempt<Result>(compute: () => Result): Result | undefined {
  try {
    return compute();
  } catch (error) {
    if (error instanceof Diagnostic) return undefined;
    throw error;
  }
}
