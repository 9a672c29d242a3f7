/** Joins lowered constraints into one problem for the generator. */
import { Diagnostic } from '../../bridges/host/diagnostic.ts';
import * as t from '../logic/operators.ts';
import { support, type Term } from '../logic/term.ts';
import type { Demand } from '../sv/demand.ts';
import { errorAt, type Source } from '../sv/source.ts';
import { bitsIn, membership, selection, WIDEST_SHARED_RANGE } from './dist.ts';
import { heightsOf, stagesOf, type Choice, type Ordering } from './ordering.ts';
import type { Chance, Problem } from './problem.ts';

/** A demand, and the rule that made it. */
export type Made = Demand & { readonly rule: string; readonly source: Source };

/** What the demand rules out, if it is not soft. */
export function hardTerm(demand: Demand): Term {
  if (demand.kind === 'order' || demand.kind === 'disableSoft' || demand.soft) return t.TRUE;
  return t.implies(demand.when, demand.kind === 'holds' ? demand.holds : membership(demand.items));
}

export function rewritten<Kind extends Demand>(demand: Kind, rewrite: (term: Term) => Term): Kind {
  const when = rewrite(demand.when);
  if (demand.kind === 'holds') return { ...demand, when, holds: rewrite(demand.holds) };
  if (demand.kind !== 'dist') return demand;
  const items = demand.items.map(({ matches, weight, count }) => ({
    matches: rewrite(matches),
    weight: rewrite(weight),
    count: count && rewrite(count),
  }));
  return { ...demand, when, value: rewrite(demand.value), items };
}

export function termsOf(demand: Demand): Term[] {
  if (demand.kind === 'order') return [...demand.before, t.TRUE, ...demand.after];
  if (demand.kind === 'disableSoft') return [...demand.variables];
  if (demand.kind === 'holds') return [demand.when, demand.holds];
  return [
    demand.when,
    demand.value,
    ...demand.items.flatMap(({ matches, weight, count = t.TRUE }) => [matches, weight, count]),
  ];
}

/** The demands that no later `disable soft` removes. */
export function enabled(demands: readonly Made[]): Made[] {
  const disabled = new Set<Term>();
  const kept = demands.toReversed().filter((demand) => {
    if (demand.kind === 'disableSoft') for (const variable of demand.variables) disabled.add(variable);
    if (disabled.size === 0 || !('soft' in demand && demand.soft)) return demand.when !== t.FALSE;
    return !support([demand.kind === 'holds' ? demand.holds : demand.value]).some((variable) => disabled.has(variable));
  });
  return kept.reverse();
}

interface Structure extends Partial<Pick<Ordering, 'cyclic' | 'sizes'>> {
  /** For the elements of arrays, the condition under which each exists. */
  readonly existence?: ReadonlyMap<Term, Term>;
}

/** `base` with the demands, which are in rising priority. Each `dist` adds inputs of its own. */
export function withDemands(
  base: Problem,
  demands: readonly Made[],
  { cyclic = [], sizes = [], existence }: Structure = {},
): Problem {
  const inputs = new Set(base.inputs);
  const biases = new Map<Term, readonly Chance[]>(base.biases);
  const [hard, softs] = [[base.constraint], [] as Term[]];
  const choices: Choice[] = [];
  const latest = new Map<Term, Choice>();
  const isSize = new Set(sizes.flatMap(({ before }) => before));
  const written: (Made & { kind: 'order' })[] = [];
  const random = (terms: readonly Term[]): Term[] => support(terms).filter((variable) => inputs.has(variable));

  for (const demand of enabled(demands)) {
    const { when } = demand;
    if (demand.kind === 'holds') {
      (demand.soft ? softs : hard).push(t.implies(when, demand.holds));
    } else if (demand.kind === 'order') {
      const before = random(demand.before);
      if (demand.after.some((each) => cyclic.includes(each)))
        throw errorIn(demand, 'a randc field is drawn first, so nothing can be solved before it');
      written.push({
        ...demand,
        before,
        after: random(demand.after).filter((each) => !(isSize.has(each) && before.includes(each))),
      });
    } else if (demand.kind === 'dist') {
      const { items, value, soft } = demand;
      const about = random([value]);
      if (about.length > 0 && about.every((each) => cyclic.includes(each)))
        throw errorIn(demand, 'a randc field cannot have a dist');
      const weights = random(items.flatMap(({ weight, count = t.TRUE }) => [weight, count]));
      if (weights.some((variable) => about.includes(variable)))
        throw errorIn(demand, 'a dist whose weights read its own expression is not supported');
      if (items.some(({ count }) => count && bitsIn(count) > WIDEST_SHARED_RANGE))
        throw errorIn(demand, `a weight shared by more than 2**${WIDEST_SHARED_RANGE} values is not supported`);
      const { selector, odds, holds } = selection(items, `item of dist ${choices.length}`);
      // A copy of the value is drawn, so that a dist that does not apply puts nothing first.
      const bare = value.op === 'concat' && value.args.length === 2 && t.isZero(value.args[1]) ? value.args[0] : value;
      const isCertain = !soft && (when === t.TRUE || when === existence?.get(bare));
      const drawn = isCertain && inputs.has(bare) ? bare : t.variable(`value of dist ${choices.length}`, bare.width);
      (soft ? softs : hard).push(
        t.implies(
          when,
          t.and(bare.op === 'var' ? t.substitution(new Map([[bare, drawn]]))(holds) : holds, t.eq(drawn, bare)),
        ),
      );
      const needs = random([when, ...weights, ...items.map(({ matches }) => matches)]);
      const family = [demand.rule, demand.span?.start, ...about.map(({ name }) => name)]
        .join()
        .replace(/\[-?\d+\]/g, '');
      const choice = { stage: [selector, drawn], about, needs, family };
      if (latest.has(value)) latest.get(value)!.yieldsTo = choice;
      latest.set(value, choice);
      choices.push(choice);
      inputs.add(selector).add(drawn);
      biases.set(selector, odds);
    }
  }
  const heights = heightsOf([...written, ...sizes]);
  if (!(heights instanceof Map))
    throw errorIn(written.find((each) => each === heights) ?? written[0], 'the order of solve before is circular');
  const stages = stagesOf({ cyclic, choices, written, sizes }, heights);
  return {
    inputs: [...inputs],
    constraint: t.all(hard),
    softs: [...softs.reverse(), ...(base.softs ?? [])],
    biases,
    stages,
  };
}

function errorIn({ source, span }: Made, problem: string): Diagnostic {
  return span ? errorAt(source, span, problem) : new Diagnostic(problem, source.location);
}
