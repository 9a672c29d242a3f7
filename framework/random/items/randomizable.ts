/** The declaration of a random item, from fields and rules or from a SystemVerilog class. */
import { fileURLToPath } from 'node:url';
import { checkKeys, Diagnostic, show } from '../../../bridges/host/diagnostic.ts';
import { CallSite } from '../../../bridges/host/location.ts';
import { readText } from '../../../bridges/host/text-file.ts';
import type { Expr } from '../../logic/builder.ts';
import type { Signals } from '../../sv/rule.ts';
import {
  constantWord,
  type ClassType,
  type DataType,
  type Member,
  type Scope,
  type Value as Constant,
} from '../../sv/data-type.ts';
import { classInFile } from '../../sv/class-file.ts';
import { Sv } from '../../sv/template.ts';
import { chooseSeed } from '../seed.ts';
import { streamOf } from '../stream.ts';
import type { ArrayExpr } from './views.ts';
import { Field, innermost, memberOf } from './fields.ts';
import { Instance } from './instance.ts';
import { ItemGenerator } from './item-generator.ts';
import { parseItemRule, type ItemRule } from './item-rule.ts';

type Fields = Readonly<Record<string, Field>>;
type ValuesOf<Of extends Fields> = { -readonly [Name in keyof Of]: Of[Name]['types']['value'] } & {};
type ViewsOf<Of extends Fields> = { readonly [Name in keyof Of]: Of[Name]['types']['view'] };
type Merged<Base, Added> = {
  [Name in keyof (Base & Added)]: Name extends keyof Added ? Added[Name] : (Base & Added)[Name];
} & {};

type ViewOf<Value> = unknown extends Value
  ? Signals[string]
  : [Value] extends [readonly (infer Element)[]]
    ? ArrayExpr<ViewOf<Element>>
    : [Value] extends [object]
      ? { readonly [Name in keyof Value]: ViewOf<Value[Name]> }
      : Expr;

/** The type of what an item draws. */
export type Drawn<Item extends Field> = Item['types']['value'];

export interface ItemOptions<Own extends Fields, View> {
  /** For messages, and for the item's random stream. By default the stream is named after its fields and rules. */
  readonly name?: string;
  readonly fields?: Own;
  /** Of two soft rules that conflict, the later wins. */
  readonly rules?: Readonly<Record<string, ItemRule<NoInfer<View>>>>;
}

export interface ClassFileOptions {
  /** A SystemVerilog file with classes, or with a bare class body. */
  readonly file: string | { readonly href: string };
  /** By default, the one class that no other extends or holds. */
  readonly class?: string;
  readonly parameters?: Readonly<Record<string, number | bigint>>;
}

/** Fields, and the rules that their values keep. It can itself be a field, or the element of an array. */
export class Randomizable<Value = unknown, View = unknown> extends Field<Value, View> {
  /** @internal */
  readonly type: ClassType;
  /** @internal */
  readonly streamName: string;

  /** @internal */
  constructor(type: ClassType, streamName: string) {
    super({ type, mode: 'rand' });
    this.type = type;
    this.streamName = streamName;
  }

  /**
   * A derived item, with more fields and rules. One with the name of an inherited one replaces it.
   * @example const Short = Burst.extend({ rules: { length: sv`len < 4` } });
   */
  extend<Own extends Fields = Record<never, Field>>(
    options: ItemOptions<Own, Merged<View, ViewsOf<Own>>>,
  ): Randomizable<Merged<Value, ValuesOf<Own>>, Merged<View, ViewsOf<Own>>> {
    return derive('extend', this, options);
  }

  /**
   * A generator that needs no simulator. The seed and the name fix its stream; the seed is by default
   * `SEAMARK_SEED`, or else one that is picked for the process.
   * @example Burst.generator({ seed: 1 }).next()
   */
  generator(options: { readonly seed?: number; readonly name?: string } = {}): ItemGenerator<Value, View> {
    checkKeys('generator', options, ['seed', 'name']);
    return new ItemGenerator(
      this.type,
      streamOf(chooseSeed(options.seed), checkedName(options.name) ?? this.streamName),
    );
  }
}

/**
 * Declares a random item. With no `dist` or ordering, every value that keeps the rules is equally likely.
 * @example
 * const Burst = randomizable({
 *   fields: { addr: uint(32), len: uint(8) },
 *   rules: { aligned: sv`addr % 4 == 0`, onePage: (b) => b.addr.bits(11, 0).add(b.len).lt(4096) },
 * });
 * @example const Packet = randomizable<{ len: number }>({ file: 'packet.sv', class: 'packet' });
 */
export function randomizable<Own extends Fields>(
  options: ItemOptions<Own, ViewsOf<Own>> & { readonly fields: Own },
): Randomizable<ValuesOf<Own>, ViewsOf<Own>>;
export function randomizable<Value = Record<string, unknown>>(
  options: ClassFileOptions,
): Randomizable<Value, ViewOf<Value>>;
export function randomizable(options: ItemOptions<Fields, never> | ClassFileOptions): Randomizable {
  if (typeof options !== 'object' || options === null || !('file' in options))
    return derive('randomizable', undefined, options);
  checkKeys('randomizable with a file', options, ['file', 'class', 'parameters']);
  const { file, parameters = {} } = options;
  if (typeof file !== 'string' && !(file instanceof URL))
    throw new Diagnostic(`file takes a path or a URL, not ${show(file)}`);
  const path = typeof file === 'string' ? file : fileURLToPath(file);
  const texts = Object.entries(parameters).map(([name, value]): [string, string] => {
    if (typeof value === 'bigint' || Number.isSafeInteger(value)) return [name, String(value)];
    throw new Diagnostic(`the parameter ${name} takes a whole number, not ${show(value)}`);
  });
  const source = {
    text: readText(path, 'a file of classes or assertions'),
    location: { file: path, line: 1, column: 1 },
  };
  const type = classInFile(source, checkedName(options.class), new Map(texts));
  // The name of a bare class body is that of its file, which should not change what is drawn.
  return new Randomizable(type, options.class ?? [...type.fields.keys()].join());
}

/** @internal */
export function checkedName(name: unknown): string | undefined {
  if (name === undefined || (typeof name === 'string' && name !== '')) return name;
  throw new Diagnostic(`a name must be a string that is not empty, not ${show(name)}`);
}

function derive<Value, View>(
  caller: string,
  base: Randomizable | undefined,
  options: ItemOptions<Fields, never>,
): Randomizable<Value, View> {
  checkKeys(caller, options, ['name', 'fields', 'rules']);
  const { location } = new CallSite();
  const [ownFields, ownRules] = (['fields', 'rules'] as const).map((key) => {
    const record: unknown = options[key] ?? {};
    if (typeof record === 'object' && !Array.isArray(record) && !(record instanceof Sv) && !(record instanceof Field))
      return Object.entries(record!);
    throw new Diagnostic(`${key} takes an object that names each one, not ${show(record)}`);
  });
  const fields = new Map(base?.type.fields);
  for (const [name, field] of ownFields) {
    if (!/^[A-Za-z_][\w$]*$/.test(name))
      throw new Diagnostic(`the name of a field must be an identifier, not '${name}'`);
    fields.set(name, memberOf(`the field ${name}`, field));
  }
  if (!base && fields.size === 0) throw new Diagnostic('randomizable needs one field or more, or a file');
  const rules = new Map(base?.type.rules);
  const added = ownRules.map(([name, rule]) => [name, parseItemRule(name, rule, location)] as const);
  for (const [name, rule] of added) {
    rules.delete(name);
    rules.set(name, rule);
  }
  const name = checkedName(options.name);
  const type: ClassType = {
    kind: 'class',
    name: name ?? 'the item',
    fields,
    rules,
    scope: enumScope(fields, base?.type.scope),
  };
  // An unknown name then shows where it was written, and not at the first draw.
  const { root } = new Instance(type, {}, new Map());
  for (const [, rule] of added) rule.lower(root);
  const texts = added.map(([rule, { text }]) => `${rule}${options.rules![rule] instanceof Sv ? text : ''}`);
  return new Randomizable(type, name ?? [base?.streamName, ...fields.keys(), ...texts].join());
}

/** The members of the enums among the fields, at any depth. */
function enumScope(fields: ReadonlyMap<string, Member>, outer: Scope | undefined): Scope {
  const collect = (types: readonly DataType[]): Map<string, Constant | Diagnostic> => {
    const found = new Map<string, Constant | Diagnostic>();
    const values = new Map<string, bigint>();
    for (const type of types) {
      for (const [name, value] of (type.kind === 'integer' && type.members) || []) {
        const isClear = (values.get(name) ?? value) === value && !(found.get(name) instanceof Diagnostic);
        values.set(name, value);
        found.set(
          name,
          isClear
            ? constantWord(type as DataType & { kind: 'integer' }, value)
            : new Diagnostic(`two enums give ${name} different values; use the builder's is('${name}')`),
        );
      }
    }
    const nested = types.flatMap((type) =>
      type.kind === 'class' ? [...type.fields.values()].map((field) => innermost(field.type)) : [],
    );
    return nested.length > 0 ? new Map([...collect(nested), ...found]) : found;
  };
  const members = collect([...fields.values()].map(({ type }) => innermost(type)));
  return {
    value: (name) => members.get(name) ?? outer?.value(name),
    type: (name) => outer?.type(name),
    names: () => [...members.keys(), ...(outer?.names() ?? [])],
  };
}
