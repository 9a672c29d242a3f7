/** The design's names as a tree. The words of arrays and the parts of signals are made when someone asks. */
import { didYouMean } from '../../bridges/host/diagnostic.ts';
import { elementOf, indicesOf, membersOf, selectOf } from '../../bridges/parts.ts';
import { joinPath, lengthOf, MEMBER_MARK, type Declaration, type Range } from '../../bridges/simulation.ts';

export interface Place {
  readonly segments: readonly string[];
  /** Of a signal, its members or its elements. A bit or a part select is no child, but `findPlace` finds it. */
  children: Map<string, Place>;
  /** None for a scope. */
  declaration?: Declaration;
}

/** The children of an array, of which there can be millions. */
class Elements extends Map<string, Place> {
  constructor(
    private readonly range: Range,
    private readonly make: (index: string) => Declaration | undefined,
  ) {
    super();
  }

  override get size(): number {
    return lengthOf(this.range);
  }

  override get(name: string): Place | undefined {
    const declaration = super.has(name) || !/^-?\d+$/.test(name) ? undefined : this.make(name);
    if (declaration) super.set(name, placeOf(declaration));
    return super.get(name);
  }

  override has(name: string): boolean {
    return this.get(name) !== undefined;
  }

  override keys(): MapIterator<string> {
    return new Set(indicesOf(this.range).map(String)).keys();
  }

  override [Symbol.iterator](): MapIterator<[string, Place]> {
    return new Map([...this.keys()].map((name) => [name, this.get(name)!])).entries();
  }
}

/** The children of a scope in VHDL. */
class Caseless extends Map<string, Place> {
  override get(name: string): Place | undefined {
    return super.get(name) ?? super.get(name.toLowerCase());
  }

  override has(name: string): boolean {
    return this.get(name) !== undefined;
  }
}

function placeOf(declaration: Declaration): Place {
  let children = new Map<string, Place>();
  if (declaration.kind === 'array') {
    children = new Elements(declaration.dimensions[0], (index) => elementOf(declaration, Number(index)));
  } else if (declaration.kind === 'signal' && declaration.elements) {
    children = new Elements(declaration.elements, (index) => selectOf(declaration, index));
  } else if (declaration.kind === 'signal') {
    for (const member of membersOf(declaration)) children.set(member.segments.at(-1)!, placeOf(member));
  }
  return { segments: declaration.segments, children, declaration };
}

const trees = new WeakMap<readonly Declaration[], Place>();

export function hierarchyOf(declarations: readonly Declaration[]): Place {
  const known = trees.get(declarations);
  if (known) return known;
  const Children = declarations[0]?.caseless ? Caseless : Map<string, Place>;
  const root: Place = { segments: [], children: new Children() };
  const placeAt = (segments: readonly string[]): Place =>
    segments.reduce((parent, name) => {
      if (!parent.children.has(name))
        parent.children.set(name, { segments: [...parent.segments, name], children: new Children() });
      return parent.children.get(name)!;
    }, root);
  for (const declaration of declarations) {
    const place = placeAt(declaration.segments);
    if (place.declaration) continue;
    place.declaration = declaration;
    const { children } = placeOf(declaration);
    if (children.size > 0) place.children = children;
  }
  for (const [name, port] of [...root.children]) {
    // The port that stands for a signal of an interface port takes that signal's place.
    const segments = name.split(MEMBER_MARK);
    const isPort = port.declaration?.kind === 'signal' && port.declaration.direction !== undefined;
    if (isPort && segments.length > 1 && !root.children.get(segments[0])?.declaration)
      placeAt(segments.slice(0, -1)).children.set(segments.at(-1)!, port);
  }
  trees.set(declarations, root);
  return root;
}

function childOf({ children, declaration }: Place, name: string): Place | undefined {
  const child = children.get(name);
  const select = !child && declaration?.kind === 'signal' ? selectOf(declaration, name) : undefined;
  return select ? placeOf(select) : child;
}

export function findPlace(from: Place, segments: readonly string[]): Place | undefined {
  let place: Place | undefined = from;
  for (const name of segments) place = place && childOf(place, name);
  return place;
}

const kinds = { array: 'an array', constant: 'a constant', real: 'a real', signal: 'a signal' };

/** Why a path gives no signal, as a sentence for the user. */
export function explainMissing(top: string, from: Place, segments: readonly string[]): string {
  let place = from;
  for (const name of segments) {
    const child = childOf(place, name);
    const { declaration } = place;
    if (child) place = child;
    else if (declaration?.kind === 'unsupported') break;
    else if (declaration) return missingPart(declaration, name, place);
    else
      return `${joinPath([top, ...place.segments])} has no signal '${name}'${didYouMean(name, place.children.keys())}`;
  }
  const { declaration } = place;
  if (declaration?.kind === 'unsupported') return `${declaration.path} is ${declaration.what}, which is not supported`;
  return `${joinPath([top, ...place.segments])} is ${declaration ? kinds[declaration.kind] : 'a scope'}, not a signal`;
}

function missingPart(declaration: Declaration, name: string, { children }: Place): string {
  const missing = `${declaration.path} has no part '${name}'`;
  if (declaration.kind !== 'array' && declaration.kind !== 'signal') return missing;
  if (declaration.kind === 'signal' && declaration.opaque)
    return `${missing}: this simulator does not tell its type, and the declaration is too intricate to read`;
  if (declaration.kind === 'signal' && declaration.members) return missing + didYouMean(name, children.keys());
  const { left, right } =
    declaration.kind === 'array' ? declaration.dimensions[0] : (declaration.elements ?? declaration);
  return `${missing}: its range is [${left}:${right}]`;
}
