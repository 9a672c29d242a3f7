/** The declarations of what lies inside a signal or an array. They are the same on every simulator. */
import {
  declared,
  lengthOf,
  sizeOf,
  vectorShape,
  type ArrayDeclaration,
  type Range,
  type Shape,
  type SignalDeclaration,
} from './simulation.ts';

/** For a row of an array of several dimensions: the whole array, and the index in it of the row's first word. */
const rows = new WeakMap<ArrayDeclaration, { array: ArrayDeclaration; index: number }>();

export function firstWordOf(array: ArrayDeclaration): { array: ArrayDeclaration; index: number } {
  return rows.get(array) ?? { array, index: 0 };
}

/** From the lowest up. */
export function indicesOf(range: Range): number[] {
  return Array.from({ length: lengthOf(range) }, (_, i) => Math.min(range.left, range.right) + i);
}

function includes({ left, right }: Range, index: number): boolean {
  return index >= Math.min(left, right) && index <= Math.max(left, right);
}

/** A word of an array, or a row of one that has more dimensions. */
export function elementOf(outer: ArrayDeclaration, at: number): SignalDeclaration | ArrayDeclaration | undefined {
  const [range, ...dimensions] = outer.dimensions;
  if (!includes(range, at)) return undefined;
  const { array, index } = firstWordOf(outer);
  const word = { array, index: index + (at - Math.min(range.left, range.right)) * sizeOf(dimensions) };
  const place = declared([...outer.segments, String(at)]);
  if (dimensions.length === 0) return { kind: 'signal', ...place, ...outer.element, writable: outer.writable, word };
  const row = { ...outer, ...place, dimensions };
  rows.set(row, word);
  return row;
}

export function wordsIn(array: ArrayDeclaration): SignalDeclaration[] {
  return indicesOf(array.dimensions[0]).flatMap((index) => {
    const element = elementOf(array, index)!;
    return element.kind === 'array' ? wordsIn(element) : element;
  });
}

function partAt(outer: SignalDeclaration, name: string, low: number, shape: Shape): SignalDeclaration {
  const part = { whole: outer.part?.whole ?? outer, low: (outer.part?.low ?? 0) + low };
  return { kind: 'signal', ...declared([...outer.segments, name]), ...shape, writable: outer.writable, part };
}

export function membersOf(signal: SignalDeclaration): SignalDeclaration[] {
  return (signal.members ?? []).map(({ name, low, shape }) => partAt(signal, name, low, shape));
}

/** `select` is an index such as `3`, or a range such as `[7:4]` that runs the way the declared one does. */
export function selectOf(signal: SignalDeclaration, select: string): SignalDeclaration | undefined {
  const match = /^(-?\d+)$|^\[\s*(-?\d+)\s*:\s*(-?\d+)\s*\]$/.exec(select);
  const range = signal.elements ?? { ...signal, shape: vectorShape(1) };
  if (!match || signal.opaque) return undefined;
  const [left, right] = [Number(match[1] ?? match[2]), Number(match[1] ?? match[3])];
  if (!includes(range, left) || !includes(range, right) || (left - right) * (range.left - range.right) < 0)
    return undefined;
  const low = Math.abs(right - range.right) * range.shape.width;
  if (match[1] !== undefined) return partAt(signal, String(left), low, range.shape);
  return partAt(signal, `[${left}:${right}]`, low, vectorShape(lengthOf({ left, right }) * range.shape.width));
}

/** Every member and every element of a packed array, to any depth. */
export function namedPartsOf(signal: SignalDeclaration): SignalDeclaration[] {
  const { elements } = signal;
  const parts = elements ? indicesOf(elements).map((index) => selectOf(signal, String(index))!) : membersOf(signal);
  return parts.flatMap((part) => [part, ...namedPartsOf(part)]);
}
