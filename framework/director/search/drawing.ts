import type { Logbook } from './logbook.ts';

/** The lighthouses that a search met, for Graphviz. An arrow goes from a lighthouse to what it is needed for. */
export function drawLighthouses(target: string, { edges }: Logbook): string {
  const label = (name: string): string => JSON.stringify(name || target);
  const arrows = [...edges].flatMap(([parent, needed]) =>
    [...needed].filter((name) => label(name) !== label(parent)).map((name) => `  ${label(name)} -> ${label(parent)};`),
  );
  return [
    'digraph lighthouses {',
    '  node [shape=box, style=rounded, fontname=monospace];',
    `  ${label('')} [style=bold];`,
    ...arrows,
    '}',
    '',
  ].join('\n');
}
