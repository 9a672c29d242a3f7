/** Covergroups and their counts as plain data, in the form of `coverage.json` (docs/coverage-file.md). */

export interface SourceLine {
  readonly file: string;
  readonly line: number;
}

export interface PointModel {
  readonly name: string;
  readonly kind: 'condition' | 'point' | 'cross' | 'line' | 'toggle';
  readonly source: SourceLine;
  /** What is sampled, as the user wrote it, and a digest of what its bins hold. */
  readonly text: string;
  readonly digest: string;
  readonly weight: number;
  readonly goal: number;
  readonly atLeast: number;
  /** The names of the bins along each axis. A bin's number has a digit for each axis, the last the lowest. */
  readonly axes: readonly (readonly string[])[];
  /** In code coverage, the line of each bin. */
  readonly lines?: readonly number[];
  /** Further bins, numbered after those. */
  readonly named: readonly string[];
  /** Numbers that do not count towards coverage, as pairs of a first one and one past the last. */
  readonly uncounted: readonly number[];
  /** Reasons, by the number of the bin. */
  readonly waived: Readonly<Record<string, string>>;
}

export interface GroupModel {
  /** The top, the instance and the type together. */
  readonly key: string;
  readonly top: string;
  readonly instance: string;
  readonly type: string;
  readonly source: SourceLine;
  readonly weight: number;
  readonly goal: number;
  readonly points: readonly PointModel[];
}

interface BinNote {
  readonly group: string;
  readonly point: number;
  readonly bin: number;
}

/** Why the director left a bin undecided. */
export interface BinUnknown extends BinNote {
  readonly reason: string;
}

export interface BinProof extends BinNote {
  readonly assumptions: readonly string[];
}

export interface RunFailure {
  readonly message: string;
  /** The same for all failures of one check. */
  readonly cause: string;
  /** The top's ports in the last cycles, which end at `cycle`, in hexadecimal. */
  readonly wave?: { readonly cycle: number; readonly signals: Readonly<Record<string, readonly string[]>> } | undefined;
}

/** One simulation, or a test that had none. */
export interface RunModel {
  /** A digest of all the rest. */
  readonly id: string;
  readonly file: string;
  readonly test: string;
  /** Its place among the simulations of that test. */
  readonly part: number;
  readonly seed: number;
  readonly simulator: string;
  readonly replay: string;
  readonly failure?: RunFailure | undefined;
  /** Digests of the design's sources, and of each rule that was played or assumed. */
  readonly design: string;
  readonly rules: Readonly<Record<string, string>>;
  /** By group, and then by point: `bin:count` for each bin that was hit, with spaces between. */
  readonly hits: Readonly<Record<string, readonly string[]>>;
  readonly proofs: readonly BinProof[];
  readonly unknown: readonly BinUnknown[];
}

export interface Database {
  readonly groups: readonly GroupModel[];
  readonly runs: readonly RunModel[];
}

export const isCode = ({ kind }: PointModel): boolean => kind === 'line' || kind === 'toggle';

export function sourceOf({ source, lines }: PointModel, bin: number): SourceLine {
  return lines ? { file: source.file, line: lines[bin] } : source;
}

export function productOf({ axes }: PointModel): number {
  return axes.reduce((product, { length }) => product * length, 1);
}

/** A bin's place along each axis. */
export function digitsOf({ axes }: { readonly axes: readonly { readonly length: number }[] }, bin: number): number[] {
  let rest = bin;
  return axes
    .toReversed()
    .map(({ length }) => rest - length * (rest = Math.floor(rest / length)))
    .reverse();
}

export function binName(point: PointModel, bin: number): string {
  if (point.kind === 'condition') return point.name;
  if (bin >= productOf(point)) return `${point.name}.${point.named[bin - productOf(point)]}`;
  const names = digitsOf(point, bin).map((digit, i) => point.axes[i][digit]);
  return `${point.name}.${point.kind === 'cross' ? `<${names.join(',')}>` : names[0]}`;
}

export function isCounted({ uncounted }: PointModel, bin: number): boolean {
  let low = 0;
  for (let high = uncounted.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (uncounted[middle] <= bin) low = middle + 1;
    else high = middle;
  }
  return low % 2 === 0;
}

/** The bins that count towards coverage, in order. */
export function* countedBins(point: PointModel): Generator<number> {
  const edges = [0, ...point.uncounted, productOf(point) + point.named.length];
  for (let i = 0; i < edges.length; i += 2) for (let bin = edges[i]; bin < edges[i + 1]; bin++) yield bin;
}

export function hitsText(hits: Iterable<readonly [number, number]>): string {
  return [...hits]
    .filter(([, count]) => count > 0)
    .sort(([a], [b]) => a - b)
    .map((pair) => pair.join(':'))
    .join(' ');
}

/** It allocates nothing, since a large database has tens of millions of them. */
export function forEachHit(text: string, visit: (bin: number, count: number) => void): void {
  for (let i = 0, bin = 0, number = 0; i <= text.length && text !== ''; i++) {
    const code = i < text.length ? text.charCodeAt(i) : 32;
    if (code === 32) visit(bin, number);
    else if (code === 58) bin = number;
    number = code === 32 || code === 58 ? 0 : 10 * number + code - 48;
  }
}
