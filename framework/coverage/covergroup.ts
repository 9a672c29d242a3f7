import { checkKeys, Diagnostic, didYouMean, show } from '../../bridges/host/diagnostic.ts';
import { CallSite, type Location } from '../../bridges/host/location.ts';
import { parseRules, type ParsedRule, type Rule } from '../sv/rule.ts';
import { Sv } from '../sv/template.ts';
import type { BinOptions } from './bins.ts';
import type { CrossSelections } from './cross-counter.ts';

export interface Weighing {
  /** Its share of the percentage above it; 1 by default. */
  readonly weight?: number;
  /** The percentage at which it counts as complete; 100 by default. */
  readonly goal?: number;
  /** The hits that cover a bin; 1 by default. */
  readonly atLeast?: number;
}

/** A point on the design's signals. */
export interface SignalPoint extends BinOptions, Weighing {
  readonly of: Rule;
  /** It is sampled only while this holds. */
  readonly when?: Rule;
}

/** A point on transactions. */
export interface ItemPoint<Item> extends BinOptions, Weighing {
  readonly value: (item: Item) => number | bigint | boolean;
  /** Of the value; 32 unsigned bits by default. Automatic bins need it. */
  readonly width?: number;
  readonly signed?: boolean;
  readonly when?: (item: Item) => boolean;
}

export interface Cross<Point extends string, Item> extends CrossSelections, Weighing {
  readonly of: readonly Point[];
  readonly when?: Rule | ((item: Item) => boolean);
}

export interface CovergroupOptions<Point extends string, Item> extends Weighing {
  /** Its name in reports and merges; by default its file and line. */
  readonly name?: string;
  /** A plain rule is a condition or a sequence. It is hit in each cycle in which it is true, or ends a match. */
  readonly points: Readonly<Record<Point, Rule | SignalPoint | ItemPoint<Item>>>;
  readonly crosses?: Readonly<Record<string, Cross<NoInfer<Point>, Item>>>;
  /** Its points with bins are sampled only while this holds. */
  readonly when?: Rule | ((item: Item) => boolean);
  /** Bins that leave the total, each with the reason, by names such as `'level.high'`. */
  readonly waive?: Readonly<Record<string, string>>;
}

/** What `covergroup` returns. It holds no counts, so one serves any number of runs. */
export class Covergroup<Point extends string = string, Item = never> {
  /** @internal */
  constructor(
    readonly options: CovergroupOptions<Point, Item>,
    /** @internal */ readonly conditions: ReadonlyMap<string, ParsedRule>,
    /** @internal */ readonly valued: ReadonlyMap<string, SignalPoint | ItemPoint<Item>>,
    /** @internal */ readonly location: Location | undefined,
  ) {}

  /** @internal */
  get takesItems(): boolean {
    return [...this.valued.values()].some((point) => 'value' in point);
  }
}

/** The counts of one `tb.cover` call, kept up to date as the simulation runs. */
export interface Coverage<Point extends string = string, Item = never> {
  /** By a condition's name, or as `point.bin` and `cross.<bin,bin>`. A cross lists only the bins that are hit. */
  readonly hits: Readonly<Record<Point, number> & Record<string, number>>;
  /** The bins that are not covered, waived or proved unreachable. */
  readonly holes: string[];
  readonly percent: number;
  /** Counts one transaction. */
  sample(item: Item): void;
}

const weighing = ['weight', 'goal', 'atLeast'];
const binning = ['bins', 'auto', 'ignore', 'illegal', 'when', ...weighing];

/**
 * What a test should meet. `tb.cover` counts it, and `tb.closeCoverage` goes after the holes.
 * @example
 * covergroup({
 *   points: { full: sv`level == 512`, kind: { of: sv`kind` }, size: { of: sv`len`, bins: { short: '[1:7]', long: '[8:$]' } } },
 *   crosses: { traffic: { of: ['kind', 'size'] } },
 * })
 */
export function covergroup<Point extends string, Item = never>(
  options: CovergroupOptions<Point, Item>,
): Covergroup<Point, Item> {
  checkKeys('covergroup', options, ['name', 'points', 'crosses', 'when', 'waive', ...weighing]);
  checkWeighing('the covergroup', options);
  const { points, crosses = {}, name = 'unnamed', waive = {} } = options;
  if (typeof name !== 'string' || name === '')
    throw new Diagnostic(`the name of a covergroup must be text, not ${show(name)}`);
  const isValued = (point: unknown): boolean => typeof point === 'object' && point !== null && !(point instanceof Sv);
  const entries = isValued(points) && !Array.isArray(points) ? Object.entries<unknown>(points) : undefined;
  const conditions = parseRules(
    'points',
    (entries ? Object.fromEntries(entries.filter(([, point]) => !isValued(point))) : points) as Record<string, Rule>,
  );
  const valued = new Map(entries!.filter(([, point]) => isValued(point)) as [string, SignalPoint | ItemPoint<Item>][]);
  if (conditions.size + valued.size === 0) throw new Diagnostic('a covergroup needs one point or more');
  const group = new Covergroup(options, conditions, valued, new CallSite().location);

  for (const [key, point] of valued) {
    checkKeys(
      `the point ${key}`,
      point,
      'value' in point ? ['value', 'width', 'signed', ...binning] : ['of', ...binning],
    );
    checkWeighing(key, point);
    if (!('value' in point ? typeof point.value === 'function' : point.of))
      throw new Diagnostic(`the point ${key} needs an expression in 'of', or a function of a transaction in 'value'`);
    if ('value' in point && !point.bins && !point.width)
      throw new Diagnostic(`the point ${key} needs bins, or a width for automatic ones`);
    if ('value' in point !== group.takesItems || (group.takesItems && conditions.size > 0))
      throw new Diagnostic('a covergroup samples signals or transactions, not both');
  }
  for (const [key, cross] of Object.entries(crosses)) {
    checkKeys(`the cross ${key}`, cross, ['of', 'bins', 'ignore', 'illegal', 'when', ...weighing]);
    checkWeighing(key, cross);
    if (key in points) throw new Diagnostic(`${key} is both a point and a cross`);
    if (!Array.isArray(cross.of) || new Set(cross.of).size < Math.max(2, cross.of.length))
      throw new Diagnostic(`the cross ${key} needs two different points or more in 'of'`);
    const stranger = (cross.of as string[]).find((point) => !valued.has(point));
    if (stranger !== undefined)
      throw new Diagnostic(
        `the cross ${key} names '${stranger}', which is no point with bins${didYouMean(stranger, valued.keys())}`,
      );
  }
  for (const [bin, reason] of Object.entries(waive))
    if (typeof reason !== 'string' || reason.trim() === '') throw new Diagnostic(`the waiver of ${bin} needs a reason`);
  return group;
}

function checkWeighing(
  what: string,
  { weight = 1, goal = 100, atLeast = 1, auto = 1, width = 1 }: Weighing & { auto?: number; width?: number },
): void {
  const wrong = Object.entries({ atLeast, auto, width }).find(([, value]) => !Number.isSafeInteger(value) || value < 1);
  if (wrong) throw new Diagnostic(`${wrong[0]} of ${what} must be a whole number above 0, not ${show(wrong[1])}`);
  if (!Number.isFinite(weight) || weight < 0)
    throw new Diagnostic(`the weight of ${what} must be 0 or more, not ${show(weight)}`);
  if (typeof goal !== 'number' || !(goal > 0 && goal <= 100))
    throw new Diagnostic(`the goal of ${what} must be above 0 and at most 100, not ${show(goal)}`);
}
