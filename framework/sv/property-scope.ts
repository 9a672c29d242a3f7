/** What the names in assertion text stand for while it is parsed. A name that is not here is a signal. */
import type { Span } from '../logic/property.ts';
import type { Definition, EventSyntax, TypeSyntax } from './property-syntax.ts';
import type { Node } from './syntax.ts';

/** A named sequence, property or `let`. It is parsed again at each use, from the token `index` after its name. */
export interface Template extends Span {
  readonly kind: 'sequence' | 'property' | 'let';
  readonly name: string;
  readonly index: number;
  readonly scope: PropertyScope;
}

export type Meaning =
  | Template
  | { readonly kind: 'node'; readonly node: Node }
  | { readonly kind: 'event'; readonly event: EventSyntax }
  | { readonly kind: 'type'; readonly type: TypeSyntax };

export class PropertyScope {
  /** Of the whole text, by key. */
  readonly definitions: Map<string, Definition>;
  readonly own = new Map<string, Meaning>();

  constructor(private readonly parent?: PropertyScope) {
    this.definitions = parent?.definitions ?? new Map<string, Definition>();
  }

  find(name: string): Meaning | undefined {
    return this.own.get(name) ?? this.parent?.find(name);
  }

  define(name: string, { start, end }: Span, local: boolean, type?: TypeSyntax, value?: Node): Definition {
    const definition = { key: `${name} ${this.definitions.size}`, name, local, type, value, start, end };
    this.definitions.set(definition.key, definition);
    this.own.set(name, { kind: 'node', node: { kind: 'name', name: definition.key, start, end } });
    return definition;
  }

  definitionOf(name: string): Definition | undefined {
    const meaning = this.find(name);
    return meaning?.kind === 'node' && meaning.node.kind === 'name'
      ? this.definitions.get(meaning.node.name)
      : undefined;
  }
}

export function integerNode(value: number, { start, end }: Span): Node {
  return { kind: 'number', value: BigInt(value), x: 0n, width: 32, signed: true, fills: false, start, end };
}
