/** A point's bins, once its width is known: arrays and automatic bins are dealt out, and those that are wholly ignored go. */
import { parseBin, type BinContent, type BinContext, type BinValues, type Step } from './bin-text.ts';
import { asRanges, boundsOf, isCovered, NO_VALUES, union, type Range, type ValueSet } from './value-set.ts';

export interface BinOptions {
  /** By name. `'name[]'` makes one bin for each value, and `'name[4]'` deals the values out to four. By default they are automatic. */
  readonly bins?: Readonly<Record<string, BinValues>>;
  /** The most automatic bins; 64 by default. */
  readonly auto?: number;
  /** Values that count in no bin. */
  readonly ignore?: BinValues;
  /** Values or transitions that fail the test. */
  readonly illegal?: BinValues;
}

export interface Bin extends BinContent {
  readonly name: string;
}

export interface PointBins {
  readonly bins: readonly Bin[];
  /** The ignored and the illegal values. */
  readonly removed: ValueSet;
  readonly illegal: BinContent;
}

const MOST_BINS = 1 << 17;
const NOTHING: BinContent = { values: NO_VALUES, transitions: [], isDefault: false };

export function binsOf({ bins: given, auto = 64, ...rest }: BinOptions, context: BinContext): PointBins {
  const { domain, error } = context;
  const [ignore, illegal] = [rest.ignore, rest.illegal].map((each) =>
    each === undefined ? NOTHING : parseBin(each, context),
  );
  if (ignore.transitions.length > 0 || ignore.isDefault)
    throw error('ignore takes only values; leave out the bins that are not wanted');
  const removed = union([ignore.values, illegal.values]);
  const ofRanges = (name: string, ranges: readonly Range[]): Bin => ({
    ...NOTHING,
    name,
    values: { ranges, patterns: [] },
  });
  const listed = (name: string, values: ValueSet): Range[] => {
    const ranges = asRanges(values, domain, MOST_BINS);
    if (ranges) return ranges;
    throw error(`the wildcards of ${name} stand for more than ${MOST_BINS} ranges`);
  };
  const singles = (name: string, values: ValueSet): bigint[] => {
    const ranges = listed(name, values);
    if (sizeOf(ranges) > MOST_BINS)
      throw error(`${name} would be ${sizeOf(ranges)} bins, and the limit is ${MOST_BINS}`);
    return [
      ...new Set(
        ranges.flatMap(([low, high]) => Array.from({ length: Number(high - low) + 1 }, (_, i) => low + BigInt(i))),
      ),
    ];
  };
  const spelled = (name: string, steps: readonly Step[]): Bin[] => {
    if (steps.some(({ gaps, least, most }) => gaps || least !== most))
      throw error(`${name} cannot be an array, since its transitions have no one length`);
    const paths = steps
      .flatMap((step) => Array<Step>(step.least).fill(step))
      .reduce(
        (so: bigint[][], step) => {
          const values = singles(name, step.values);
          if (so.length * values.length > MOST_BINS) throw error(`${name} would be more than ${MOST_BINS} bins`);
          return so.flatMap((path) => values.map((value) => [...path, value]));
        },
        [[]],
      );
    const stepOf = (value: bigint): Step => ({
      values: { ranges: [[value, value]], patterns: [] },
      least: 1,
      most: 1,
      gaps: undefined,
    });
    return paths.map((path) => ({
      ...NOTHING,
      name: `${name.slice(0, -2)}[${path.join('=>')}]`,
      transitions: [path.map(stepOf)],
    }));
  };

  const bins = given
    ? Object.entries(given).flatMap(([name, values]): Bin[] => {
        const content = parseBin(values, context);
        const [, stem, count] = /^(.*)\[(\d*)\]$/.exec(name) ?? [];
        if (stem === undefined) return [{ ...content, name }];
        if (
          content.isDefault ||
          (count && content.transitions.length > 0) ||
          Number(count || 1) < 1 ||
          Number(count) > MOST_BINS
        )
          throw error(`${name} cannot be such an array`);
        if (count)
          return dealt(listed(name, content.values), Number(count)).map((ranges, i) =>
            ofRanges(`${stem}[${i}]`, ranges),
          );
        return [
          ...singles(name, content.values).map((value) => ofRanges(`${stem}[${value}]`, [[value, value]])),
          ...content.transitions.flatMap((steps) => spelled(name, steps)),
        ];
      })
    : dealt([boundsOf(domain)], Math.min(auto, 2 ** domain.width, MOST_BINS)).map(([[low, high]]) =>
        ofRanges(`auto[${low === high ? low : `${low}:${high}`}]`, [[low, high]]),
      );

  const gone = asRanges(removed, domain, MOST_BINS) ?? removed.ranges;
  const isEmpty = ({ values, transitions, isDefault }: Bin): boolean =>
    !isDefault &&
    transitions.length === 0 &&
    (asRanges(values, domain, 4096)?.every((range) => isCovered(range, gone)) ?? false);
  return { bins: bins.filter((bin) => !isEmpty(bin)), removed, illegal };
}

function sizeOf(ranges: readonly Range[]): bigint {
  return ranges.reduce((sum, [low, high]) => sum + high - low + 1n, 0n);
}

/** Equal shares in order. The last also takes what is left over. */
function dealt(ranges: readonly Range[], count: number): Range[][] {
  const share = sizeOf(ranges) / BigInt(count) || 1n;
  const rest = ranges.toReversed();
  return Array.from({ length: count }, (_, index) => {
    const taken: Range[] = [];
    for (let room = index < count - 1 ? share : sizeOf(rest); room > 0n && rest.length > 0;) {
      const [low, high] = rest.pop()!;
      const end = low + room - 1n < high ? low + room - 1n : high;
      taken.push([low, end]);
      if (end < high) rest.push([end + 1n, high]);
      room -= end - low + 1n;
    }
    return taken;
  });
}
