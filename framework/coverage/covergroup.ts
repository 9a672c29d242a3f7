import { checkKeys, Diagnostic } from '../../bridges/host/diagnostic.ts';
import { parseRules, type ParsedRule, type Rule } from '../sv/rule.ts';

export interface CovergroupOptions<Point extends string> {
  /** Each is a condition or a sequence. It is hit in each cycle in which it is true, or ends a match. */
  readonly points: Readonly<Record<Point, Rule>>;
}

/** What `covergroup` returns. It holds no counts, so one serves any number of runs. */
export class Covergroup<Point extends string = string> {
  /** @internal */
  constructor(readonly points: ReadonlyMap<Point, ParsedRule>) {}
}

/** The counts of one `tb.cover` call, kept up to date as the simulation runs. */
export interface Coverage<Point extends string = string> {
  /** How many cycles have hit each point. */
  readonly hits: Readonly<Record<Point, number>>;
  /** The points that no cycle has hit. */
  readonly holes: Point[];
}

/**
 * Conditions that a test should meet. `tb.cover` counts them, and `tb.closeCoverage` goes after those with no hit.
 * @example covergroup({ points: { full: sv`level == 512`, longStall: sv`(valid && !ready)[*5]` } })
 */
export function covergroup<Point extends string>(options: CovergroupOptions<Point>): Covergroup<Point> {
  checkKeys('covergroup', options, ['points']);
  const points = parseRules('points', options.points);
  if (points.size === 0) throw new Diagnostic('a covergroup needs one point or more');
  return new Covergroup(points as Map<Point, ParsedRule>);
}
