/** The design's names as a tree. */
import { didYouMean } from '../../bridges/host/diagnostic.ts';
import { joinPath, type Declaration } from '../../bridges/simulation.ts';

export interface Place {
  readonly segments: readonly string[];
  readonly children: Map<string, Place>;
  /** None for a scope. */
  declaration?: Declaration;
}

const trees = new WeakMap<readonly Declaration[], Place>();

export function hierarchyOf(declarations: readonly Declaration[]): Place {
  const known = trees.get(declarations);
  if (known) return known;
  const root: Place = { segments: [], children: new Map() };
  for (const declaration of declarations) {
    const place = declaration.segments.reduce((parent, name) => {
      if (!parent.children.has(name))
        parent.children.set(name, { segments: [...parent.segments, name], children: new Map() });
      return parent.children.get(name)!;
    }, root);
    place.declaration = declaration;
  }
  trees.set(declarations, root);
  return root;
}

export function findPlace(from: Place, segments: readonly string[]): Place | undefined {
  let place: Place | undefined = from;
  for (const name of segments) place = place?.children.get(name);
  return place;
}

/** Why a path gives no signal, as a sentence for the user. */
export function explainMissing(top: string, from: Place, segments: readonly string[]): string {
  let place = from;
  for (const name of segments) {
    const child = place.children.get(name);
    if (child) {
      place = child;
    } else if (place.declaration?.kind === 'unsupported') {
      break;
    } else {
      if (place.declaration)
        return `${place.declaration.path} has no part '${name}': selects and struct members are not supported here`;
      return `${joinPath([top, ...place.segments])} has no signal '${name}'${didYouMean(name, place.children.keys())}`;
    }
  }
  const { declaration } = place;
  if (declaration?.kind === 'unsupported') return `${declaration.path} is ${declaration.what}, which is not supported`;
  return `${joinPath([top, ...place.segments])} is ${declaration ? 'a constant' : 'a scope'}, not a signal`;
}
