/** What the plug-in says of a design (`objects.h`), as declarations with plain types. */
import { declared, splitPath, vectorShape, type Declaration, type Direction } from '../simulation.ts';

export interface Listed {
  readonly declaration: Declaration;
  /** The module that declares it, and how many segments name that module's instance. */
  readonly module: string;
  readonly depth: number;
}

export interface Listing {
  readonly listed: readonly Listed[];
  /** Path to the word of the memory at which its planes begin. */
  readonly bases: ReadonlyMap<string, number>;
  readonly words: number;
  readonly precision: number;
}

const directions: (Direction | undefined)[] = [undefined, 'input', 'output', 'inout'];

/** `gen[3]` in Verilog and `gen(3)` in VHDL are two segments. Any other odd name was escaped. */
export function segmentsOf(name: string): string[] {
  if (/^[\w$]+([[(]-?\d+[\])])+$/.test(name)) return splitPath(name.replaceAll('(', '[').replaceAll(')', ']'));
  return [name.replace(/^\\(.*)\\$/, '$1')];
}

export function readListing(text: string): Listing {
  const listed: Listed[] = [];
  const bases = new Map<string, number>();
  const scopes: { segments: string[]; module: string; depth: number }[] = [];
  for (const line of text.split('\n')) {
    const [kind, name, ...rest] = line.split('\t');
    if (kind === 'end') return { listed, bases, words: Number(name), precision: Number(rest[0]) };
    if (kind === 'scope') {
      scopes.length = Number(rest[0]);
      const outer = scopes.at(-1);
      const segments = outer ? [...outer.segments, ...segmentsOf(name)] : [];
      scopes.push(rest[1] || !outer ? { segments, module: rest[1], depth: segments.length } : { ...outer, segments });
      continue;
    }
    const { segments, module, depth } = scopes.at(-1)!;
    const place = declared([...segments, name.replace(/^\\(.*)\\$/, '$1')]);
    const add = (declaration: Declaration): void => void listed.push({ declaration, module, depth });
    if (kind === 'other') {
      add({ kind: 'unsupported', ...place, what: rest[0] });
    } else if (kind === 'parameter') {
      const [signed, bits] = rest;
      if (/[^01]/.test(bits)) add({ kind: 'unsupported', ...place, what: 'a parameter with X or Z' });
      else
        add({
          kind: 'constant',
          ...place,
          ...vectorShape(bits.length || 8, signed === '1'),
          value: BigInt(`0b0${bits}`),
        });
    } else {
      const [base, width, port, isNet, signed, left, right, first, last] = rest.map(Number);
      const direction = directions[port];
      const writable = direction ? direction === 'input' : !isNet;
      const shape = {
        ...vectorShape(width, signed === 1),
        ...(Math.abs(left - right) + 1 === width && { left, right }),
      };
      bases.set(place.path, base);
      if (kind === 'real') add({ kind, ...place, direction, writable });
      else if (kind === 'signal') add({ kind, ...place, ...shape, direction, writable });
      else add({ kind: 'array', ...place, dimensions: [{ left: first, right: last }], element: shape, writable });
    }
  }
  throw new Error('internal error: the listing of the design is cut short');
}
