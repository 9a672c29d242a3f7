/** Where in an elaborated design each statement of the RTL stands, and what its names mean there. */
import { basename } from 'node:path';
import { Diagnostic } from '../../../bridges/host/diagnostic.ts';
import type { Declaration } from '../../../bridges/simulation.ts';
import type { Connections } from '../../../bridges/verilog/connections.ts';
import { findPlace, hierarchyOf, type Place } from '../../kernel/hierarchy.ts';
import type { Names } from '../../logic/property.ts';
import type { Statement } from '../../sv/rule.ts';
import { withHint, type Prepared } from './prepare.ts';

/** The statements of one instance or generate block. */
export interface Site {
  readonly scope: Place;
  readonly statements: readonly Statement[];
  /** `top` looks paths up from the top module. */
  names(top: Names): Names;
}

export function sitesOf({ properties, connections }: Prepared, declarations: readonly Declaration[]): Site[] {
  if (!connections) return [];
  const root = hierarchyOf(declarations);
  const scopes = new Map<Place, string[]>();
  for (const { segments } of declarations) {
    const scope = properties.has(segments.at(-1)!) && findPlace(root, segments.slice(0, -1));
    if (scope) scopes.set(scope, [...(scopes.get(scope) ?? []), segments.at(-1)!]);
  }
  return [...scopes].map(([scope, markers]) => {
    const own = [...properties.values()].filter(({ marker }) => markers.includes(marker));
    const constants = new Map(own.flatMap((property) => Object.entries(property.constants)));
    const absolute = (path: readonly string[]): readonly string[] => {
      if (path[0] === '$root') return path.slice(2);
      const value = path.length === 1 ? scope.children.get(constants.get(path[0]) ?? '') : undefined;
      return (value ?? resolve(root, connections, scope.segments, path))?.segments ?? [...scope.segments, ...path];
    };
    const taken = new Map<string, number>();
    const statements = own.map(({ statement, label, location }) => {
      if (statement instanceof Diagnostic) throw withHint(statement);
      const base = label ?? `${statement.kind}@${basename(location.file)}:${location.line}`;
      const count = taken.set(base, (taken.get(base) ?? 0) + 1).get(base)!;
      return { ...statement, name: count === 1 ? base : `${base}#${count}` };
    });
    const names = (top: Names): Names => ({
      ...top,
      find: (path) => top.find(absolute(path)),
      isScope: (path) => top.isScope(absolute(path)),
      explain: (path) => top.explain(absolute(path)),
    });
    return { scope, statements, names };
  });
}

/**
 * A port is taken to be what it is wired to, where that has the same shape. An instance's clock is then the design's,
 * its inputs are those that the test drives, and the signals of an interface port can be found at all.
 */
function resolve(
  root: Place,
  connections: Connections,
  scope: readonly string[],
  path: readonly string[],
): Place | undefined {
  const depth = connections.instanceDepth(scope);
  let length = scope.length;
  while (length > depth && !findPlace(root, [...scope.slice(0, length), path[0]])) length--;
  const local = findPlace(root, [...scope.slice(0, length), ...path]);
  const wired = length === depth ? connections.outward(scope, path) : undefined;
  const outer = wired && resolve(root, connections, wired.scope, wired.path);
  if (!local || local.declaration?.kind === 'unsupported') return outer ?? local;
  const [a, b] = [local.declaration, outer?.declaration];
  const isSame =
    a?.kind === 'signal' &&
    b?.kind === 'signal' &&
    !(a.members ?? a.elements ?? b.members ?? b.elements) &&
    a.left === b.left &&
    a.right === b.right &&
    a.signed === b.signed;
  return isSame ? outer : local;
}
