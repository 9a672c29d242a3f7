/** Compares transactions field by field, and prints them for a report. */
import { inspect, isDeepStrictEqual } from 'node:util';

export interface Difference {
  readonly path: string;
  readonly expected: unknown;
  readonly actual: unknown;
}

const DEEPEST = 8;

const isList = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
const isWhole = (value: unknown): value is number | bigint => typeof value === 'bigint' || Number.isInteger(value);

/** An object that keeps what it holds in fields, as a Map or a Date does not. */
export const isRecord = (value: unknown): value is Record<string, unknown> =>
  Object.prototype.toString.call(value) === '[object Object]';

/**
 * A number equals the same bigint, and an array the same typed array. With `partly`, the fields that `expected`
 * lacks are left out, at the top only.
 */
export function differences(expected: unknown, actual: unknown, partly: boolean): Difference[] {
  const found: Difference[] = [];
  collect(expected, actual, '', partly, found);
  return found;
}

/** A deep copy of what `differences` compares, so that a transaction may be changed once it is handed over. */
export function snapshot(value: unknown, depth = 0): unknown {
  if (typeof value !== 'object' || depth > DEEPEST) return value;
  if (Array.isArray(value)) return value.map((each) => snapshot(each, depth + 1));
  if (value instanceof Uint8Array) return new Uint8Array(value);
  if (ArrayBuffer.isView(value)) return structuredClone(value);
  if (!isRecord(value)) return value;
  const copy: Record<string, unknown> = {};
  for (const key of Object.keys(value)) copy[key] = snapshot(value[key], depth + 1);
  // An instance of a class may also be compared by its getters.
  for (let kind = Object.getPrototypeOf(value); kind && kind !== Object.prototype; kind = Object.getPrototypeOf(kind))
    for (const [key, { get }] of Object.entries(Object.getOwnPropertyDescriptors(kind)))
      if (get && !Object.hasOwn(copy, key)) Object.defineProperty(copy, key, { get: () => value[key] });
  return copy;
}

function collect(expected: unknown, actual: unknown, path: string, partly: boolean, found: Difference[]): void {
  if (isList(expected) && isList(actual)) {
    if (expected.length !== actual.length)
      collect(expected.length, actual.length, member(path, 'length'), false, found);
    for (let i = 0; i < Math.min(expected.length, actual.length); i++)
      if (expected[i] !== actual[i]) collect(expected[i], actual[i], `${path}[${i}]`, false, found);
  } else if (isRecord(expected) && isRecord(actual)) {
    for (const key of partly ? Object.keys(expected) : Object.keys({ ...expected, ...actual }))
      if (expected[key] !== actual[key]) collect(expected[key], actual[key], member(path, key), false, found);
  } else if (
    isWhole(expected) && isWhole(actual) ? BigInt(expected) !== BigInt(actual) : !isDeepStrictEqual(expected, actual)
  ) {
    found.push({ path: path || 'value', expected, actual });
  }
}

function member(path: string, key: string): string {
  return path ? `${path}.${key}` : key;
}

/** On one line, with larger numbers in hexadecimal. */
export function printed(value: unknown, depth = 3): string {
  if (isWhole(value) && value > 9) return `0x${value.toString(16)}`;
  if (depth > 0 && isList(value)) {
    const shown = Array.from({ length: Math.min(value.length, 8) }, (_, i) => printed(value[i], depth - 1));
    return `[${[...shown, ...(value.length > 8 ? [`... ${value.length} in all`] : [])].join(', ')}]`;
  }
  if (depth > 0 && isRecord(value))
    return `{ ${Object.entries(value)
      .map(([key, each]) => `${key}: ${printed(each, depth - 1)}`)
      .join(', ')} }`;
  return typeof value === 'bigint' ? String(value) : inspect(value, { depth: 0, breakLength: Infinity });
}
