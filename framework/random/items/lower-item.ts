/** Lowers every rule of an item for one request, once the capacity of each array is known. */
import { Diagnostic } from '../../../bridges/host/diagnostic.ts';
import * as t from '../../logic/operators.ts';
import { support, type Term } from '../../logic/term.ts';
import { LONGEST_ARRAY, type ClassType, type Data } from '../../sv/data-type.ts';
import type { Constraint } from '../../sv/demand.ts';
import { errorAt } from '../../sv/source.ts';
import { decider } from '../conflict.ts';
import { enabled, hardTerm, termsOf, type Made } from '../demands.ts';
import { conjunctsOf, partition } from '../partition.ts';
import { Instance, type Capacities, type OpenArray } from './instance.ts';

export interface Request {
  readonly type: ClassType;
  readonly state: Data;
  /** The names of rules, with no indices. */
  readonly off: readonly string[];
  readonly extra: readonly Constraint[];
}

export interface Lowered {
  readonly instance: Instance;
  /** In rising priority. */
  readonly demands: readonly Made[];
  readonly capacities: Capacities;
}

const CONFLICTS_PER_CHECK = 5000;

export function lowerWith({ type, state, off, extra }: Request, capacities: Capacities): Lowered {
  const instance = new Instance(type, state, capacities);
  const demands = instance.objects.flatMap(({ bundle, path, when }) => {
    const rules = [...bundle.type.rules].map(([name, rule]): [string, Constraint] => [
      path ? `${path}.${name}` : name,
      rule,
    ]);
    const active = rules.filter(([name]) => !off.includes(name.replace(/\[-?\d+\]/g, '')));
    if (bundle === instance.root) active.push(...extra.map((rule): [string, Constraint] => ['with', rule]));
    return active.flatMap(([rule, source]) =>
      source.lower(bundle).map((demand) => ({ ...demand, when: t.and(when, demand.when), rule, source })),
    );
  });
  return { instance, demands, capacities };
}

/** The result has open arrays only when its rules conflict whatever those hold. */
export function lowerItem(request: Request): Lowered {
  for (const capacities = new Map<string, readonly [number, number]>(); ;) {
    const lowered = lowerWith(request, new Map(capacities));
    const { instance, demands } = lowered;
    if (instance.open.length === 0) return lowered;
    const inThisState = withState(instance);
    const hard = conjunctsOf(inThisState(t.all([...instance.domain, ...demands.map(hardTerm)])));
    if (decider(CONFLICTS_PER_CHECK)(hard) === false) return lowered;
    const softs = enabled(demands).flatMap((demand) =>
      'soft' in demand && demand.soft ? [inThisState(hardTerm({ ...demand, soft: false }))] : [],
    );
    const read = new Set(support(demands.flatMap(termsOf)));
    const known = capacities.size;
    let unbounded: OpenArray | undefined;
    for (const pattern of new Set(instance.open.map((array) => array.pattern))) {
      const arrays = instance.open.filter((array) => array.pattern === pattern);
      if (!arrays.some(({ isSized }) => isSized)) continue;
      const most = arrays.reduce((so, array) => Math.max(so, largestSize(array, hard, softs.toReversed())), 0);
      if (most <= LONGEST_ARRAY) capacities.set(pattern, [0, most]);
      else unbounded ??= arrays.find(({ size }) => read.has(size)) ?? arrays[0];
    }
    if (capacities.size > known) continue;
    // A loop over one array may size another, so those that nothing sizes are settled last. They keep their length.
    for (const { pattern, initial } of instance.open) {
      if (instance.open.some((other) => other.pattern === pattern && other.isSized)) continue;
      if (initial instanceof Diagnostic) throw initial;
      const length = Array.isArray(initial) ? initial.length : 0;
      capacities.set(pattern, [length, length]);
    }
    if (capacities.size === known) throw noBound(unbounded!, demands);
  }
}

/** Puts in the value of each state variable that `which` picks. */
export function withState({ states }: Instance, which: 'all' | 'unchanging' = 'all'): (term: Term) => Term {
  const chosen = [...states].filter(([, { keys }]) => which === 'all' || !keys);
  return t.substitution(new Map(chosen.map(([variable, { value }]) => [variable, t.constant(value, variable.width)])));
}

/** An upper bound by the hard rules, or else by the soft ones too, which come in falling priority. */
function largestSize({ size, when }: OpenArray, hard: readonly Term[], softs: readonly Term[]): number {
  const all = [t.nonzero(size), ...hard, ...softs];
  const related = new Set(
    partition(all, support(all), (term) => [term]).find(({ inputs }) => inputs.includes(size))!.members,
  );
  const decide = decider(CONFLICTS_PER_CHECK);
  const kept = hard.filter((term) => related.has(term));
  const canExceed = (limit: number): boolean =>
    decide([...kept, when, t.ult(t.constant(limit, size.width), size)]) !== false;
  if (canExceed(LONGEST_ARRAY)) {
    for (const soft of softs) if (related.has(soft) && decide([...kept, soft])) kept.push(soft);
    if (canExceed(LONGEST_ARRAY)) return Infinity;
  }
  let [low, high] = [0, 1];
  while (high < LONGEST_ARRAY && canExceed(high)) [low, high] = [high + 1, Math.min(4 * high, LONGEST_ARRAY)];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (canExceed(middle)) low = middle + 1;
    else high = middle;
  }
  return high;
}

function noBound({ size }: OpenArray, demands: readonly Made[]): Diagnostic {
  const problem = `an array of more than ${LONGEST_ARRAY} elements is not supported, and no rule keeps ${size.name} within that; add a bound`;
  const { source, span } = demands.find((demand) => support(termsOf(demand)).includes(size)) ?? demands[0] ?? {};
  return source && span ? errorAt(source, span, problem) : new Diagnostic(problem, source?.location);
}
